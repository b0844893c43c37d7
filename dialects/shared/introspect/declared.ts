import { usesDbOptions } from '../../../src/model/column.js';
import type { ForeignKey, Table } from '../../../src/model/schema.js';
import type { Catalog, CatalogColumn, CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { checksAlike, indexesAlike } from './alike.js';
import { CatalogLookup } from './catalog-lookup.js';

type Folding = Pick<SqlSyntax, 'fold' | 'foldName'>;

/**
 * Introspection cannot know which checks, special indexes and foreign keys with actions a Schema declares, so it lists
 * them all as unmanaged. This moves those that `tables` declare to their table's own parts, and reads each column that
 * is declared with `hope.db` options in those terms.
 */
export function withDeclarations(catalog: Catalog, tables: Iterable<Table>, sql: Folding): Catalog {
  const lookup = new CatalogLookup(catalog, sql);
  const read = new Map<CatalogTable, CatalogTable>();
  for (const table of tables) {
    const actual = lookup.table(table.name);
    if (actual) read.set(actual, readAs(table, actual, lookup));
  }
  return { ...catalog, tables: catalog.tables.map((actual) => read.get(actual) ?? actual) };
}

export function lookUpDeclared(tables: Iterable<Table>, catalog: Catalog, sql: Folding): CatalogLookup {
  return new CatalogLookup(withDeclarations(catalog, tables, sql), sql);
}

function readAs(table: Table, actual: CatalogTable, lookup: CatalogLookup): CatalogTable {
  const withOptions = new Set(table.columns.filter(usesDbOptions).map(({ name }) => lookup.column(table.name, name)));
  const hasRules = (key: ForeignKey): boolean => (key.onDelete ?? key.onUpdate ?? key.deferred) !== undefined;
  const ruled = new Set(table.foreignKeys.filter(hasRules).flatMap((key) => lookup.foreignKeys(table, key)));
  if (withOptions.size + ruled.size + actual.extras.length === 0) return actual;
  // SQLite lists a key with RESTRICT or a timing as a plain one, which is what it stays to a Schema that says neither.
  const keys = actual.foreignKeys.map((key, at) => (ruled.has(key) && actual.options?.foreignKeys?.[at]) || key);

  const claimed = new Set<UnmanagedPart>();
  /** By name, or else by shape if nothing has the name. */
  function claim<Part extends { readonly name: string }>(
    declared: readonly Part[],
    managed: readonly Part[],
    partOf: (extra: UnmanagedPart) => Part | undefined,
    isAlike: (part: Part, candidate: Part) => boolean,
  ): Part[] {
    const candidates = actual.extras.flatMap((extra) => {
      const part = partOf(extra);
      return part ? [{ extra, part, name: part.name }] : [];
    });
    const named = new Map(declared.map((part) => [part, lookup.named(candidates, part.name)]));
    for (const match of named.values()) if (match) claimed.add(match.extra);
    const found = declared.flatMap((part) => {
      if (lookup.named(managed, part.name)) return [];
      const match = named.get(part) ?? candidates.find((it) => !claimed.has(it.extra) && isAlike(part, it.part));
      if (match) claimed.add(match.extra);
      return match?.part ?? [];
    });
    return [...managed, ...found];
  }

  const parts = {
    checks: claim(table.checks ?? [], actual.checks ?? [], (it) => it.declaration?.check, checksAlike),
    indexes: claim(table.indexes, actual.indexes, (it) => it.declaration?.index, indexesAlike),
    foreignKeys: claim(table.foreignKeys, keys, (it) => it.declaration?.foreignKey, foreignKeysAlike),
  };
  return {
    ...actual,
    ...parts,
    columns: actual.columns.map((column) => (withOptions.has(column) ? asDeclared(column) : column)),
    extras: actual.extras.filter((extra) => !claimed.has(extra)),
  };

  function foreignKeysAlike(key: ForeignKey, candidate: ForeignKey): boolean {
    // A second key beside the declared one, with other actions, is a user's.
    return lookup.joinsAlike(key, candidate) && lookup.foreignKeys(table, key).length === 0;
  }
}

function asDeclared(column: CatalogColumn): CatalogColumn {
  const { declaration, nativeType, quirks, options } = column;
  return declaration ? { ...declaration, nativeType, quirks, options } : column;
}
