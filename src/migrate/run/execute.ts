import type { Connection } from '../../../dialects/api/connection.js';
import type { Diagnostic } from '../../errors.js';
import { type HintedRowCheck, lockStatementsFor } from '../../plan/row-checks.js';
import { sharesTransaction } from '../../plan/transactions.js';
import { onlyPrepare } from '../abandon.js';
import { withObjects } from '../adoption/index.js';
import { ServerError } from '../database.js';
import type { LedgerEntry } from '../ledger/entry.js';
import { Journal } from '../ledger/journal.js';
import { introspectNamed, observe, partsOn } from '../ledger/observe.js';
import { LedgerWriter, readLedger } from '../ledger/table.js';
import type { BatchProgress, RunEvent, RunOptions } from '../options.js';
import { blockingWarnings } from './blocking.js';
import { explainFailure } from './failure.js';
import { NewObjects } from './objects.js';
import { planRunSegment, RunPlanner, type RunSegment } from './planner.js';
import { activityAt } from './progress.js';
import { findInterrupted, type InterruptedSegment, type PlanToRun, resumePlan, stepsAlreadyRun } from './resume.js';
import { awaitRetry, lockTimeoutFor } from './retries.js';
import { runRowChecks, stillValid } from './row-checks.js';
import { SessionState } from './session-state.js';
import { runSteps } from './steps.js';
import type { DecideRun, Run, RunResult, Task } from './task.js';
import { RunTransaction } from './transaction.js';
import { runTrials, trialsOf } from './trials.js';

const defaultBatchSize = 5000;

/**
 * Executes the run that `decide` makes from the ledger. The caller holds the lock.
 * A lock timeout is handled as a crash would be: roll back, wait, and resume from the ledger.
 * `known` stands in for the first reading of the ledger, and needs only the rows that the run touches.
 */
export async function executeWithRetries(
  connection: Connection,
  decide: DecideRun,
  options: RunOptions,
  known?: readonly LedgerEntry[],
): Promise<RunResult> {
  const done: string[] = [];
  const onEvent = (event: RunEvent): void => {
    if (event.kind === 'done') done.push(event.changeset);
    options.onEvent?.(event);
  };

  const session = new SessionState(connection);
  const giveUp = async (error: unknown): Promise<never> => {
    // The session may go back to the app's pool. If this fails, it is lost anyway.
    await session.reset().catch(() => {});
    throw error;
  };
  let warnings: Run['warnings'] | undefined;
  const warn = (found: Diagnostic): void => {
    if (warnings?.some(({ message }) => message === found.message)) return;
    warnings = [...(warnings ?? []), found];
    onEvent({ kind: 'warning', warning: found });
  };
  let [attempt, stuckAt] = [0, ''];
  for (let entries = known ?? (await readLedger(connection)); ; ) {
    const run = await decide(entries ?? []);
    warnings ??= run.warnings;
    if (run.tasks.length === 0) return { done, warnings };
    if (!entries) await connection.execute(new LedgerWriter(connection).create());
    try {
      const lockTimeout = lockTimeoutFor(attempt, options);
      await executeOnce(connection, session, entries ?? [], run, { ...options, lockTimeout, onEvent }, warn);
      return { done, warnings };
    } catch (error) {
      if (!(error instanceof ServerError) || error.reason !== 'lockTimeout') return giveUp(error);
      await connection.setLockTimeout(undefined);
      entries = await readLedger(connection);
      const reached = progressKey(entries?.at(-1));
      [attempt, stuckAt] = [reached === stuckAt ? attempt + 1 : 1, reached];
      if (!(await awaitRetry(attempt, options))) return giveUp(error);
    }
  }
}

function progressKey(entry: LedgerEntry | undefined): string {
  return JSON.stringify([entry?.position, entry?.progress?.changes, entry?.progress?.steps, entry?.progress?.cursor]);
}

async function executeOnce(
  connection: Connection,
  session: SessionState,
  entries: readonly LedgerEntry[],
  run: Run,
  {
    lockTimeout,
    batchSize = defaultBatchSize,
    online,
    largeTable,
    onEvent,
  }: RunOptions & { readonly lockTimeout: number },
  warn: (warning: Diagnostic) => void,
): Promise<void> {
  const { dialect } = connection;
  const ledger = new LedgerWriter(connection, entries);
  const planner = new RunPlanner(dialect, run, { online, largeTable });
  const transaction = new RunTransaction(connection);
  const newObjects = new NewObjects(connection);
  let isPreparing = (): boolean => false;

  await connection.setLockTimeout(lockTimeout);
  for (const [at, task] of run.tasks.entries()) {
    try {
      await runTask(task, run.tasks.length - at - 1);
      transaction.afterCommit(() => onEvent?.({ kind: 'done', changeset: task.entry.id }));
      const fileGoesOn = run.tasks[at + 1]?.entry.file === task.entry.file;
      if (!fileGoesOn) await newObjects.verify();
      if (!fileGoesOn || !dialect.transactionalDdl) await transaction.commit();
    } catch (error) {
      await transaction.rollBack();
      throw await explainFailure(connection, task, error, isPreparing());
    }
  }

  async function runTask(task: Task, remaining: number): Promise<void> {
    const journal = new Journal(connection, transaction, ledger, task);
    let interrupted = await findInterrupted(connection, ledger, task);
    if (interrupted) await connection.execute(interrupted.cleanUp);
    if (interrupted && stepsAlreadyRun(interrupted).length === 0) interrupted = undefined;
    await session.resume(task, interrupted);

    for (const segment of planner.segments(task)) {
      if (segment.kind === 'sql') session.track(segment.steps);
      else await resetSession(journal);
      const { plan, checks } = interrupted
        ? await resumePlan(connection, task, segment, interrupted)
        : await freshPlan(connection, segment);
      const trials = interrupted ? [] : trialsOf(segment, dialect, plan.live);
      // A trial's DDL would commit behind the journal's back.
      if (trials.length > 0 && transaction.isOpen) await journal.commit();
      for (const warning of await runTrials(connection, trials, task)) warn(warning);
      for (const warning of blockingWarnings(plan.steps, task)) warn(warning);
      journal.beginSegment(segment, plan, interrupted?.position ?? { steps: 0 });

      const rowChecks = [...checks, ...extraRowChecks(segment, interrupted)];
      const next = plan.steps[journal.position.steps];
      if (next && sharesTransaction(next, dialect)) {
        await transaction.begin();
        await connection.execute(lockStatementsFor(rowChecks));
      }
      await runRowChecks(connection, rowChecks, task);

      const [changeset, total] = [task.entry.id, plan.steps.length];
      const onStep = (done: number): void =>
        onEvent?.({ kind: 'step', changeset, done, total, remaining, activity: activityAt(plan.steps, done, dialect) });
      const onBatch = (progress: BatchProgress): void => onEvent?.({ kind: 'batch', changeset, ...progress });
      const check = (more: readonly HintedRowCheck[]): Promise<void> => runRowChecks(connection, more, task);
      isPreparing = () => onlyPrepare(plan.steps.slice(0, journal.position.steps + 1));
      await runSteps({ check, plan, connection, transaction, journal, lockTimeout, batchSize, onStep, onBatch });
      isPreparing = () => false;
      await journal.endSegment(segment, await observe(connection, segment, plan));
      // A rollback must be able to bring back whatever was there.
      if (segment.kind === 'transition' && task.entry.state === 'applying') newObjects.follow(segment.objects);
      interrupted = undefined;
    }
    if (interrupted) await resumePlan(connection, task, undefined, interrupted);
    await resetSession(journal);
    await journal.finish();
  }

  async function resetSession(journal: Journal): Promise<void> {
    if (session.wasSetOutsideTransaction && transaction.isOpen) await journal.commit();
    await session.reset();
  }

  function extraRowChecks(segment: RunSegment, interrupted: InterruptedSegment | undefined): HintedRowCheck[] {
    if (segment.kind === 'sql') return [];
    const rowChecks = run.extraRowChecks?.(segment.stored.transition) ?? [];
    return stillValid(rowChecks, interrupted ? stepsAlreadyRun(interrupted) : [], segment.transition, dialect);
  }
}

async function freshPlan(connection: Connection, segment: RunSegment): Promise<PlanToRun> {
  if (segment.kind === 'sql') {
    const parts = await partsOn(connection, segment.toIntrospect);
    return { plan: { ...planRunSegment(segment, connection.dialect), parts }, checks: [] };
  }
  const found = await introspectNamed(connection, segment.toIntrospect, { largeTable: segment.way.largeTable });
  const catalog = await withObjects(connection, segment, found);
  const plan = planRunSegment(segment, connection.dialect, catalog);
  return { plan, checks: plan.checks };
}
