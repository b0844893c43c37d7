import type { Dialect } from '../../../dialects/api/dialect.js';
import type { RowCheck } from '../../../dialects/api/plan.js';
import type { SqlChange } from '../../diff/change.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { stepsOf } from '../../plan/hand-written.js';
import { planSegment } from '../../plan/segment.js';
import type { BranchSegment, Migration } from '../branch.js';
import type { Finding } from '../report.js';
import { finding, fromRefusal } from '../rules.js';
import { briefLocks, lockHazard, type ReviewedStep, tableLoadsOf } from './locks.js';

export interface EngineReview {
  readonly steps: readonly ReviewedStep[];
  readonly findings: readonly Finding[];
}

/** What one engine runs for a migration, and the hazards that depend on the engine. */
export function reviewOn(dialect: Dialect, migration: Migration, online: boolean): EngineReview {
  const { steps, findings } = planned(dialect, migration, online);
  const loads = tableLoadsOf(steps, dialect);
  const onlineLoads =
    online || loads.size === 0 ? loads : tableLoadsOf(planned(dialect, migration, true).steps, dialect);
  const locks = [...loads].map(([key, load]) => lockHazard(load, onlineLoads.get(key)));
  return { steps, findings: [...findings, ...locks, ...briefLocks(steps, loads)] };
}

function planned(dialect: Dialect, migration: Migration, online: boolean): EngineReview {
  const reviews = migration.map((stage) => {
    const { steps, findings } = planStage(dialect, stage, online);
    const place = stage.changeSet?.place;
    return {
      steps: steps.map((step) => ({ ...step, place })),
      findings: findings.map((each) => ({ ...each, place: each.place ?? place })),
    };
  });
  return { steps: reviews.flatMap(({ steps }) => steps), findings: reviews.flatMap(({ findings }) => findings) };
}

function planStage(dialect: Dialect, stage: BranchSegment, online: boolean): EngineReview {
  const { segment, empty } = stage;
  if (segment.kind !== 'transition') return handWritten(dialect, segment, stage);
  const hasRows = (table: ObjectName): boolean => !empty.has(keyOf(table));
  try {
    const { steps, checks } = planSegment(segment, dialect, { online });
    return {
      steps: steps.map((step) => ({
        ...step,
        cost: step.subject && hasRows(step.subject) ? step.cost : undefined,
        alsoLocks: step.alsoLocks?.filter(({ table }) => hasRows(table)),
      })),
      findings: checks.filter(({ table }) => hasRows(table)).map(mayFail),
    };
  } catch (error) {
    return { steps: [], findings: fromRefusal('unsupported', error) };
  }
}

function mayFail({ table, columns, problem }: RowCheck): Finding {
  const message = `${displayName(table)} (${columns.join(', ')}), if any rows ${problem}`;
  return finding('may-fail', message, { table, column: columns.at(-1) });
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
