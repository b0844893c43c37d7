import type { ChangelogFile } from '../changelog/changelog.js';
import { undoOf } from '../changelog/undo.js';
import type { Segment } from '../diff/transition/segments.js';
import { type Diagnostic, HopeDbError, isError, throwIfErrors } from '../errors.js';
import { adoptedTransition } from '../plan/adoption/transition.js';
import { discardChecks } from '../plan/data-loss.js';
import { handWrittenProblems, rollbackProblems } from '../plan/forbidden-sql.js';
import { withImplicitRollbacks } from '../plan/implicit-rollback.js';
import { limitsOn } from '../plan/limits.js';
import { misreadSql } from '../plan/misread-sql.js';
import { lockStatementsFor } from '../plan/row-checks.js';
import { planSegment } from '../plan/segment.js';
import { groupIntoTransactions, type StepPlacement } from '../plan/transactions.js';
import {
  type ExportAction,
  type ExportEngine,
  type ExportPlan,
  guardOf,
  type Refusal,
  type UpAndDownPlans,
} from './migration.js';
import type { SchemaCursor } from './schema-cursor.js';

interface ExportStep extends StepPlacement {
  readonly action: ExportAction;
  /** It is a row check, or the lock for one. */
  readonly changesNothing?: true;
}

const marker = 'hope_db_half_applied';

/** Plans a file without a database, which is taken to be as the files before it left it. */
export function planFile(file: ChangelogFile, cursor: SchemaCursor, engine: ExportEngine): UpAndDownPlans {
  const { dialect } = engine;
  const wasDistributed = cursor.hasDistributedTables;
  const forward = cursor.forward(file);
  const { ifDistributed } = engine.exportSupport;
  const opening = ifDistributed && (wasDistributed || cursor.hasDistributedTables) ? [ifDistributed] : [];
  const sqlProblems = file.changeSets.flatMap((changeSet) => [
    ...misreadSql(changeSet, 'changes', dialect),
    ...handWrittenProblems(changeSet, changeSet.changes, dialect),
  ]);
  const up = orRefusal(() => {
    throwIfErrors([...sqlProblems.filter(isError), ...forward.flatMap((segment) => overLimits(segment, engine))]);
    return planSegments(forward, engine, false, opening);
  });
  const down = orRefusal(() => {
    const changeSets = withImplicitRollbacks(file.changeSets, dialect.dbms);
    const rollbacks = changeSets.map((changeSet) => undoOf(changeSet, dialect.dbms));
    throwIfErrors(changeSets.flatMap((changeSet, at) => rollbackProblems(changeSet, rollbacks[at] ?? [], dialect)));
    return planSegments(cursor.backward(rollbacks), engine, true, opening);
  });
  return { engine, up, down, warnings: sqlProblems.filter((problem) => !isError(problem)) };
}

export function orRefusal<Result>(work: () => Result): Result | Refusal {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    return { refusal: error.diagnostics.filter(isError) };
  }
}

function overLimits(segment: Segment, { dialect }: ExportEngine): Diagnostic[] {
  if (segment.kind !== 'transition') return [];
  const { created, altered, createdViews } = segment.transition;
  const tables = [...created.map(({ table }) => table), ...altered.map(({ after }) => after)];
  return limitsOn(dialect, { tables, views: createdViews.map(({ view }) => view) }).map(({ message, hint }) => ({
    severity: 'error',
    message,
    hint,
  }));
}

function planSegments(
  segments: readonly Segment[],
  engine: ExportEngine,
  guardsData: boolean,
  opening: readonly string[],
): ExportPlan {
  const steps = segments.flatMap((segment) => exportStepsOf(segment, engine, guardsData));
  const unmarked = groupIntoTransactions(steps, engine.dialect);
  const atomic = unmarked.length === 1 && unmarked[0]?.transaction;
  const changes = steps.filter(({ changesNothing }) => !changesNothing).length;
  const groups = atomic || changes < 2 ? unmarked : groupIntoTransactions(withMarker(steps), engine.dialect);
  return {
    groups: groups.map(({ transaction, steps }) => ({
      transaction,
      actions: [...(transaction ? opening : []), ...steps.map(({ action }) => action)],
    })),
    transitions: segments.flatMap((segment) => (segment.kind === 'transition' ? segment.transition : [])),
  };
}

function exportStepsOf(segment: Segment, { dialect, exportSupport }: ExportEngine, guardsData: boolean): ExportStep[] {
  const { checks, steps } = planSegment(segment, dialect, { online: false });
  const dataLoss =
    guardsData && segment.kind === 'transition' ? discardChecks(adoptedTransition(segment, dialect), dialect) : [];
  const guards: ExportAction[] = [
    ...lockStatementsFor(checks),
    ...checks.filter((check) => !check.failsByWarning).map((check) => exportSupport.guard(guardOf(check))),
    ...dataLoss.map((check) => ({ dataLossGuard: guardOf(check) })),
  ];
  return [
    ...guards.map((action): ExportStep => ({ action, changesNothing: true })),
    ...steps.map(({ sql, subject, standalone }) => ({ action: sql, subject, standalone })),
  ];
}

/**
 * Other tools start a failed migration again from the top, which would swap two names or two enum values back.
 * So one that cannot be atomic keeps a table while it runs, and a second attempt fails to create that table.
 */
function withMarker(steps: readonly ExportStep[]): ExportStep[] {
  const start = steps.findIndex(({ changesNothing }) => !changesNothing);
  return [
    ...steps.slice(0, start),
    { action: `CREATE TABLE ${marker} (id INTEGER PRIMARY KEY)` },
    ...steps.slice(start),
    { action: `DROP TABLE ${marker}` },
  ];
}
