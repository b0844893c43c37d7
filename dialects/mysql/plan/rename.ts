import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import { translateComputation } from '../../../src/diff/table-parts.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { columnSql } from '../sql/ddl.js';
import { hasLiveColumn, liveColumnSql } from '../sql/keys.js';
import { foldName, qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { afterRenames } from './columns.js';
import { nameAfter, renameStep } from './computed/rename-inputs.js';
import type { Planning } from './context.js';
import { instant } from './cost.js';
import { grantSteps, revokeSteps, tableGrants } from './grants.js';
import { alterStep, hasIndex, hasTable, selectIf } from './steps.js';

const swapName = temporaryName('renamed');

/** Equal for table names that a server which ignores their case takes for the same. */
export function nameKey(name: ObjectName): string {
  return keyOf(foldName(name)).toLowerCase();
}

/** The grants on a table move with it. Those on columns are given again by `renameParts`, once these have their names. */
export function renameTables(planning: Planning, others: readonly Rename<ObjectName>[]): Step[] {
  const moving = planning.transition.altered.map((edit) => ({ ...edit, ...tableGrants(edit, planning) }));
  return [
    ...moving.flatMap(({ before, after, revoked }) => revokeSteps(revoked, before.name, after.name)),
    ...renameSteps(planning, others),
    ...moving.flatMap(({ after, granted }) =>
      grantSteps(
        granted.filter(({ column }) => column === undefined),
        after.name,
      ),
    ),
  ];
}

function renameSteps(planning: Planning, others: readonly Rename<ObjectName>[]): Step[] {
  const renames = [
    ...planning.transition.altered.map(({ before, after }) => ({ from: before.name, to: after.name })),
    ...others,
  ].filter(({ from, to }) => planning.isRenamed(from, to));
  const finalNames = new Map<ObjectName, ObjectName>();
  const toTemporaryName = (from: ObjectName, count: number): ObjectName => {
    const name = { ...from, name: temporaryName('renamed', count) };
    finalNames.set(name, renames.find((rename) => rename.from === from)?.to ?? from);
    return name;
  };
  return orderRenames(renames, (name) => nameKey(planning.placeOf(name)), toTemporaryName).map(({ from, to }) => ({
    sql: `RENAME TABLE ${qualify(from)} TO ${qualify(to)}`,
    subject: finalNames.get(to) ?? to,
    doneIf: selectIf(`NOT ${hasTable(from)}`),
    cost: instant,
  }));
}

/** Renames columns and indexes apart from the main ALTER: a foreign key's column cannot be renamed in a table copy. */
export function renameParts(alterPlan: AlterPlan, planning: Planning): Step[] {
  const table = alterPlan.edit.after.name;
  const { before } = alterPlan.edit;
  const columnRounds = rounds(alterPlan.columnRenames);
  return [
    ...columnRounds.map((round, position) => {
      const renames = round.renames.map((rename) => ({
        ...rename,
        clauses: renameColumn(rename, alterPlan, planning),
      }));
      const current = (column: string): string =>
        columnRounds
          .slice(0, position)
          .reduce((name, earlier) => nameAfter(earlier.renames, name), planning.nameWhileMoving(before.name, column));
      return renameStep({ table: before, name: table, current, renames, fresh: round.fresh }, planning);
    }),
    ...grantSteps(
      tableGrants(alterPlan.edit, planning).granted.filter(({ column }) => column !== undefined),
      table,
    ),
    ...rounds(alterPlan.indexRenames).map(({ renames, fresh }) => {
      const clauses = renames.map(({ from, to }) => `RENAME INDEX ${quote(from)} TO ${quote(to)}`);
      return alterStep(table, clauses, hasIndex(table, fresh));
    }),
  ];
}

/**
 * One statement can make any renames, but it must bring a `fresh` name, or nothing in the catalog would tell that it
 * ran. So where names are only exchanged, one of them gets a temporary name first.
 */
function rounds(renames: readonly Rename<string>[]): { renames: readonly Rename<string>[]; fresh: string }[] {
  const [first, ...rest] = renames;
  if (!first) return [];
  const old = new Set(renames.map(({ from }) => from));
  const fresh = renames.find(({ to }) => !old.has(to))?.to;
  if (fresh !== undefined) return [{ renames, fresh }];
  return [
    { renames: [{ from: first.from, to: swapName }], fresh: swapName },
    { renames: [{ from: swapName, to: first.to }, ...rest], fresh: first.from },
  ];
}

function renameColumn(rename: Rename<string>, alterPlan: AlterPlan, planning: Planning): string[] {
  const { from, to } = rename;
  const { edit } = alterPlan;
  const isRenamed = ({ name }: Column): boolean =>
    from === swapName ? alterPlan.renamed(name) === to : name.toLowerCase() === from.toLowerCase();
  const column = [...edit.before.columns, ...alterPlan.kept.map(({ before }) => before)].find(isRenamed);
  const renamed = to === swapName ? (name: string) => (name === from ? swapName : name) : alterPlan.renamed;
  const clause = renameClause(rename, { table: edit.before.name, column, renamed }, planning);

  // MySQL does not rename the `deleted` column in the expression of hope_db_live.
  const feedsLiveColumn = column?.role === 'deleted' && hasLiveColumn(edit.before);
  if (planning.variant.renamesInExpressions || !feedsLiveColumn) return [clause];
  return [clause, `MODIFY COLUMN ${liveColumnSql({ ...edit.before, columns: [{ ...column, name: to }] })}`];
}

interface RenameContext {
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
export function renameClause({ from, to }: Rename<string>, context: RenameContext, planning: Planning): string {
  const { table, column, renamed } = context;
  const { variant, catalog } = planning;
  const actual = column && catalog?.column(table, column.name);
  const hasCheck = actual ? actual.nativeType === 'json' || actual.options?.check : column?.type.name === 'JSON';
  if (!column || !hasCheck || !variant.hasColumnChecks) return `RENAME COLUMN ${quote(from)} TO ${quote(to)}`;
  const named = translateComputation(column, { own: (names) => names.map(renamed) });
  const restated = actual ? { ...named, definition: undefined } : named;
  const replaces = { column: restated, actual: actual && afterRenames(actual, renamed) };
  return `CHANGE COLUMN ${quote(from)} ${quote(to)} ${columnSql(restated, { variant, table, replaces })}`;
}
