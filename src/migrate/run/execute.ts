import type { Connection } from '../../../dialects/api/connection.js';
import type { Check } from '../../plan/data-loss.js';
import type { Entry } from '../ledger/entry.js';
import { Journal } from '../ledger/journal.js';
import { inspect, observe, partsOn } from '../ledger/observe.js';
import { LedgerWriter } from '../ledger/table.js';
import type { RunOptions } from '../options.js';
import { explainFailure } from './failure.js';
import { Planner, planSegment, type Segment, type Work } from './planner.js';
import { findLeftover, type Leftover, resumeWork, standing } from './resume.js';
import { runChecks, stillValid } from './row-checks.js';
import type { SessionState } from './session-state.js';
import { runSteps, sharesTransaction } from './steps.js';
import type { Run, Task } from './task.js';
import { Transaction } from './transaction.js';

const defaultBatchSize = 5000;

/** One attempt at an agenda, by the holder of the lock. */
export class Execution {
  readonly #connection: Connection;
  readonly #session: SessionState;
  readonly #agenda: Run;
  readonly #options: RunOptions & { readonly lockTimeout: number };
  readonly #ledger: LedgerWriter;
  readonly #planner: Planner;
  readonly #transaction: Transaction;
  #remaining = 0;

  constructor(
    connection: Connection,
    session: SessionState,
    entries: readonly Entry[],
    agenda: Run,
    options: RunOptions & { readonly lockTimeout: number },
  ) {
    this.#connection = connection;
    this.#session = session;
    this.#agenda = agenda;
    this.#options = options;
    this.#ledger = new LedgerWriter(connection.dialect.sql, entries);
    this.#planner = new Planner(connection.dialect, agenda, options.online ?? true);
    this.#transaction = new Transaction(connection);
  }

  async run(): Promise<void> {
    const { jobs } = this.#agenda;
    await this.#connection.setLockTimeout(this.#options.lockTimeout);
    for (const [at, job] of jobs.entries()) {
      this.#remaining = jobs.length - at - 1;
      try {
        await this.#runJob(job);
        this.#transaction.afterCommit(() => this.#options.onEvent?.({ kind: 'done', changeset: job.entry.id }));
        const fileGoesOn = jobs[at + 1]?.entry.file === job.entry.file;
        if (!fileGoesOn || !this.#connection.dialect.transactionalDdl) await this.#transaction.commit();
      } catch (error) {
        await this.#transaction.rollBack();
        throw await explainFailure(this.#connection, job, error);
      }
    }
  }

  async #runJob(job: Task): Promise<void> {
    const connection = this.#connection;
    const journal = new Journal(connection, this.#transaction, this.#ledger, job);
    let leftover = await findLeftover(connection, this.#ledger, job);
    if (leftover) await connection.execute(leftover.cleanUp);
    if (leftover && standing(leftover).length === 0) leftover = undefined;
    await this.#session.resume(job, leftover);

    for (const segment of this.#planner.segments(job.changes, job.entry.progress?.changes ?? 0)) {
      if (segment.kind === 'sql') this.#session.note(segment.steps);
      else await this.#resetSession(journal);
      await this.#runSegment(job, segment, journal, leftover);
      leftover = undefined;
    }
    if (leftover) await resumeWork(connection, job, undefined, leftover);
    await this.#resetSession(journal);
    await journal.finish();
  }

  async #resetSession(journal: Journal): Promise<void> {
    if (this.#session.wasSetAlone && this.#transaction.isOpen) await journal.commit();
    await this.#session.reset();
  }

  async #runSegment(job: Task, segment: Segment, journal: Journal, leftover: Leftover | undefined): Promise<void> {
    const [connection, transaction] = [this.#connection, this.#transaction];
    const { work, checks } = leftover
      ? await resumeWork(connection, job, segment, leftover)
      : await this.#plan(segment);
    journal.beginSegment(segment, work, leftover?.position ?? { steps: 0 });

    const all = [...checks, ...this.#guards(segment, leftover)];
    const next = work.steps[journal.position.steps];
    if (next && sharesTransaction(next, connection)) {
      await transaction.begin();
      await connection.execute([...new Set(all.flatMap(({ lock }) => lock ?? []))]);
    }
    await runChecks(connection, all, job);

    const { lockTimeout, batchSize = defaultBatchSize, onEvent } = this.#options;
    const onStep = (done: number): void =>
      onEvent?.({ kind: 'step', changeset: job.entry.id, done, total: work.steps.length, remaining: this.#remaining });
    await runSteps(work, { connection, transaction, journal, lockTimeout, batchSize, onStep });
    await journal.endSegment(segment, await observe(connection, segment, work));
  }

  async #plan(segment: Segment): Promise<{ readonly work: Work; readonly checks: readonly Check[] }> {
    const connection = this.#connection;
    if (segment.kind === 'sql') {
      const parts = await partsOn(connection, segment.inspects);
      return { work: { ...planSegment(segment, connection.dialect, undefined), parts }, checks: [] };
    }
    const work = planSegment(segment, connection.dialect, await inspect(connection, segment.inspects));
    return { work, checks: work.checks };
  }

  #guards(segment: Segment, leftover: Leftover | undefined): Check[] {
    if (segment.kind === 'sql') return [];
    const guards = this.#agenda.guards?.(segment.stored.transition) ?? [];
    return stillValid(guards, leftover ? standing(leftover) : [], segment.transition);
  }
}
