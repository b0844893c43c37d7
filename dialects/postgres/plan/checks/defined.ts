import { definitionOf } from '../../../../src/model/column.js';
import type { Column, Table } from '../../../../src/model/schema.js';
import type { UnmanagedPart } from '../../../api/catalog.js';
import type { CatalogLookup } from '../../../shared/introspect/catalog-lookup.js';
import { lexicon } from '../../sql/lexicon.js';
import { columnsNamedIn } from '../../sql/mentions.js';
import { fold } from '../../sql/syntax.js';

interface DeclaredCheck {
  /** As stored, if the definition gives one. */
  readonly name: string | undefined;
  readonly columns: readonly string[];
}

/**
 * The CHECKs in the database that a column's `column_definition` made, or nothing if they cannot be told from a
 * user's. PostgreSQL names them `<table>_<column>_check`, or `<table>_check` if they use several columns.
 */
export function definedChecks(table: Table, column: Column, catalog?: CatalogLookup): UnmanagedPart[] | undefined {
  const declared = declaredChecks(table, column);
  const actual = (catalog?.table(table.name)?.extras ?? []).filter(({ kind }) => kind === 'check');
  const own = fold(column.name);
  const unnamed = declared.filter(({ name }) => name === undefined);
  const named = actual.filter((part) => declared.some(({ name }) => name === part.name));
  const candidates = actual.filter((part) => !named.includes(part) && /_check\d*$/.test(part.name));
  const alike = candidates.filter(({ columns = [] }) => unnamed.some((check) => sameSet(check.columns, columns)));
  // A definition keeps its text when a column that it names is renamed.
  const alone = candidates.filter(({ columns }) => `${columns}` === own);
  const using = candidates.filter(({ columns }) => columns?.includes(own));
  const found = unnamed.length === 0 ? [] : [alike, alone, using].find(({ length }) => length === unnamed.length);
  return found && [...named, ...found];
}

/** The stored names of a column's CHECKs. Where the catalog does not tell, those that the server gives a new table's. */
export function definedCheckNames(table: Table, column: Column, catalog?: CatalogLookup): string[] {
  const declared = declaredChecks(table, column);
  const found = definedChecks(table, column, catalog);
  if (found?.length === declared.length) return found.map(({ name }) => name);
  const isWide = ({ name, columns }: DeclaredCheck): boolean => name === undefined && columns.length > 1;
  const oneIsWide = !catalog && table.columns.flatMap((any) => declaredChecks(table, any)).filter(isWide).length === 1;
  let count = 0;
  return declared.map((check) => {
    if (oneIsWide && isWide(check)) return `${fold(table.name.name)}_check`;
    return `${fold(table.name.name)}_${fold(column.name)}_check${count++ || ''}`;
  });
}

function declaredChecks(table: Table, column: Column): DeclaredCheck[] {
  const { clauses = [], tableConstraints = [] } = definitionOf(column, lexicon) ?? {};
  const stored = table.columns.map(({ name }) => fold(name));
  return [...clauses, ...tableConstraints]
    .filter(({ kind }) => kind === 'check')
    .map(({ name, argument }) => ({
      name: name && (name.kind === 'word' ? name.text.toLowerCase() : name.text.slice(1, -1).replaceAll('""', '"')),
      columns: columnsNamedIn(argument, stored),
    }));
}

function sameSet(some: readonly string[], others: readonly string[]): boolean {
  return some.length === others.length && some.every((name) => others.includes(name));
}
