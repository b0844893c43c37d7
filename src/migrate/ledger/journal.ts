import { gunzipSync, gzipSync } from 'node:zlib';
import type { Connection } from '../../../dialects/api/connection.js';
import { digestOf } from '../../drift/digest.js';
import { joinObservations, noObservations, type Observations } from '../../drift/observations.js';
import { HopeDbError } from '../../errors.js';
import { tablesOfLedger } from '../../model/ledger-names.js';
import type { RunSegment, SegmentPlan } from '../run/planner.js';
import { completionSql, type Task } from '../run/task.js';
import type { RunTransaction } from '../run/transaction.js';
import { hasBegun, type LedgerEntry, type Progress } from './entry.js';
import type { LedgerWriter } from './table.js';

/** Well under the smallest packet limit that servers ship with. */
const planPartLength = 500_000;

/** Where a task stands within the plan of one segment. */
export type StepPosition = Pick<Progress, 'steps' | 'inDoubt' | 'fingerprint' | 'cursor' | 'rows'>;

export interface SavedPlan extends SegmentPlan {
  /** Of the segment's changes, to tell whether they were corrected since. */
  readonly digest: string;
}

/** Keeps one task's ledger row true: whatever is committed, the row that is committed with it says so. */
export class Journal {
  position: StepPosition;
  readonly #connection: Connection;
  readonly #transaction: RunTransaction;
  readonly #ledger: LedgerWriter;
  readonly #task: Task;
  readonly #overwritten?: LedgerEntry;
  #changes: number;
  #digest?: string;
  #observations: Observations;
  #unsavedPlan?: () => SavedPlan;
  #hasSavedPlan: boolean;

  constructor(connection: Connection, transaction: RunTransaction, ledger: LedgerWriter, task: Task) {
    this.#connection = connection;
    this.#transaction = transaction;
    this.#ledger = ledger;
    this.#task = task;
    const { progress } = task.entry;
    const row = ledger.entry(task.entry.position);
    this.#overwritten = row?.state === 'applied' && task.entry.replaces ? row : progress?.overwritten;
    this.position = { steps: 0 };
    this.#changes = progress?.changes ?? 0;
    this.#observations = progress?.notes ?? noObservations;
    this.#hasSavedPlan = progress !== undefined;
  }

  beginSegment({ changes }: RunSegment, plan: SegmentPlan, position: StepPosition): void {
    this.#unsavedPlan = () => ({ ...plan, digest: digestOf(changes) });
    this.position = position;
  }

  async endSegment({ changes }: RunSegment, observations: Observations): Promise<void> {
    this.#changes += changes.length;
    this.#digest = undefined;
    this.#observations = joinObservations(this.#observations, observations);
    this.#unsavedPlan = undefined;
    this.position = { steps: 0 };
    const goesOn = this.#changes < this.#task.changes.length;
    if (goesOn && this.#hasSavedPlan && !this.#transaction.isOpen) await this.commit();
  }

  /** Records the position, and commits it together with whatever the open transaction did. */
  async commit(): Promise<void> {
    this.#digest ??= digestOf(this.#task.changes.slice(0, this.#changes));
    const progress: Progress = {
      ...this.position,
      changes: this.#changes,
      digest: this.#digest,
      notes: this.#observations,
      overwritten: this.#overwritten,
    };
    if (hasBegun(progress) || this.#hasSavedPlan) {
      const { entry } = this.#task;
      const notes = this.#ledger.entry(entry.position)?.notes ?? entry.notes;
      const save = this.#unsavedPlan ? this.#ledger.savePlan(encode(this.#unsavedPlan())) : [];
      if (save.length > 0) await this.#transaction.begin();
      await this.#connection.execute([...save, this.#ledger.put({ ...entry, notes, progress })]);
      this.#unsavedPlan = undefined;
      this.#hasSavedPlan = true;
    }
    await this.#transaction.commit();
  }

  /** Records the task as complete, in a transaction that the caller commits. */
  async finish(): Promise<void> {
    await this.#transaction.begin();
    const forget = this.#hasSavedPlan ? [this.#ledger.forgetPlan()] : [];
    await this.#connection.execute([...forget, ...completionSql(this.#task, this.#observations, this.#ledger)]);
  }
}

export async function loadSavedPlan(connection: Connection, ledger: LedgerWriter): Promise<SavedPlan> {
  const parts = await connection.query<{ plan: string }>(ledger.selectPlan());
  try {
    return JSON.parse(gunzipSync(Buffer.from(parts.map(({ plan }) => plan).join(''), 'base64')).toString());
  } catch {
    throw new HopeDbError(
      `the plan of the unfinished changeset is missing from ${tablesOfLedger(connection.openedWith?.ledger).plan}`,
      {
        hint: 'restore that table from a backup',
      },
    );
  }
}

function encode(plan: SavedPlan): string[] {
  const text = gzipSync(JSON.stringify(plan), { level: 1 }).toString('base64');
  return Array.from({ length: Math.ceil(text.length / planPartLength) }, (_, part) =>
    text.slice(part * planPartLength, (part + 1) * planPartLength),
  );
}
