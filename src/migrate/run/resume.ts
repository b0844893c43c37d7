import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Step } from '../../../dialects/api/plan.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { digestOf } from '../../drift/digest.js';
import { HopeDbError } from '../../errors.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { HintedRowCheck } from '../../plan/row-checks.js';
import { loadSavedPlan, type SavedPlan, type StepPosition } from '../ledger/journal.js';
import { dropInvalidIndexesSql, fingerprint, introspectNamed } from '../ledger/observe.js';
import type { LedgerWriter } from '../ledger/table.js';
import { planRunSegment, type RunSegment, type SegmentPlan } from './planner.js';
import { stillValid } from './row-checks.js';
import { type Task, titleOf } from './task.js';

/** The segment that an earlier run left half done. */
export interface InterruptedSegment {
  readonly plan: SavedPlan;
  readonly position: StepPosition;
  /** Clears what the step that did not finish may have left. */
  readonly cleanUp: readonly string[];
}

export type PlanToRun = { readonly plan: SegmentPlan; readonly checks: readonly HintedRowCheck[] };

/** Finds out how far an earlier run really got. Only reads. */
export async function findInterrupted(
  connection: Connection,
  ledger: LedgerWriter,
  task: Task,
): Promise<InterruptedSegment | undefined> {
  const { progress } = task.entry;
  if (!progress) return undefined;
  if (digestOf(task.changes.slice(0, progress.changes)) !== progress.digest) {
    throw editedTooMuch(task, `Its first ${progress.changes} changes are complete, and no longer read as they did.`);
  }
  const { steps, cursor, rows, inDoubt } = progress;
  if (steps === 0 && !cursor && !inDoubt) return undefined;

  const plan = await loadSavedPlan(connection, ledger);
  const step = plan.steps[steps];
  if (!inDoubt || !step) return { plan, position: { steps, cursor, rows }, cleanUp: [] };
  const dropInvalid = await dropInvalidIndexesSql(connection, plan);
  if (dropInvalid.length === 0 && (await tookEffect(connection, step, progress.fingerprint, plan))) {
    return { plan, position: { steps: steps + 1 }, cleanUp: [] };
  }
  return { plan, position: { steps }, cleanUp: step.cleanUp ? [step.cleanUp] : dropInvalid };
}

/** The steps that have run, counting one whose batches have begun. */
export function stepsAlreadyRun({ plan, position }: InterruptedSegment): readonly Step[] {
  return plan.steps.slice(0, position.steps + (position.cursor ? 1 : 0));
}

/**
 * The plan to go on with, and the row checks that can still be made. An unchanged segment keeps its saved plan.
 * A corrected one is planned again from the saved catalog, and must begin with the steps that already ran.
 */
export async function resumePlan(
  connection: Connection,
  task: Task,
  segment: RunSegment | undefined,
  interrupted: InterruptedSegment,
): Promise<PlanToRun> {
  const { dialect } = connection;
  const saved = interrupted.plan;
  const done = stepsAlreadyRun(interrupted);
  let plan: SegmentPlan = saved;
  if (!segment || digestOf(segment.changes) !== saved.digest) {
    const catalog =
      segment?.kind === 'transition' ? await extendCatalog(connection, saved.live, segment.toIntrospect) : undefined;
    const replanned = segment ? planRunSegment(segment, dialect, catalog, saved) : { checks: [], steps: [] };
    plan = { ...replanned, parts: saved.parts };
    const lost = done.find((step, at) => plan.steps[at]?.sql !== step.sql);
    if (lost)
      throw editedTooMuch(task, `This statement has run, and the changeset no longer leads to it:\n${lost.sql}`);
  }
  if (segment?.kind !== 'transition') return { plan, checks: [] };

  const passed = new Set(saved.checks.map(({ sql }) => sql));
  const valid = new Set(stillValid(plan.checks, done, segment.transition, dialect));
  return { plan, checks: plan.checks.filter((check) => valid.has(check) || !passed.has(check.sql)) };
}

async function tookEffect(
  connection: Connection,
  step: Step,
  before: string | undefined,
  plan: SegmentPlan,
): Promise<boolean> {
  if (before !== undefined) return (await fingerprint(connection, step, plan)) !== before;
  return step.doneIf !== undefined && (await connection.query(step.doneIf)).length > 0;
}

/** Adds to the saved catalog the tables that only the correction touches, which are still as they were. */
async function extendCatalog(
  connection: Connection,
  saved: Catalog | undefined,
  names: readonly ObjectName[],
): Promise<Catalog | undefined> {
  const { tables, views } = saved ?? { tables: [], views: [] };
  const lookup = new CatalogLookup({ tables, views }, connection.dialect.sql);
  const more = await introspectNamed(
    connection,
    names.filter((name) => !lookup.table(name) && !lookup.view(name)),
  );
  if (!more) return saved;
  const present = new Set([...tables, ...views].map(({ name }) => keyOf(name)));
  const isNew = ({ name }: { name: ObjectName }): boolean => !present.has(keyOf(name));
  return {
    ...saved,
    tables: [...tables, ...more.tables.filter(isNew)],
    views: [...views, ...more.views.filter(isNew)],
  };
}

function editedTooMuch(task: Task, detail: string): HopeDbError {
  return new HopeDbError(`${titleOf(task)} is half done, and was edited in the part that already ran`, {
    place: task.place,
    details: [detail],
    hint: 'put that part back as it was; only what has not run yet can be corrected',
  });
}
