import type { ColumnPair, TableEdit } from '../../../src/diff/transition/transition.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Index } from '../../../src/model/schema.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import type { Dialect } from '../../api/dialect.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { newValue } from '../../shared/sql/new-value.js';
import { indexSql } from '../introspect/table-options.js';
import { createIndex, createTable } from '../sql/ddl.js';
import { caseless, includesIdentifier, tokensOf } from '../sql/lexicon.js';
import { type ColumnText, clausesOf, formatColumn, hasClause, parseTable, type TableText } from '../sql/table-text.js';
import { columnsByName, mergeTable } from './alter-columns.js';
import { scriptedExtras } from './as-built.js';
import type { WorkingNames } from './rename.js';

/** What an edit comes to on the table as it really is. */
export interface TableWork {
  readonly edit: TableEdit;
  /** Missing when the table is taken to be as hope-db built it. */
  readonly live?: CatalogTable;
  /** What users added, as far as it is known. */
  readonly extras: readonly UnmanagedPart[];
  readonly actual: TableText;
  readonly wanted: TableText;
  readonly arriving: readonly ColumnText[];
  readonly leaving: readonly ColumnText[];
  /** Kept columns whose stored values change. */
  readonly rewritten: readonly ColumnPair[];
  readonly droppedIndexes: readonly string[];
  /** The statements behind the indexes that stay. */
  readonly keptIndexes: readonly string[];
  readonly createdIndexes: readonly Index[];
}

export function tableWork(
  edit: TableEdit,
  names: WorkingNames,
  catalog: CatalogLookup | undefined,
  dialect: Dialect,
): TableWork {
  const live = catalog?.table(edit.before.name);
  const actual = parseTable(live?.sql ?? createTable(edit.before));
  const sqlOf = (index: Index): string | undefined => (live ? indexSql(live, index) : createIndex(index, edit.before));
  const standingFor = (index: Index): Index[] => (catalog && live ? catalog.indexes(edit.before, index) : [index]);

  // An index cannot be renamed, only made again. A UNIQUE constraint has no name to change.
  const flag = columnWithRole(edit.before, 'deleted');
  const keepsFlag = edit.columns.kept.some(({ before, after }) => before === flag && after.role === 'deleted');
  const remade = edit.indexes.kept
    .filter(({ before, after }) => before.name !== after.name || (after.amongLive && !keepsFlag))
    .filter(({ before }) => standingFor(before).every(sqlOf));
  const dropped = [...edit.indexes.dropped, ...remade.map(({ before }) => before)].flatMap(standingFor);
  const staying = (live ?? edit.before).indexes.filter((index) => !dropped.some(({ name }) => name === index.name));

  const wanted = mergeTable(
    edit,
    actual,
    dropped.filter((index) => !sqlOf(index)),
    names,
  );
  const [actualColumns, wantedColumns] = [columnsByName(actual), columnsByName(wanted)];
  const leaving = actual.columns.filter(({ name }) => !wantedColumns.has(caseless(name)));
  // One that needs a column which leaves is not expected, so that finding it stops the rebuild.
  const canStay = ({ columns = [] }: UnmanagedPart): boolean =>
    !leaving.some(({ name }) => includesIdentifier(columns, name));
  return {
    edit,
    live,
    extras: live?.extras ?? scriptedExtras(edit.before).filter(canStay),
    actual,
    wanted,
    arriving: wanted.columns.filter(({ name }) => !actualColumns.has(caseless(name))),
    leaving,
    rewritten: edit.columns.kept.filter((pair) => newValue(pair, 'value', dialect) !== 'value'),
    droppedIndexes: [...new Set(dropped.filter(sqlOf).map(({ name }) => name))],
    keptIndexes: staying.flatMap((index) => sqlOf(index) ?? []),
    createdIndexes: [...edit.indexes.added, ...remade.map(({ after }) => after)],
  };
}

/** Whether ALTER TABLE and UPDATE cannot do the work, or would have to go over the rows more than once. */
export function needsRebuild(work: TableWork): boolean {
  const { edit, actual, wanted, arriving, leaving, rewritten } = work;
  const shared = (table: TableText, others: readonly ColumnText[]): string =>
    JSON.stringify([
      table.columns.filter((column) => !others.includes(column)).map(formatColumn),
      table.constraints.map(({ sql }) => sql),
    ]);
  return (
    shared(actual, leaving) !== shared(wanted, arriving) ||
    edit.columns.movedIn.length > 0 ||
    !arriving.every(canBeAdded) ||
    leaving.some((column) => hasClause(column, 'primaryKey', 'unique')) ||
    leaving.length + Math.min(rewritten.length, 1) > 1 ||
    // An UPDATE checks uniqueness row by row, so values could not swap.
    rewritten.some(({ before }) => includesIdentifier(uniqueColumns(work), before.name))
  );
}

function canBeAdded(column: ColumnText): boolean {
  const isComputed = (sql: string): boolean => tokensOf(sql).some(({ key }) => /^(\(|CURRENT_\w+)$/.test(key));
  return (
    !hasClause(column, 'primaryKey', 'unique') &&
    !column.clauses.some(({ kind, sql }) =>
      kind === 'default' ? isComputed(sql) : kind === 'generated' && /STORED$/i.test(sql),
    )
  );
}

function uniqueColumns({ edit, live, extras, actual }: TableWork): string[] {
  const keys = [
    ...clausesOf(actual).filter(({ kind }) => kind === 'primaryKey' || kind === 'unique'),
    ...(live ?? edit.before).indexes.filter(({ kind }) => kind !== 'index'),
    ...extras.filter(({ create }) => create.some((sql) => sql.startsWith('CREATE UNIQUE'))),
  ];
  return keys.flatMap(({ columns }) => columns ?? []);
}
