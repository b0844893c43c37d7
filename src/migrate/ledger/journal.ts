import { gunzipSync, gzipSync } from 'node:zlib';
import type { Connection } from '../../../dialects/api/connection.js';
import { digestOf } from '../../drift/digest.js';
import { joinObservations, noObservations, type Observations } from '../../drift/observations.js';
import { HopeDbError } from '../../errors.js';
import type { Segment, Work } from '../run/planner.js';
import { completion, type Task } from '../run/task.js';
import type { Transaction } from '../run/transaction.js';
import { hasBegun, type Progress } from './entry.js';
import type { LedgerWriter } from './table.js';

/** Well under the smallest packet limit that servers ship with. */
const planPartLength = 500_000;

/** Where a job stands within the plan of one segment. */
export type Position = Pick<Progress, 'steps' | 'inDoubt' | 'fingerprint' | 'cursor'>;

export interface SavedWork extends Work {
  /** Of the segment's changes, to tell whether they were corrected since. */
  readonly digest: string;
}

/** Keeps one job's ledger row true: whatever is committed, the row that is committed with it says so. */
export class Journal {
  position: Position;
  readonly #connection: Connection;
  readonly #transaction: Transaction;
  readonly #ledger: LedgerWriter;
  readonly #job: Task;
  #changes: number;
  #digest?: string;
  #notes: Observations;
  #unsavedWork?: () => SavedWork;
  #hasSavedWork: boolean;

  constructor(connection: Connection, transaction: Transaction, ledger: LedgerWriter, job: Task) {
    this.#connection = connection;
    this.#transaction = transaction;
    this.#ledger = ledger;
    this.#job = job;
    const { progress } = job.entry;
    this.position = { steps: 0 };
    this.#changes = progress?.changes ?? 0;
    this.#notes = progress?.notes ?? noObservations;
    this.#hasSavedWork = progress !== undefined;
  }

  beginSegment({ changes }: Segment, work: Work, position: Position): void {
    this.#unsavedWork = () => ({ ...work, digest: digestOf(changes) });
    this.position = position;
  }

  async endSegment({ changes }: Segment, notes: Observations): Promise<void> {
    this.#changes += changes.length;
    this.#digest = undefined;
    this.#notes = joinObservations(this.#notes, notes);
    this.#unsavedWork = undefined;
    this.position = { steps: 0 };
    const goesOn = this.#changes < this.#job.changes.length;
    if (goesOn && this.#hasSavedWork && !this.#transaction.isOpen) await this.commit();
  }

  /** Records the position, and commits it together with whatever the open transaction did. */
  async commit(): Promise<void> {
    this.#digest ??= digestOf(this.#job.changes.slice(0, this.#changes));
    const progress: Progress = { ...this.position, changes: this.#changes, digest: this.#digest, notes: this.#notes };
    if (hasBegun(progress) || this.#hasSavedWork) {
      const { entry } = this.#job;
      const notes = this.#ledger.entry(entry.position)?.notes ?? entry.notes;
      const plan = this.#unsavedWork ? this.#ledger.savePlan(encode(this.#unsavedWork())) : [];
      if (plan.length > 0) await this.#transaction.begin();
      await this.#connection.execute([...plan, this.#ledger.put({ ...entry, notes, progress })]);
      this.#unsavedWork = undefined;
      this.#hasSavedWork = true;
    }
    await this.#transaction.commit();
  }

  /** Records the job as complete, in a transaction that the caller commits. */
  async finish(): Promise<void> {
    await this.#transaction.begin();
    const forget = this.#hasSavedWork ? [this.#ledger.forgetPlan()] : [];
    await this.#connection.execute([...forget, ...completion(this.#job, this.#notes, this.#ledger)]);
  }
}

export async function loadWork(connection: Connection, ledger: LedgerWriter): Promise<SavedWork> {
  const parts = await connection.query<{ plan: string }>(ledger.selectPlan());
  try {
    return JSON.parse(gunzipSync(Buffer.from(parts.map(({ plan }) => plan).join(''), 'base64')).toString());
  } catch {
    throw new HopeDbError('the plan of the unfinished changeset is missing from hope_db_plan', {
      hint: 'restore that table from a backup',
    });
  }
}

function encode(work: SavedWork): string[] {
  const text = gzipSync(JSON.stringify(work), { level: 1 }).toString('base64');
  return Array.from({ length: Math.ceil(text.length / planPartLength) }, (_, part) =>
    text.slice(part * planPartLength, (part + 1) * planPartLength),
  );
}
