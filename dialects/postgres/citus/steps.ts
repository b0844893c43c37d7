import { keyOf } from '../../../src/model/lookup.js';
import { splitList, textOf } from '../../../src/sql/clauses.js';
import { type Token, tokenize } from '../../../src/sql/tokens.js';
import type { Step } from '../../api/plan.js';
import type { Planning } from '../plan/context.js';
import { exclusive, stepsOn } from '../plan/cost.js';
import { lexicon } from '../sql/lexicon.js';
import { qualify, quote } from '../sql/syntax.js';
import { validateRenamed, withoutRename } from './constraint-names.js';
import { withIdentitiesDropped } from './dropped-identities.js';
import { ifCitus } from './session.js';
import { evaluatedOnWorkers } from './updates.js';

const rewrites = [evaluatedOnWorkers, withoutRename, withLenientCleanUp, withPlainDrop];

/** PostgreSQL's steps, with those on distributed tables in a form that Citus takes. */
export function adaptSteps(steps: readonly Step[], { transition, tables, catalog }: Planning): Step[] {
  const distributed = new Set(
    [
      ...transition.created.map(({ table }) => ({ before: table, after: table })),
      ...transition.altered,
      ...transition.dropped.map((table) => ({ before: table, after: table })),
    ]
      .filter(
        ({ before, after }) => before.distribution ?? after.distribution ?? catalog?.table(before.name)?.distribution,
      )
      .map(({ after }) => keyOf(after.name)),
  );
  if (distributed.size === 0) return [...steps];
  const adapted = steps.flatMap((step) =>
    step.subject && distributed.has(keyOf(step.subject))
      ? splitAlterTable(rewrites.reduce((rewritten, rewrite) => rewrite(rewritten), step)).flatMap((part) =>
          withIdentitiesDropped(part, tables),
        )
      : step,
  );
  const validations = tables.filter(({ after }) => distributed.has(keyOf(after.name))).flatMap(validateRenamed);
  const online = adapted.findIndex(({ standalone, subject }) => standalone && subject);
  return [
    ...adapted.toSpliced(
      online < 0 ? adapted.length : online,
      0,
      ...alignCopies(transition),
      ...validations.filter(({ standalone }) => !standalone),
    ),
    ...validations.filter(({ standalone }) => standalone),
  ];
}

/** A build that failed has left an index on some shards only, and DROP INDEX would fail on the others. */
function withLenientCleanUp(step: Step): Step {
  return step.cleanUp ? { ...step, cleanUp: step.cleanUp.replace('; DROP INDEX "', '; DROP INDEX IF EXISTS "') } : step;
}

/** Citus drops the coordinator's index first. If a worker then fails, its shards keep an index that nothing names. */
function withPlainDrop(step: Step): Step {
  const concurrently = 'DROP INDEX CONCURRENTLY ';
  if (!step.sql.startsWith(concurrently)) return step;
  return { sql: `DROP INDEX ${step.sql.slice(concurrently.length)}`, subject: step.subject, cost: exclusive() };
}

/** Citus wants a statement to itself for each new constraint, and for each default that draws on a sequence. */
function splitAlterTable(step: Step): Step[] {
  const tokens = [...tokenize(step.sql, lexicon)];
  if (tokens[0]?.key !== 'ALTER' || tokens[1]?.key !== 'TABLE') return [step];
  const start = tokens.findIndex(({ kind }, at) => at > 2 && kind === 'word');
  const actions = splitList(tokens.slice(start));
  const alone = actions.filter(mustBeAlone);
  if (actions.length === 1 || alone.length === 0) return [step];
  const head = step.sql.slice(0, tokens[start - 1]?.end);
  const groups = [actions.filter((action) => !alone.includes(action)), ...alone.map((action) => [action])];
  return groups
    .filter((group) => group.length > 0)
    .map((group) => ({ ...step, sql: `${head} ${group.map((action) => textOf(step.sql, action)).join(',\n  ')}` }));
}

function mustBeAlone(action: readonly Token[]): boolean {
  const keys = action.map(({ key }) => key);
  return keys[0] === 'ADD' ? keys[1] !== 'COLUMN' : keys.includes('NEXTVAL');
}

/** Each node fills a new column of a reference table by its own clock. An UPDATE gives them all the coordinator's. */
function alignCopies({ altered }: Planning['transition']): Step[] {
  return altered.flatMap(({ before, after, columns }) => {
    if (before.distribution !== 'reference' || after.distribution !== 'reference') return [];
    const timed = columns.added.filter((column) => column.default && column.default.kind !== 'literal');
    const update = `UPDATE ${qualify(after.name)} SET ${timed.map(({ name }) => `${quote(name)} = DEFAULT`).join(', ')}`;
    return timed.length > 0 ? stepsOn(after.name, [ifCitus(update)], exclusive('rewrite')) : [];
  });
}
