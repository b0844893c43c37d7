import type { TableEdit } from '../../../src/diff/transition/transition.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Step } from '../../api/plan.js';
import { alterSql, commentSql } from '../sql/ddl.js';
import { hasLiveColumn, indexSql, liveColumn, liveColumnSql } from '../sql/keys.js';
import { quote, quoteAll } from '../sql/syntax.js';
import { type Clause, columnClauses } from './alter-columns.js';
import { type Reshape, reshapeOf } from './alter-plan.js';
import type { Planning } from './context.js';
import { costOf, inTable, type Work } from './cost.js';
import { hasColumn, hasIndex, once } from './done-if.js';
import { renameParts } from './rename.js';
import { updateValues } from './update-rows.js';

/** All that may read or rewrite the table is in one statement. Those around it change only the catalog. */
export function alterTable(edit: TableEdit, planning: Planning): Step[] {
  const reshape = reshapeOf(edit, planning);
  const columns = columnClauses(edit, reshape, planning);
  const live = liveColumnClauses(edit, reshape);
  const comment = edit.after.comment ?? '';
  const main: Clause[] = [
    ...columns.main,
    ...live.main,
    ...primaryKeyClauses(edit, reshape, planning),
    ...indexClauses(edit, reshape),
    ...((edit.before.comment ?? '') === comment ? [] : [{ sql: commentSql(comment), work: 'catalog' as const }]),
  ];
  return [
    ...renameParts(edit, reshape, planning),
    ...updateValues(edit, reshape, planning),
    ...[live.first, ...(planning.online ? indexesApart(main, reshape) : [main]), live.last, columns.last].flatMap(
      (clauses) => statement(edit, clauses),
    ),
  ];
}

/** Beside a new index, a column that could come or go at once makes the server rebuild the table. */
function indexesApart(main: readonly Clause[], { droppedIndexes }: Reshape): (readonly Clause[])[] {
  const [indexes, others] = [main.filter(({ work }) => work === 'index'), main.filter(({ work }) => work !== 'index')];
  const wouldRebuild = costOf(main.map(({ work }) => work)).work === 'rewrite';
  const isInstant = costOf(others.map(({ work }) => work)).work === 'instant';
  // An index that replaces another must come with it, or a rule would lapse in between.
  return wouldRebuild && isInstant && droppedIndexes.length === 0 ? [others, indexes] : [main];
}

/** Where no clause leaves a sign, they all restate something, and so the statement can be repeated. */
function statement({ after }: TableEdit, clauses: readonly Clause[]): Step[] {
  if (clauses.length === 0) return [];
  const sign = clauses.find((clause) => clause.sign)?.sign;
  return [
    {
      sql: alterSql(
        after.name,
        clauses.map(({ sql }) => sql),
      ),
      subject: after.name,
      ...(sign && { doneIf: once(sign) }),
      cost: costOf(clauses.map(({ work }) => work)),
    },
  ];
}

function primaryKeyClauses(edit: TableEdit, { kept }: Reshape, { flavor }: Planning): Clause[] {
  const { before, after } = edit;
  const isReplaced = kept.some((pair) => pair.rewrite === 'replace' && before.primaryKey.includes(pair.before.name));
  if (!edit.primaryKeyChanged && !isReplaced) return [];

  const [had, has] = [before.primaryKey.length > 0, after.primaryKey.length > 0];
  const work: Work = has ? inTable('rebuild', before, flavor) : 'copy';
  const exists = hasIndex(after.name, 'PRIMARY');
  return [
    ...(had ? [{ sql: 'DROP PRIMARY KEY', work, sign: has ? undefined : `NOT ${exists}` }] : []),
    ...(has ? [{ sql: `ADD PRIMARY KEY (${quoteAll(after.primaryKey)})`, work, sign: had ? undefined : exists }] : []),
  ];
}

function indexClauses({ after }: TableEdit, { droppedIndexes, addedIndexes }: Reshape): Clause[] {
  const added = addedIndexes.map(({ name }) => name);
  return [
    ...droppedIndexes.map(
      (name): Clause => ({
        sql: `DROP INDEX ${quote(name)}`,
        work: 'catalog',
        sign: added.includes(name) ? undefined : `NOT ${hasIndex(after.name, name)}`,
      }),
    ),
    ...addedIndexes.map(
      (index): Clause => ({
        sql: `ADD ${indexSql(index)}`,
        work: 'index',
        sign: droppedIndexes.includes(index.name) ? undefined : hasIndex(after.name, index.name),
      }),
    ),
  ];
}

/** A virtual column comes and goes at once by itself, but with anything else it makes the server copy the table. */
function liveColumnClauses(
  { before, after }: TableEdit,
  { kept }: Reshape,
): Record<'first' | 'main' | 'last', Clause[]> {
  const none = { first: [], main: [], last: [] };
  const [had, has] = [hasLiveColumn(before), hasLiveColumn(after)];
  const flag = columnWithRole(has ? after : before, 'deleted');
  const stays = kept.some(
    (pair) =>
      pair.rewrite !== 'replace' &&
      (!had || pair.before.role === 'deleted') &&
      (has ? pair.after : pair.before).name === flag?.name,
  );
  const work: Work = stays ? 'catalog' : 'copy';
  const exists = hasColumn(after.name, liveColumn);

  if (had && has && !stays) return { ...none, main: [{ sql: `MODIFY COLUMN ${liveColumnSql(after)}`, work }] };
  if (had === has) return none;
  const clause = has
    ? { sql: `ADD COLUMN ${liveColumnSql(after)}`, work, sign: exists }
    : { sql: `DROP COLUMN ${quote(liveColumn)}`, work, sign: `NOT ${exists}` };
  return { ...none, [stays ? (has ? 'first' : 'last') : 'main']: [clause] };
}
