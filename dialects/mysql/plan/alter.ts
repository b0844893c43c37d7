import type { Pair } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Index, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { commentSql } from '../sql/ddl.js';
import { hasLiveColumn, indexSql, liveColumn, liveColumnSql } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import { type AlterClause, columnClauses } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';
import { type AlterWork, costOf } from './cost.js';
import { primaryKeyClauses } from './primary-keys.js';
import { renameParts } from './rename.js';
import { alterStep, hasColumn, hasIndex } from './steps.js';
import { updateValues } from './update-rows.js';

/** All that may scan or rewrite the table is in one ALTER TABLE. The ALTERs around it change only metadata. */
export function alterTable(alterPlan: AlterPlan, planning: Planning): Step[] {
  // The alter plan has resolved `columns` and `indexes`. Foreign keys are dropped and added around all of the ALTERs.
  const { before, after, primaryKeyChanged, columns, indexes, foreignKeys, ...rest } = alterPlan.edit;
  rest satisfies NothingLeft;
  const ofColumns = columnClauses(alterPlan, planning);
  const ofLiveColumn = liveColumnClauses(alterPlan);
  const main = [
    ...ofColumns.main,
    ...ofLiveColumn.main,
    ...(primaryKeyChanged || replacesKeyColumn(alterPlan) ? primaryKeyClauses(alterPlan.edit, planning) : []),
    ...indexClauses(alterPlan),
    ...tableOptionClauses({ before, after }),
  ];
  const apart = (clauses: readonly AlterClause[], dropsIndex: boolean) =>
    planning.online ? instantApart(clauses, dropsIndex, planning) : [clauses];
  const split = apart(main, alterPlan.droppedIndexes.length > 0);
  const statements = [ofLiveColumn.first, ...split, ofLiveColumn.last, ...apart(ofColumns.last, false)];
  return [
    ...renameParts(alterPlan, planning),
    ...updateValues(alterPlan, planning),
    ...statements.flatMap((clauses) => statement(after, clauses, planning)),
  ];
}

function tableOptionClauses({ before, after }: Pair<Table>): AlterClause[] {
  // The name, columns and keys have steps of their own.
  const { comment = '', name, columns, primaryKey, indexes, foreignKeys, ...others } = after;
  // These mean nothing to MySQL's DDL.
  const { entity, secondary, scripts, rowLevelSecurity, ...rest } = others;
  rest satisfies NothingLeft;
  return (before.comment ?? '') === comment ? [] : [{ sql: commentSql(comment), work: 'catalog' }];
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
  // An index that replaces another must come with it, or uniqueness would go unenforced in between.
  const replacesIndex = doing('index').length > 0 && dropsIndex;
  if (doing('layout').length === 0 || doing('rebuild', 'copy').length > 0 || replacesIndex) return [main];
  const instant = variant.mixesInstantClauses ? [doing('catalog', 'layout')] : [doing('catalog'), doing('layout')];
  return [...instant, doing('index')];
}

/** If no clause has a `doneIf`, they all restate something, and so the statement can be repeated. */
function statement({ name }: Table, clauses: readonly AlterClause[], { variant }: Planning): Step[] {
  if (clauses.length === 0) return [];
  const doneIf = clauses.find((clause) => clause.doneIf)?.doneIf;
  const sqls = clauses.map(({ sql }) => sql);
  const works = clauses.map(({ work }) => work);
  const isMixed = !variant.mixesInstantClauses && works.includes('layout') && works.includes('catalog');
  return [alterStep(name, sqls, doneIf, costOf(isMixed ? [...works, 'rebuild'] : works))];
}

function replacesKeyColumn({ edit, kept }: AlterPlan): boolean {
  return kept.some(({ rewrite, before }) => rewrite === 'replace' && edit.before.primaryKey.includes(before.name));
}

function indexClauses({ edit, droppedIndexes, addedIndexes }: AlterPlan): AlterClause[] {
  const added = addedIndexes.map(({ name }) => name);
  const drop = (name: string): AlterClause => {
    const doneIf = added.includes(name) ? undefined : `NOT ${hasIndex(edit.after.name, name)}`;
    return { sql: `DROP INDEX ${quote(name)}`, work: 'catalog', doneIf };
  };
  const add = (index: Index): AlterClause => {
    const doneIf = droppedIndexes.includes(index.name) ? undefined : hasIndex(edit.after.name, index.name);
    return { sql: `ADD ${indexSql(index)}`, work: 'index', doneIf };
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
