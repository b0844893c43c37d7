import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Step } from '../../../dialects/api/plan.js';
import { type Change, isSqlChange } from '../../diff/change.js';
import { HopeDbError } from '../../errors.js';
import { maySetSession, stepOf, stepsOf } from '../../plan/hand-written.js';
import { type InterruptedSegment, stepsAlreadyRun } from './resume.js';
import { type Task, titleOf } from './task.js';

/**
 * What hand-written SQL does to the session of one run. Its settings last until the next schema change or the end of
 * its changeset, whether or not the run was interrupted in between.
 */
export class SessionState {
  readonly #connection: Connection;
  readonly #begun = new Set<string>();
  #isSet = false;
  #wasSetOutsideTransaction = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Whether a setting was made outside a transaction, and so can only be taken back outside one. */
  get wasSetOutsideTransaction(): boolean {
    return this.#wasSetOutsideTransaction;
  }

  /** Restores the settings of a task that another session began. */
  async resume(task: Task, interrupted: InterruptedSegment | undefined): Promise<void> {
    if (this.#begun.has(task.entry.id)) return;
    const settings = settingsToResume(task, interrupted, this.#connection.dialect);
    this.#begun.add(task.entry.id);
    this.track(settings);
    await this.#connection.execute(settings.map(({ sql }) => sql));
  }

  /** To be called with hand-written statements before they run. */
  track(steps: readonly Step[]): void {
    const settings = steps.filter(maySetSession);
    this.#isSet ||= settings.length > 0;
    this.#wasSetOutsideTransaction ||= settings.some(({ standalone }) => standalone);
  }

  async reset(): Promise<void> {
    if (this.#isSet) await this.#connection.resetSession();
    this.#isSet = this.#wasSetOutsideTransaction = false;
  }
}

/** The settings to repeat in a new session. Throws if the rest of the task reads a value that the old one held. */
export function settingsToResume(task: Task, interrupted: InterruptedSegment | undefined, dialect: Dialect): Step[] {
  const { progress } = task.entry;
  if (!progress) return [];
  const steps = (changes: readonly Change[]): Step[] => changes.flatMap((change) => stepsOf(change, dialect));
  const texts = (some: readonly Step[]): string[] => some.map(({ sql }) => sql);
  const done = task.changes.slice(0, progress.changes);
  const begun = interrupted?.plan.handWritten ? stepsAlreadyRun(interrupted) : [];

  const remaining = steps(task.changes.slice(progress.changes)).slice(begun.length);
  const lost = dialect.session.lostState(texts([...steps(done), ...begun]), texts(remaining));
  if (lost !== undefined) {
    throw new HopeDbError(`${titleOf(task)} is half done, and what is left of it reads ${lost}`, {
      place: task.place,
      details: ['That value was lost with the session of the earlier run.'],
      hint: `give it a value again, or replace it, before this statement:\n${remaining[0]?.sql}`,
    });
  }
  const sinceSchemaChange = [...steps(done.slice(done.findLastIndex((change) => !isSqlChange(change)) + 1)), ...begun];
  return dialect.session.settingsAmong(texts(sinceSchemaChange)).map((sql) => stepOf(sql, dialect));
}
