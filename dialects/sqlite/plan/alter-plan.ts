import type { ColumnPair, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Index } from '../../../src/model/schema.js';
import { columnsIn as placeholdersOf } from '../../../src/sql/expression.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { recreating } from '../../shared/plan/context.js';
import { newValue } from '../../shared/sql/new-value.js';
import { indexSql } from '../introspect/table-options.js';
import { createIndex, createTable } from '../sql/ddl.js';
import { caseless, columnsIn, includesIdentifier, sameIdentifier, sameSql, tokensOf } from '../sql/lexicon.js';
import { sameTable } from '../sql/meaning.js';
import {
  type ColumnText,
  clausesOf,
  expressionOf,
  hasClause,
  isStored,
  parseTable,
  type TableText,
} from '../sql/table-text.js';
import { columnsByName, mergeTable } from './alter-columns.js';
import { scriptedParts } from './as-built.js';
import type { Planning } from './context.js';

/** How a TableEdit is made on the table as the catalog has it. */
export interface AlterPlan {
  readonly edit: TableEdit;
  /** Missing when the catalog was not read, and the table is taken to be as hope-db built it. */
  readonly catalogTable?: CatalogTable;
  /** From the catalog, or else from the table's `liquibase` entries. */
  readonly unmanagedParts: readonly UnmanagedPart[];
  readonly actual: TableText;
  /** Under its working names. */
  readonly wanted: TableText;
  readonly addedColumns: readonly ColumnText[];
  readonly droppedColumns: readonly ColumnText[];
  /** Kept columns whose stored values change. */
  readonly rewrittenColumns: readonly ColumnPair[];
  readonly droppedIndexes: readonly string[];
  /** The indexes that stay, with their CREATE INDEX. Those of UNIQUE constraints are part of `wanted`. */
  readonly keptIndexes: readonly (Index & { readonly sql: string })[];
  readonly createdIndexes: readonly Index[];
}

export function planAlter(edit: TableEdit, planning: Planning): AlterPlan {
  const { names, catalog, dialect } = planning;
  // `mergeTable` deals with the primary key, foreign keys and checks, which are part of the table's text.
  const { before, after, columns, indexes, primaryKeyChanged, foreignKeys, checks, ...rest } = edit;
  rest satisfies NothingLeft;
  const found = catalog?.table(before.name);
  const actual = parseTable(found?.sql ?? createTable(before));
  const sqlOf = (index: Index): string | undefined => (found ? indexSql(found, index) : createIndex(index, before));
  const matching = (index: Index): Index[] => (catalog && found ? catalog.indexes(before, index) : [index]);

  const flag = columnWithRole(before, 'deleted');
  const keepsFlag = columns.kept.some((pair) => pair.before === flag && pair.after.role === 'deleted');
  // A condition is written otherwise once a column of it is a number that is stored as text.
  const isReworded = ({ before: index }: Pair<Index>): boolean =>
    index.where !== undefined && !sameSql(createIndex(index, before), createIndex(index, names.apply(after)));
  // The index of a UNIQUE constraint has no statement, and no name to change.
  const edits = recreating(
    indexes,
    (pair) => (needsRecreating(pair, keepsFlag) || isReworded(pair)) && matching(pair.before).every(sqlOf),
  );
  const dropped = edits.dropped.flatMap(matching);

  const droppedConstraints = dropped.filter((index) => !sqlOf(index));
  const wanted = mergeTable(edit, actual, droppedConstraints, planning);
  const [actualColumns, wantedColumns] = [columnsByName(actual), columnsByName(wanted)];
  const droppedColumns = actual.columns.filter(({ name }) => !wantedColumns.has(caseless(name)));
  // A part that uses a dropped column is left out, so that `requireAsBuilt` stops the rebuild if it is still there.
  const canStay = (part: UnmanagedPart): boolean =>
    !droppedColumns.some(({ name }) => includesIdentifier(part.columns ?? [], name));
  const isDeclared = ({ kind, name }: UnmanagedPart): boolean =>
    kind === 'index' && before.indexes.some((index) => sameIdentifier(index.name, name));
  return {
    edit,
    catalogTable: found,
    unmanagedParts: found?.extras ?? scriptedParts(before).filter((part) => canStay(part) && !isDeclared(part)),
    actual,
    wanted,
    addedColumns: wanted.columns.filter(({ name }) => !actualColumns.has(caseless(name))),
    droppedColumns,
    rewrittenColumns: columns.kept.filter(
      (pair) => !pair.after.computed && newValue(pair, 'value', dialect) !== 'value',
    ),
    droppedIndexes: [...new Set(dropped.filter(sqlOf).map(({ name }) => name))],
    keptIndexes: (found ?? before).indexes.flatMap((index) => {
      const sql = sqlOf(index);
      return sql === undefined || dropped.some(({ name }) => name === index.name) ? [] : { ...index, sql };
    }),
    createdIndexes: edits.added,
  };
}

/** SQLite has no ALTER INDEX. `keepsFlag` says that the same column still marks soft-deleted rows. */
function needsRecreating({ before, after }: Pair<Index>, keepsFlag: boolean): boolean {
  // A kept index has the same kind and keys, and SQLite carries a column's new name into them.
  const { name, amongLive, kind, columns, keys, where, using, include, dbms, ...rest } = after;
  rest satisfies NothingLeft;
  return name !== before.name || (amongLive === true && !keepsFlag);
}

/** Whether ALTER TABLE and UPDATE cannot do the work, or would have to go over the rows more than once. */
export function needsRebuild(plan: AlterPlan): boolean {
  const { edit, actual, wanted, addedColumns, droppedColumns, rewrittenColumns } = plan;
  const without = (table: TableText, others: readonly ColumnText[]): TableText => ({
    ...table,
    columns: table.columns.filter((column) => !others.includes(column)),
  });
  return (
    !sameTable(without(actual, droppedColumns), without(wanted, addedColumns)) ||
    edit.columns.movedIn.length > 0 ||
    !addedColumns.every(canBeAdded) ||
    droppedColumns.some((column) => hasClause(column, 'primaryKey', 'unique')) ||
    droppedColumns.length + Math.min(rewrittenColumns.length, 1) > 1 ||
    // An UPDATE checks uniqueness row by row, so values could not swap.
    rewrittenColumns.some(({ before }) => includesIdentifier(uniqueColumns(plan), before.name))
  );
}

/** ADD COLUMN refuses a key, a default that is not constant, a STORED computed column, and a name that comes later. */
function canBeAdded(column: ColumnText, at: number, all: readonly ColumnText[]): boolean {
  const isRefused = column.clauses.some((clause) => {
    const { kind, sql } = clause;
    if (kind === 'default') return tokensOf(sql).some(({ key }) => key === '(' || key.startsWith('CURRENT_'));
    if (kind !== 'computed' && kind !== 'check') return false;
    const used = columnsIn(expressionOf(clause));
    return isStored(clause) || all.slice(at + 1).some(({ name }) => used.has(caseless(name)));
  });
  return !hasClause(column, 'primaryKey', 'unique') && !isRefused;
}

function uniqueColumns({ edit, catalogTable, actual, unmanagedParts }: AlterPlan): string[] {
  const keys = [
    ...clausesOf(actual).filter(({ kind }) => kind === 'primaryKey' || kind === 'unique'),
    ...(catalogTable ?? edit.before).indexes.filter(({ kind }) => kind !== 'index'),
    ...unmanagedParts.filter(({ create }) => create.some((sql) => sql.startsWith('CREATE UNIQUE'))),
  ];
  const unique = new Set(keys.flatMap(({ columns }) => columns ?? []));
  for (const name of unique) {
    const computed = edit.before.columns.find((column) => sameIdentifier(column.name, name))?.computed;
    for (const source of placeholdersOf(computed?.sql)) unique.add(source);
  }
  return [...unique];
}
