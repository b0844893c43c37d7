import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Step } from '../../../dialects/api/plan.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { digestOf } from '../../drift/digest.js';
import { HopeDbError } from '../../errors.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { Check } from '../../plan/data-loss.js';
import { loadWork, type Position, type SavedWork } from '../ledger/journal.js';
import { abandonedIndexes, fingerprint, inspect } from '../ledger/observe.js';
import type { LedgerWriter } from '../ledger/table.js';
import { planSegment, type Segment, type Work } from './planner.js';
import { stillValid } from './row-checks.js';
import { type Task, titleOf } from './task.js';

/** The segment that an earlier run left half done. */
export interface Leftover {
  readonly work: SavedWork;
  readonly position: Position;
  /** Clears what the step that did not finish may have left. */
  readonly cleanUp: readonly string[];
}

/** Finds out how far an earlier run really got. Only reads. */
export async function findLeftover(
  connection: Connection,
  ledger: LedgerWriter,
  job: Task,
): Promise<Leftover | undefined> {
  const { progress } = job.entry;
  if (!progress) return undefined;
  if (digestOf(job.changes.slice(0, progress.changes)) !== progress.digest) {
    throw editedTooMuch(job, `Its first ${progress.changes} changes are complete, and no longer read as they did.`);
  }
  const { steps, cursor, inDoubt } = progress;
  if (steps === 0 && !cursor && !inDoubt) return undefined;

  const work = await loadWork(connection, ledger);
  const step = work.steps[steps];
  if (!inDoubt || !step) return { work, position: { steps, cursor }, cleanUp: [] };
  const abandoned = await abandonedIndexes(connection, work);
  if (abandoned.length === 0 && (await tookEffect(connection, step, progress.fingerprint, work))) {
    return { work, position: { steps: steps + 1 }, cleanUp: [] };
  }
  return { work, position: { steps }, cleanUp: step.cleanUp ? [step.cleanUp] : abandoned };
}

export function standing({ work, position }: Leftover): readonly Step[] {
  return work.steps.slice(0, position.steps + (position.cursor ? 1 : 0));
}

/**
 * The plan to go on with, and the checks that can still be made. An unchanged segment keeps its saved plan.
 * A corrected one is planned again from the same facts, and must begin with the steps that already ran.
 */
export async function resumeWork(
  connection: Connection,
  job: Task,
  segment: Segment | undefined,
  leftover: Leftover,
): Promise<{ readonly work: Work; readonly checks: readonly Check[] }> {
  const { dialect } = connection;
  const saved = leftover.work;
  const done = standing(leftover);
  let work: Work = saved;
  if (!segment || digestOf(segment.changes) !== saved.digest) {
    const live = segment?.kind === 'schema' ? await widen(connection, saved.live, segment.inspects) : undefined;
    const plan = segment ? planSegment(segment, dialect, live, saved.online) : { checks: [], steps: [] };
    work = { ...plan, parts: saved.parts };
    const lost = done.find((step, at) => work.steps[at]?.sql !== step.sql);
    if (lost) throw editedTooMuch(job, `This statement has run, and the changeset no longer leads to it:\n${lost.sql}`);
  }
  if (segment?.kind !== 'schema') return { work, checks: [] };

  const known = new Set(saved.checks.map(({ sql }) => sql));
  const valid = new Set(stillValid(work.checks, done, segment.transition));
  return { work, checks: work.checks.filter((check) => valid.has(check) || !known.has(check.sql)) };
}

async function tookEffect(
  connection: Connection,
  step: Step,
  before: string | undefined,
  work: Work,
): Promise<boolean> {
  if (before !== undefined) return (await fingerprint(connection, step, work)) !== before;
  return step.doneIf !== undefined && (await connection.query(step.doneIf)).length > 0;
}

/** Adds to the saved facts the tables that only the correction touches, which are still as they were. */
async function widen(
  connection: Connection,
  saved: Catalog | undefined,
  names: readonly ObjectName[],
): Promise<Catalog | undefined> {
  const { tables, views } = saved ?? { tables: [], views: [] };
  const index = new CatalogLookup({ tables, views }, connection.dialect.sql);
  const more = await inspect(
    connection,
    names.filter((name) => !index.table(name) && !index.view(name)),
  );
  if (!more) return saved;
  const known = new Set([...tables, ...views].map(({ name }) => keyOf(name)));
  const isNew = ({ name }: { name: ObjectName }): boolean => !known.has(keyOf(name));
  return { tables: [...tables, ...more.tables.filter(isNew)], views: [...views, ...more.views.filter(isNew)] };
}

function editedTooMuch(job: Task, detail: string): HopeDbError {
  return new HopeDbError(`${titleOf(job)} is half done, and was edited in the part that already ran`, {
    place: job.place,
    details: [detail],
    hint: 'put that part back as it was; only what has not run yet can be corrected',
  });
}
