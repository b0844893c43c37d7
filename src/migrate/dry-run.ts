import type { Connection } from '../../dialects/api/connection.js';
import type { Step } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import { noObservations, type Observations } from '../drift/observations.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { keyOf } from '../model/lookup.js';
import type { Entry } from './ledger/entry.js';
import { inspect } from './ledger/observe.js';
import { LedgerWriter } from './ledger/table.js';
import { Planner, planSegment, type Segment } from './run/planner.js';
import { findLeftover, type Leftover, resumeWork, standing } from './run/resume.js';
import { runChecks } from './run/row-checks.js';
import { settingsToResume } from './run/session-state.js';
import { isOneTooMany, sharesTransaction } from './run/steps.js';
import { completion, type Run, type Task, titleOf } from './run/task.js';

export interface DryRun {
  /** For the engine's own client. It keeps the ledger too, so `migrate` has nothing to do after it. */
  readonly script: string;
  readonly warnings: readonly Diagnostic[];
}

/** What a run would send, with the row checks that can be made now. Only reads. */
export async function dryRun(
  connection: Connection,
  entries: readonly Entry[] | undefined,
  agenda: Run,
  online: boolean,
): Promise<DryRun> {
  if (agenda.jobs.length === 0) return { script: '', warnings: agenda.warnings };
  const { dialect } = connection;
  const ledger = new LedgerWriter(dialect.sql, entries);
  const planner = new Planner(dialect, agenda, online);
  const foresight = new Foresight(connection);
  const script = new Script(connection, entries ? [] : ledger.create());

  for (const [at, job] of agenda.jobs.entries()) {
    script.heading(titleOf(job));
    let leftover = await findLeftover(connection, ledger, job);
    script.add((leftover?.cleanUp ?? []).map((sql) => ({ sql, standalone: true })));
    if (leftover && standing(leftover).length === 0) leftover = undefined;
    script.add(settingsToResume(job, leftover, dialect));
    for (const segment of planner.segments(job.changes, job.entry.progress?.changes ?? 0)) {
      script.add(await foresight.stepsOf(job, segment, leftover));
      leftover = undefined;
    }
    const forget = job.entry.progress ? [ledger.forgetPlan()] : [];
    const notes: Observations = { ...(job.entry.progress?.notes ?? noObservations), unseen: true };
    script.add([...forget, ...completion(job, notes, ledger)].map((sql) => ({ sql })));
    if (agenda.jobs[at + 1]?.entry.file !== job.entry.file) script.commit();
  }
  return { script: dialect.script(script.statements), warnings: [...agenda.warnings, ...foresight.warnings()] };
}

/** Plans segments against a database that the segments before them have not really changed. */
class Foresight {
  readonly #connection: Connection;
  readonly #changed = new Set<string>();
  readonly #unchecked = new Set<Task>();
  #afterSql = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async stepsOf(job: Task, segment: Segment, leftover: Leftover | undefined): Promise<readonly Step[]> {
    const steps = leftover ? await this.#remaining(job, segment, leftover) : await this.#planned(job, segment);
    if (segment.kind === 'schema') this.#follow(segment.transition);
    else this.#afterSql ||= steps.length > 0;
    return steps;
  }

  warnings(): Diagnostic[] {
    return [...this.#unchecked].map((job) => ({
      severity: 'warning',
      message: `${titleOf(job)} builds on what comes before it, so a dry run cannot check its rows or see what was added to its tables by hand`,
      hint: 'a real run does both',
    }));
  }

  async #planned(job: Task, segment: Segment): Promise<readonly Step[]> {
    if (segment.kind === 'sql') return segment.steps;
    const connection = this.#connection;
    const visible = !segment.inspects.some((name) => this.#changed.has(keyOf(name)));
    const live = visible ? await inspect(connection, segment.inspects) : undefined;
    const { steps, checks } = planSegment(segment, connection.dialect, live);
    if (live && !this.#afterSql) await runChecks(connection, checks, job);
    else if (segment.inspects.length > 0 && (!visible || checks.length > 0)) this.#unchecked.add(job);
    return steps;
  }

  async #remaining(job: Task, segment: Segment, leftover: Leftover): Promise<readonly Step[]> {
    // The whole statement would rewrite again the rows that the batches have done.
    if (leftover.position.cursor) {
      throw new HopeDbError(`${titleOf(job)} stopped while it rewrote rows in batches, which a script cannot finish`, {
        hint: 'run the command without --dry-run',
      });
    }
    const { work, checks } = await resumeWork(this.#connection, job, segment, leftover);
    await runChecks(this.#connection, checks, job);
    return work.steps.slice(leftover.position.steps);
  }

  #follow({ created, altered, dropped, createdViews, droppedViews }: Transition): void {
    const things = [
      ...created.map(({ table }) => table),
      ...altered.flatMap(({ before, after }) => [before, after]),
      ...dropped,
      ...createdViews.map(({ view }) => view),
      ...droppedViews,
    ];
    for (const { name } of things) this.#changed.add(keyOf(name));
  }
}

/** Statements with the transactions that a real run would put around them. */
class Script {
  readonly statements: string[];
  readonly #connection: Connection;
  readonly #subjects = new Set<string>();
  #heading = '';
  #open = false;

  constructor(connection: Connection, opening: readonly string[]) {
    this.#connection = connection;
    this.statements = [...opening];
  }

  heading(text: string): void {
    this.#heading = `-- ${text.replace(/\p{Cc}/gu, ' ')}\n`;
  }

  add(steps: readonly Step[]): void {
    const { dialect } = this.#connection;
    for (const step of steps) {
      const shares = sharesTransaction(step, this.#connection);
      if (!shares || isOneTooMany(step, this.#subjects, dialect)) this.commit();
      if (shares && !this.#open) this.#push('BEGIN');
      this.#open = shares;
      if (step.subject) this.#subjects.add(keyOf(step.subject));
      this.#push(step.sql);
    }
  }

  commit(): void {
    if (this.#open) this.statements.push('COMMIT');
    this.#open = false;
    this.#subjects.clear();
  }

  #push(sql: string): void {
    this.statements.push(`${this.#heading}${sql}`);
    this.#heading = '';
  }
}
