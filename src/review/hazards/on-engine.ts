import type { Dialect } from '../../../dialects/api/dialect.js';
import type { PlanContext } from '../../../dialects/api/plan.js';
import type { SqlChange } from '../../diff/change.js';
import { transitionOn } from '../../diff/transition/on-engine.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { adoptedTransition } from '../../plan/adoption/transition.js';
import { stepsOf } from '../../plan/hand-written.js';
import { planSegment } from '../../plan/segment.js';
import type { BranchSegment, Migration } from '../branch.js';
import type { Finding } from '../report.js';
import { finding, fromRefusal } from '../rules.js';
import { briefLocks, lockHazard, type ReviewedStep, tableLoadsOf } from './locks.js';
import { mayFail } from './required.js';
import { retypeHazards, shadowFills, withShadowNotes } from './retypes.js';

export interface EngineReview {
  readonly steps: readonly ReviewedStep[];
  readonly findings: readonly Finding[];
}

/** The config's `online` and `largeTable`. */
export type OnlineSettings = Required<Way>;
type Way = Pick<PlanContext, 'online' | 'largeTable'>;

const allWait = 'Writes to every table of the database wait. The larger this one, the longer.';

/** No table is known to be small. */
const onLargeTables: Way = { online: true, largeTable: 0 };

/** What one engine runs for a migration, and the hazards that depend on the engine. */
export function reviewOn(dialect: Dialect, migration: Migration, { online, largeTable }: OnlineSettings): EngineReview {
  const { steps, findings } = planned(dialect, migration, online ? onLargeTables : { online });
  const loads = tableLoadsOf(steps, dialect);
  const onlineLoads =
    online || loads.size === 0 ? loads : tableLoadsOf(planned(dialect, migration, onLargeTables).steps, dialect);
  const shadowed = shadowFills(steps);
  const locks = [...loads]
    .filter(([key, { blocks }]) => blocks !== 'nothing' || !shadowed.has(key))
    .map(([key, load]) => lockHazard(load, onlineLoads.get(key)))
    .map((found) =>
      dialect.hasOneWriter && found.rule === 'blocks-writes' ? { ...found, consequence: allWait } : found,
    );
  // An empty table is planned with shadows too, although it has no hazard.
  const plain = steps.some(({ undo }) => undo) ? planned(dialect, migration, { online }).steps : steps;
  return {
    steps: withShadowNotes(plain, steps, largeTable),
    findings: [...findings, ...locks, ...retypeHazards(steps, largeTable), ...briefLocks(steps, loads)],
  };
}

function planned(dialect: Dialect, migration: Migration, way: Way): EngineReview {
  const reviews = migration.map((stage) => {
    const { steps, findings } = planStage(dialect, stage, way);
    const place = stage.changeSet?.place;
    return {
      steps: steps.map((step) => ({ ...step, place })),
      findings: findings.map((each) => ({ ...each, place: each.place ?? place })),
    };
  });
  return { steps: reviews.flatMap(({ steps }) => steps), findings: reviews.flatMap(({ findings }) => findings) };
}

function planStage(dialect: Dialect, stage: BranchSegment, way: Way): EngineReview {
  const { segment, empty } = stage;
  if (segment.kind !== 'transition') return handWritten(dialect, segment, stage);
  const hasRows = (table: ObjectName): boolean => !empty.has(keyOf(table));
  try {
    const plan = planSegment(segment, dialect, way);
    const { steps, checks } = plan;
    const waysAround = (table: ObjectName): string[] | undefined =>
      dialect.waysAround?.(table, plan, transitionOn(adoptedTransition(segment, dialect), dialect.dbms));
    return {
      steps: steps.map((step) => ({
        ...step,
        cost: step.subject && hasRows(step.subject) ? step.cost : undefined,
        waysAround: step.subject && step.cost?.blocks === 'writes' ? waysAround(step.subject) : undefined,
        alsoLocks: step.alsoLocks?.filter(({ table }) => hasRows(table)),
      })),
      findings: checks
        .filter(({ table, heldBefore }) => hasRows(table) && !heldBefore)
        .map((check) => mayFail(check, segment.transition)),
    };
  } catch (error) {
    return { steps: [], findings: fromRefusal('unsupported', error) };
  }
}

function handWritten(dialect: Dialect, change: SqlChange, { changeSet }: BranchSegment): EngineReview {
  const steps = stepsOf(change, dialect).map((step): ReviewedStep => ({ ...step, handWritten: true }));
  if (steps.length === 0) return { steps, findings: [] };
  const table = change.kind === 'sql' ? undefined : change.table;
  const { comment } = change.kind === 'sql' ? change.sql : change.script;
  const name =
    change.kind === 'sql'
      ? `the SQL in changeset ${changeSet?.id}`
      : `liquibase version ${change.script.version} of ${displayName(change.table)}`;
  const findings = [finding('hand-written-sql', comment ? `${name}: ${comment}` : name, { table })];
  if (!changeSet?.rollback) findings.push(finding('no-rollback', name, { table }));
  return { steps, findings };
}
