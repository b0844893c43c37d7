import type { Connection } from '../../../dialects/api/connection.js';
import { type HintedRowCheck, lockStatementsFor } from '../../plan/row-checks.js';
import { sharesTransaction } from '../../plan/transactions.js';
import type { LedgerEntry } from '../ledger/entry.js';
import { Journal } from '../ledger/journal.js';
import { introspectNamed, observe, partsOn } from '../ledger/observe.js';
import { LedgerWriter } from '../ledger/table.js';
import type { RunOptions } from '../options.js';
import { explainFailure } from './failure.js';
import { planRunSegment, RunPlanner, type RunSegment, type SegmentPlan } from './planner.js';
import { findInterrupted, type InterruptedSegment, resumePlan, stepsAlreadyRun } from './resume.js';
import { runRowChecks, stillValid } from './row-checks.js';
import type { SessionState } from './session-state.js';
import { runSteps } from './steps.js';
import type { Run, Task } from './task.js';
import { RunTransaction } from './transaction.js';

const defaultBatchSize = 5000;

/** One attempt at a run, by the holder of the lock. */
export class Execution {
  readonly #connection: Connection;
  readonly #session: SessionState;
  readonly #run: Run;
  readonly #options: RunOptions & { readonly lockTimeout: number };
  readonly #ledger: LedgerWriter;
  readonly #planner: RunPlanner;
  readonly #transaction: RunTransaction;
  #remaining = 0;

  constructor(
    connection: Connection,
    session: SessionState,
    entries: readonly LedgerEntry[],
    run: Run,
    options: RunOptions & { readonly lockTimeout: number },
  ) {
    this.#connection = connection;
    this.#session = session;
    this.#run = run;
    this.#options = options;
    this.#ledger = new LedgerWriter(connection.dialect.sql, entries);
    this.#planner = new RunPlanner(connection.dialect, run, options.online ?? true);
    this.#transaction = new RunTransaction(connection);
  }

  async execute(): Promise<void> {
    const { tasks } = this.#run;
    await this.#connection.setLockTimeout(this.#options.lockTimeout);
    for (const [at, task] of tasks.entries()) {
      this.#remaining = tasks.length - at - 1;
      try {
        await this.#runTask(task);
        this.#transaction.afterCommit(() => this.#options.onEvent?.({ kind: 'done', changeset: task.entry.id }));
        const fileGoesOn = tasks[at + 1]?.entry.file === task.entry.file;
        if (!fileGoesOn || !this.#connection.dialect.transactionalDdl) await this.#transaction.commit();
      } catch (error) {
        await this.#transaction.rollBack();
        throw await explainFailure(this.#connection, task, error);
      }
    }
  }

  async #runTask(task: Task): Promise<void> {
    const connection = this.#connection;
    const journal = new Journal(connection, this.#transaction, this.#ledger, task);
    let interrupted = await findInterrupted(connection, this.#ledger, task);
    if (interrupted) await connection.execute(interrupted.cleanUp);
    if (interrupted && stepsAlreadyRun(interrupted).length === 0) interrupted = undefined;
    await this.#session.resume(task, interrupted);

    for (const segment of this.#planner.segments(task.changes, task.entry.progress?.changes ?? 0)) {
      if (segment.kind === 'sql') this.#session.track(segment.steps);
      else await this.#resetSession(journal);
      await this.#runSegment(task, segment, journal, interrupted);
      interrupted = undefined;
    }
    if (interrupted) await resumePlan(connection, task, undefined, interrupted);
    await this.#resetSession(journal);
    await journal.finish();
  }

  async #resetSession(journal: Journal): Promise<void> {
    if (this.#session.wasSetOutsideTransaction && this.#transaction.isOpen) await journal.commit();
    await this.#session.reset();
  }

  async #runSegment(
    task: Task,
    segment: RunSegment,
    journal: Journal,
    interrupted: InterruptedSegment | undefined,
  ): Promise<void> {
    const [connection, transaction] = [this.#connection, this.#transaction];
    const { plan, checks } = interrupted
      ? await resumePlan(connection, task, segment, interrupted)
      : await this.#plan(segment);
    journal.beginSegment(segment, plan, interrupted?.position ?? { steps: 0 });

    const rowChecks = [...checks, ...this.#extraRowChecks(segment, interrupted)];
    const next = plan.steps[journal.position.steps];
    if (next && sharesTransaction(next, connection.dialect)) {
      await transaction.begin();
      await connection.execute(lockStatementsFor(rowChecks));
    }
    await runRowChecks(connection, rowChecks, task);

    const { lockTimeout, batchSize = defaultBatchSize, onEvent } = this.#options;
    const onStep = (done: number): void =>
      onEvent?.({ kind: 'step', changeset: task.entry.id, done, total: plan.steps.length, remaining: this.#remaining });
    await runSteps(plan, { connection, transaction, journal, lockTimeout, batchSize, onStep });
    await journal.endSegment(segment, await observe(connection, segment, plan));
  }

  async #plan(
    segment: RunSegment,
  ): Promise<{ readonly plan: SegmentPlan; readonly checks: readonly HintedRowCheck[] }> {
    const connection = this.#connection;
    if (segment.kind === 'sql') {
      const parts = await partsOn(connection, segment.toIntrospect);
      return { plan: { ...planRunSegment(segment, connection.dialect), parts }, checks: [] };
    }
    const plan = planRunSegment(segment, connection.dialect, await introspectNamed(connection, segment.toIntrospect));
    return { plan, checks: plan.checks };
  }

  #extraRowChecks(segment: RunSegment, interrupted: InterruptedSegment | undefined): HintedRowCheck[] {
    if (segment.kind === 'sql') return [];
    const rowChecks = this.#run.extraRowChecks?.(segment.stored.transition) ?? [];
    return stillValid(
      rowChecks,
      interrupted ? stepsAlreadyRun(interrupted) : [],
      segment.transition,
      this.#connection.dialect,
    );
  }
}
