import type { Pair } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Index, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { commentSql } from '../sql/ddl.js';
import { hasExpressions, hasLiveColumn, indexSql, liveColumn, liveColumnSql } from '../sql/keys.js';
import { callsVolatile, quote, tableCollationSql } from '../sql/syntax.js';
import { columnWork } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';
import { checkClauses, releaseChecks } from './checks.js';
import type { Planning } from './context.js';
import { type AlterWork, addIndexCost, costOf, unlessBlocking } from './cost.js';
import { primaryKeyClauses } from './keys/primary-keys.js';
import { renameParts } from './rename.js';
import { type AlterClause, alterStep, hasColumn, hasIndex } from './steps.js';
import { fillDefaults, updateValues } from './update-rows.js';

/** Drops the checks and indexes that are in the way of a rename or an UPDATE. The main ALTER adds those that stay. */
export function releaseParts({ edit, checks, releasedIndexes }: AlterPlan, planning: Planning): Step[] {
  const [table, [first]] = [edit.before.name, releasedIndexes];
  const clauses = releasedIndexes.map(({ name }) => `DROP INDEX ${quote(name)}`);
  const ofIndexes = first ? [alterStep(table, clauses, `NOT ${hasIndex(table, first.name)}`)] : [];
  return [
    ...releaseChecks(edit.before, checks.released, planning),
    ...ofIndexes.map((step) => ({ ...step, subject: edit.after.name })),
  ];
}

/** All that may rewrite the table is in one ALTER TABLE, wherever the server lets it be. */
export function alterTable(alterPlan: AlterPlan, planning: Planning): Step[] {
  // The alter plan has resolved `columns`, `indexes` and `checks`. Foreign keys are dropped and added around all ALTERs.
  const { before, after, primaryKeyChanged, columns, indexes, foreignKeys, checks, ...rest } = alterPlan.edit;
  rest satisfies NothingLeft;
  const ofColumns = columnWork(alterPlan, planning);
  const ofLiveColumn = liveColumnClauses(alterPlan);
  const ofTable = tableOptionClauses({ before, after }, planning);
  const recomputes = alterPlan.kept.some(({ rewrite }) => rewrite === 'recompute');
  const main: AlterClause[] = [
    ...ofColumns.main,
    ...ofLiveColumn.main,
    ...(primaryKeyChanged || before.primaryKey.some(alterPlan.isMadeAnew)
      ? primaryKeyClauses(alterPlan.edit, planning)
      : []),
    ...indexClauses(alterPlan),
    ...checkClauses(alterPlan.checks, after, planning.variant),
    ...ofTable.main,
    // In place, the server may take a virtual column that is dropped and added for unchanged, and keep its index.
    ...(recomputes ? [{ sql: 'ALGORITHM=COPY', work: 'copy' } as const] : []),
  ];
  const apart = (clauses: readonly AlterClause[], dropsIndex: boolean) =>
    planning.online ? instantApart(clauses, dropsIndex, planning) : [clauses];
  const steps = (statements: readonly (readonly AlterClause[])[]): Step[] =>
    statements.flatMap((clauses) => statement({ before, after }, clauses, planning));
  const ofMain = apart(main, alterPlan.droppedIndexes.length > 0).flatMap((clauses) =>
    planning.variant.refusesToAddVolatileDefault ? volatileApart(clauses, alterPlan) : [clauses],
  );
  return [
    ...renameParts(alterPlan, planning),
    ...steps([...ofTable.first, ...ofColumns.first].map((clause) => [clause])),
    ...fillDefaults(ofColumns.filledFirst, 'before', alterPlan, planning),
    ...updateValues(alterPlan, planning),
    ...steps([ofLiveColumn.first, ...ofMain, ofLiveColumn.last]),
    ...fillDefaults(ofColumns.filledLast, 'after', alterPlan, planning),
    ...steps(apart(ofColumns.last, false)),
  ];
}

function tableOptionClauses(
  { before, after }: Pair<Table>,
  { variant }: Planning,
): Record<'first' | 'main', AlterClause[]> {
  // The name, columns, keys and checks have steps of their own.
  const { comment = '', collation, name, columns, primaryKey, indexes, foreignKeys, checks, ...others } = after;
  // These mean nothing to MySQL's DDL.
  const { primaryKeyName, entity, secondary, scripts, rowLevelSecurity, distribution, ...rest } = others;
  rest satisfies NothingLeft;
  const clauses = (isSame: boolean, sql: string): AlterClause[] => (isSame ? [] : [{ sql, work: 'catalog' }]);
  return {
    // Beside a MODIFY, MariaDB would no longer make it instantly.
    first: clauses(before.collation === collation, tableCollationSql(collation ?? variant.collation)),
    main: clauses((before.comment ?? '') === comment, commentSql(comment)),
  };
}

/**
 * Adding or dropping a column is instant alone, but rebuilds the table if the same statement builds an index.
 * On MySQL so does any other clause, and those go first: a column is dropped instantly only once it has no index.
 */
function instantApart(
  main: readonly AlterClause[],
  dropsIndex: boolean,
  { variant }: Planning,
): (readonly AlterClause[])[] {
  const doing = (...works: AlterWork[]): AlterClause[] => main.filter(({ work }) => works.includes(work));
  const slowIndexes = doing('expressionIndex', 'lockedIndex');
  // An index that replaces another must come with it, or uniqueness would go unenforced in between.
  const replacesIndex =
    dropsIndex && main.some(({ sql, work }) => work !== 'layout' && work !== 'addVirtual' && sql.startsWith('ADD'));
  const gains = doing('layout', 'addVirtual', 'dropVirtual').length + slowIndexes.length > 0;
  if (!gains || doing('rebuild', 'copy').length > 0 || replacesIndex) return [main];
  const instant =
    variant.mixesInstantClauses && doing('dropVirtual').length === 0
      ? [doing('catalog', 'layout')]
      : [doing('catalog'), doing('dropVirtual'), doing('layout')];
  return [...instant, doing('addVirtual'), doing('index'), ...slowIndexes.map((clause) => [clause])];
}

/** A statement that adds any column is refused if it also restates a default such as UUID(). */
function volatileApart(clauses: readonly AlterClause[], alterPlan: AlterPlan): (readonly AlterClause[])[] {
  if (!clauses.some(({ sql }) => sql.startsWith('ADD COLUMN'))) return [clauses];
  const { edit, droppedIndexes, renamed } = alterPlan;
  const restating = clauses.filter(({ sql }) => sql.startsWith('MODIFY COLUMN') && callsVolatile(sql));
  // A key that is on its way out may not allow what its column becomes.
  const held = [
    ...droppedIndexes.flatMap(({ columns }) => columns),
    ...(edit.primaryKeyChanged ? edit.before.primaryKey : []),
  ];
  const waits = ({ sql }: AlterClause): boolean =>
    held.some((name) => sql.startsWith(`MODIFY COLUMN ${quote(renamed(name))} `));
  return [
    restating.filter((clause) => !waits(clause)),
    clauses.filter((clause) => !restating.includes(clause)),
    restating.filter(waits),
  ];
}

/** If no clause has a `doneIf`, they all restate something, and so the statement can be repeated. */
function statement({ before, after }: Pair<Table>, clauses: readonly AlterClause[], { variant }: Planning): Step[] {
  if (clauses.length === 0) return [];
  const doneIf = clauses.find((clause) => clause.doneIf)?.doneIf;
  const sqls = clauses.map(({ sql }) => sql);
  const works = clauses.map(({ work }) => work);
  const rebuilds =
    works.includes('layout') &&
    (works.includes('index') || (!variant.mixesInstantClauses && works.includes('catalog')));
  return [
    alterStep(
      after.name,
      sqls,
      doneIf,
      costOf(rebuilds ? [...works, unlessBlocking('rebuild', before, variant)] : works),
    ),
  ];
}

function indexClauses({ edit, droppedIndexes, addedIndexes }: AlterPlan): AlterClause[] {
  const isAmong = (indexes: readonly Index[], name: string): boolean => indexes.some((index) => index.name === name);
  const drop = (index: Index): AlterClause => {
    const doneIf = isAmong(addedIndexes, index.name) ? undefined : `NOT ${hasIndex(edit.after.name, index.name)}`;
    const work = index.using === 'hash' ? 'copy' : hasExpressions(index) ? 'dropVirtual' : 'catalog';
    return { sql: `DROP INDEX ${quote(index.name)}`, work, doneIf };
  };
  const add = (index: Index): AlterClause => {
    const doneIf = isAmong(droppedIndexes, index.name) ? undefined : hasIndex(edit.after.name, index.name);
    return { sql: `ADD ${indexSql(index)}`, work: addIndexCost(index, edit.before), doneIf };
  };
  return [...droppedIndexes.map(drop), ...addedIndexes.map(add)];
}

/** Adding or dropping a virtual column is instant alone, but beside any other clause the server copies the table. */
function liveColumnClauses({ edit, kept }: AlterPlan): Record<'first' | 'main' | 'last', AlterClause[]> {
  const { before, after } = edit;
  const none = { first: [], main: [], last: [] };
  const [had, has] = [hasLiveColumn(before), hasLiveColumn(after)];
  const flag = columnWithRole(has ? after : before, 'deleted');
  const keepsFlag = kept.some(
    (pair) =>
      pair.rewrite !== 'replace' &&
      (!had || pair.before.role === 'deleted') &&
      (has ? pair.after : pair.before).name === flag?.name,
  );
  const work: AlterWork = keepsFlag ? 'catalog' : 'copy';
  const exists = hasColumn(after.name, liveColumn);

  if (had && has && !keepsFlag) return { ...none, main: [{ sql: `MODIFY COLUMN ${liveColumnSql(after)}`, work }] };
  if (had === has) return none;
  const clause = has
    ? { sql: `ADD COLUMN ${liveColumnSql(after)}`, work, doneIf: exists }
    : { sql: `DROP COLUMN ${quote(liveColumn)}`, work, doneIf: `NOT ${exists}` };
  return { ...none, [keepsFlag ? (has ? 'first' : 'last') : 'main']: [clause] };
}
