import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Step } from '../../../dialects/api/plan.js';
import { type Change, isSqlChange } from '../../diff/change.js';
import { HopeDbError } from '../../errors.js';
import { maySetSession, stepsOf } from '../../plan/hand-written.js';
import { type Leftover, standing } from './resume.js';
import { type Task, titleOf } from './task.js';

/**
 * What hand-written SQL does to the session of one run. Its settings last until the next schema change or the end of
 * its changeset, whether or not the run was interrupted in between.
 */
export class SessionState {
  readonly #connection: Connection;
  readonly #begun = new Set<string>();
  #isSet = false;
  #wasSetAlone = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Whether a setting was made outside a transaction, and so can only be taken back outside one. */
  get wasSetAlone(): boolean {
    return this.#wasSetAlone;
  }

  /** Makes again the settings of a job that another session began. */
  async resume(job: Task, leftover: Leftover | undefined): Promise<void> {
    if (this.#begun.has(job.entry.id)) return;
    const settings = settingsToResume(job, leftover, this.#connection.dialect);
    this.#begun.add(job.entry.id);
    this.note(settings);
    await this.#connection.execute(settings.map(({ sql }) => sql));
  }

  /** To be called with hand-written statements before they run. */
  note(steps: readonly Step[]): void {
    const settings = steps.filter(maySetSession);
    this.#isSet ||= settings.length > 0;
    this.#wasSetAlone ||= settings.some(({ standalone }) => standalone);
  }

  async reset(): Promise<void> {
    if (this.#isSet) await this.#connection.resetSession();
    this.#isSet = this.#wasSetAlone = false;
  }
}

/** Throws if the rest of the job reads what only the session that began it knew. */
export function settingsToResume(job: Task, leftover: Leftover | undefined, dialect: Dialect): Step[] {
  const { progress } = job.entry;
  if (!progress) return [];
  const steps = (changes: readonly Change[]): Step[] => changes.flatMap((change) => stepsOf(change, dialect));
  const texts = (some: readonly Step[]): string[] => some.map(({ sql }) => sql);
  const done = job.changes.slice(0, progress.changes);
  const begun = leftover?.work.handWritten ? standing(leftover) : [];

  const remaining = steps(job.changes.slice(progress.changes)).slice(begun.length);
  const lost = dialect.session.lostState(texts([...steps(done), ...begun]), texts(remaining));
  if (lost !== undefined) {
    throw new HopeDbError(`${titleOf(job)} is half done, and what is left of it reads ${lost}`, {
      place: job.place,
      details: ['That value was lost with the session of the earlier run.'],
      hint: `give it a value again, or replace it, before this statement:\n${remaining[0]?.sql}`,
    });
  }
  const stretch = [...steps(done.slice(done.findLastIndex((change) => !isSqlChange(change)) + 1)), ...begun];
  const settings = new Set(dialect.session.settingsAmong(texts(stretch)));
  return stretch.filter(({ sql }) => settings.has(sql));
}
