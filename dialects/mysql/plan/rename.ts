import type { Rename } from '../../../src/diff/rename-order.js';
import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { alterSql, columnSql } from '../sql/ddl.js';
import { hasLiveColumn, liveColumnSql } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import type { Reshape } from './alter-plan.js';
import { afterRenames } from './columns.js';
import type { Planning } from './context.js';
import { instant } from './cost.js';
import { hasColumn, hasIndex, once } from './done-if.js';

const parked = 'hope_db_renamed';

/** A statement of their own, since a column under a foreign key cannot be renamed while its table is copied. */
export function renameParts(edit: TableEdit, reshape: Reshape, planning: Planning): Step[] {
  const table = edit.after.name;
  const step = (clauses: readonly string[], done: string): Step => ({
    sql: alterSql(table, clauses),
    subject: table,
    doneIf: once(done),
    cost: instant,
  });
  const columnClauses = (renames: readonly Rename<string>[]): string[] =>
    renames.flatMap((rename) => renameColumn(rename, edit, reshape, planning));
  const indexClauses = (renames: readonly Rename<string>[]): string[] =>
    renames.map(({ from, to }) => `RENAME INDEX ${quote(from)} TO ${quote(to)}`);

  return [
    ...rounds(reshape.columnRenames).map(({ renames, fresh }) => step(columnClauses(renames), hasColumn(table, fresh))),
    ...rounds(reshape.indexRenames).map(({ renames, fresh }) => step(indexClauses(renames), hasIndex(table, fresh))),
  ];
}

/**
 * One statement can make any renames, but it must bring a `fresh` name, or nothing in the catalog would tell that it
 * ran. So where names are only exchanged, one of them steps aside first.
 */
function rounds(renames: readonly Rename<string>[]): { renames: readonly Rename<string>[]; fresh: string }[] {
  const [first, ...rest] = renames;
  if (!first) return [];
  const old = new Set(renames.map(({ from }) => from));
  const fresh = renames.find(({ to }) => !old.has(to))?.to;
  if (fresh !== undefined) return [{ renames, fresh }];
  return [
    { renames: [{ from: first.from, to: parked }], fresh: parked },
    { renames: [{ from: parked, to: first.to }, ...rest], fresh: first.from },
  ];
}

function renameColumn(rename: Rename<string>, edit: TableEdit, reshape: Reshape, planning: Planning): string[] {
  const { from, to } = rename;
  const isIt = ({ name }: Column): boolean =>
    from === parked ? reshape.renamed(name) === to : name.toLowerCase() === from.toLowerCase();
  const column = [...edit.before.columns, ...reshape.kept.map(({ before }) => before)].find(isIt);
  const renamed = to === parked ? (name: string) => (name === from ? parked : name) : reshape.renamed;
  const clause = renameClause(rename, { table: edit.before.name, column, renamed }, planning);

  // MySQL does not carry a rename into a generated column.
  if (planning.flavor.name !== 'mysql' || column?.role !== 'deleted' || !hasLiveColumn(edit.before)) return [clause];
  return [clause, `MODIFY COLUMN ${liveColumnSql({ ...edit.before, columns: [{ ...column, name: to }] })}`];
}

interface Renaming {
  /** The table and the column as they were before the transition. */
  readonly table: ObjectName;
  readonly column: Column | undefined;
  /** What each column is called once the statement has run. */
  renamed(column: string): string;
}

/**
 * MariaDB refuses to carry a rename into a CHECK, such as the one behind JSON, if a query opened the table under an
 * alias. A column that has one is restated instead.
 */
export function renameClause(
  { from, to }: Rename<string>,
  { table, column, renamed }: Renaming,
  planning: Planning,
): string {
  const { flavor } = planning;
  const live = column && planning.live?.column(table, column.name);
  const hasCheck = live ? live.nativeType === 'json' || live.options?.check : column?.type.name === 'JSON';
  if (!column || !hasCheck || flavor.name === 'mysql') return `RENAME COLUMN ${quote(from)} TO ${quote(to)}`;
  const asItIs = live ? { ...column, definition: undefined } : column;
  const replaces = { column: asItIs, live: live && afterRenames(live, renamed) };
  return `CHANGE COLUMN ${quote(from)} ${quote(to)} ${columnSql(asItIs, { flavor, table, replaces })}`;
}
