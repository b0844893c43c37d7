import type { Diagnostic } from '../../../src/errors.js';
import { columnWithRole, displayName, keyOf } from '../../../src/model/lookup.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { fold } from '../sql/syntax.js';

/** A table that is about to be distributed, as the database has it. */
export interface Arriving extends Table {
  /** These are dropped first, and their indexes with them. */
  readonly droppedColumns?: readonly Column[];
}

/** What users added to the database, and Citus would not distribute the tables with. */
export function obstaclesTo(
  tables: readonly Arriving[],
  managed: readonly Table[],
  catalog: CatalogLookup,
): Pick<Diagnostic, 'message' | 'hint'>[] {
  const known = new Set(managed.map(({ name }) => catalog.table(name)));
  const strangers = catalog.all.tables.filter((table) => !known.has(table) && !table.distribution);
  return tables.flatMap((table) => {
    const actual = catalog.table(table.name);
    if (!actual) return [];
    const referrers = table.distribution === 'tenant' ? strangers.filter((other) => refersTo(other, actual)) : [];
    const obstacles = [
      ...actual.extras.filter(({ kind }) => kind === 'trigger').map(({ name }) => `the trigger ${name}`),
      ...globalKeys(table, actual, catalog).map((name) => `the unique index ${name}, which lacks the tenant`),
      ...referrers.map(({ name }) => `a foreign key from the local table ${displayName(name)}`),
    ];
    return obstacles.map((obstacle) => ({
      message: `Citus cannot distribute ${displayName(table.name)}: it has ${obstacle}`,
      hint: 'drop that, then run the command again',
    }));
  });
}

function refersTo({ foreignKeys, extras }: CatalogTable, { name }: CatalogTable): boolean {
  const keys = [...foreignKeys, ...extras.flatMap(({ declaration }) => declaration?.foreignKey ?? [])];
  return keys.some(({ target }) => keyOf(target) === keyOf(name));
}

function globalKeys(table: Arriving, actual: CatalogTable, catalog: CatalogLookup): string[] {
  if (table.distribution !== 'tenant') return [];
  const tenant = fold(columnWithRole(table, 'tenant_id')?.name ?? '');
  const declared = new Set(table.indexes.flatMap((index) => catalog.indexes(table, index)).map(({ name }) => name));
  const dropped = (table.droppedColumns ?? []).map(({ name }) => fold(name));
  return [...actual.indexes, ...actual.extras.flatMap(({ declaration }) => declaration?.index ?? [])]
    .filter(({ name, kind, columns }) => kind !== 'index' && !declared.has(name) && !columns.includes(tenant))
    .filter(({ columns }) => !dropped.some((name) => columns.includes(name)))
    .map(({ name }) => name);
}
