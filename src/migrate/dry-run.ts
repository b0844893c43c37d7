import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { Step } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import { noObservations, type Observations } from '../drift/observations.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { keyOf } from '../model/lookup.js';
import { sharesTransaction, TableQuota } from '../plan/transactions.js';
import type { LedgerEntry } from './ledger/entry.js';
import { introspectNamed } from './ledger/observe.js';
import { LedgerWriter } from './ledger/table.js';
import { planRunSegment, RunPlanner, type RunSegment } from './run/planner.js';
import { findInterrupted, type InterruptedSegment, resumePlan, stepsAlreadyRun } from './run/resume.js';
import { runRowChecks } from './run/row-checks.js';
import { settingsToResume } from './run/session-state.js';
import { completionSql, type Run, type Task, titleOf } from './run/task.js';

export interface DryRun {
  /** For the engine's own client. It keeps the ledger too, so `migrate` has nothing to do after it. */
  readonly script: string;
  readonly warnings: readonly Diagnostic[];
}

/** What a run would send, with the row checks that can be made now. Only reads. */
export async function dryRun(
  connection: Connection,
  entries: readonly LedgerEntry[] | undefined,
  run: Run,
  online: boolean,
): Promise<DryRun> {
  if (run.tasks.length === 0) return { script: '', warnings: run.warnings };
  const { dialect } = connection;
  const ledger = new LedgerWriter(dialect.sql, entries);
  const planner = new RunPlanner(dialect, run, online);
  const dryRunPlanner = new DryRunPlanner(connection);
  const script = new DryRunScript(dialect, entries ? [] : ledger.create());

  for (const [at, task] of run.tasks.entries()) {
    script.heading(titleOf(task));
    let interrupted = await findInterrupted(connection, ledger, task);
    script.add((interrupted?.cleanUp ?? []).map((sql) => ({ sql, standalone: true })));
    if (interrupted && stepsAlreadyRun(interrupted).length === 0) interrupted = undefined;
    script.add(settingsToResume(task, interrupted, dialect));
    for (const segment of planner.segments(task.changes, task.entry.progress?.changes ?? 0)) {
      script.add(await dryRunPlanner.stepsOf(task, segment, interrupted));
      interrupted = undefined;
    }
    const forget = task.entry.progress ? [ledger.forgetPlan()] : [];
    const observations: Observations = { ...(task.entry.progress?.notes ?? noObservations), unseen: true };
    script.add([...forget, ...completionSql(task, observations, ledger)].map((sql) => ({ sql })));
    if (run.tasks[at + 1]?.entry.file !== task.entry.file) script.commit();
  }
  return { script: dialect.script(script.statements), warnings: [...run.warnings, ...dryRunPlanner.warnings()] };
}

/** Plans segments without running them, so it cannot introspect or check a table that an earlier one changes. */
class DryRunPlanner {
  readonly #connection: Connection;
  readonly #changed = new Set<string>();
  readonly #unchecked = new Set<Task>();
  #afterSql = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async stepsOf(
    task: Task,
    segment: RunSegment,
    interrupted: InterruptedSegment | undefined,
  ): Promise<readonly Step[]> {
    const steps = interrupted ? await this.#remaining(task, segment, interrupted) : await this.#planned(task, segment);
    if (segment.kind === 'transition') this.#follow(segment.transition);
    else this.#afterSql ||= steps.length > 0;
    return steps;
  }

  warnings(): Diagnostic[] {
    return [...this.#unchecked].map((task) => ({
      severity: 'warning',
      message: `${titleOf(task)} builds on what comes before it, so a dry run cannot check its rows or see what was added to its tables by hand`,
      hint: 'a real run does both',
    }));
  }

  async #planned(task: Task, segment: RunSegment): Promise<readonly Step[]> {
    if (segment.kind === 'sql') return segment.steps;
    const connection = this.#connection;
    const visible = !segment.toIntrospect.some((name) => this.#changed.has(keyOf(name)));
    const catalog = visible ? await introspectNamed(connection, segment.toIntrospect) : undefined;
    const { steps, checks } = planRunSegment(segment, connection.dialect, catalog);
    if (catalog && !this.#afterSql) await runRowChecks(connection, checks, task);
    else if (segment.toIntrospect.length > 0 && (!visible || checks.length > 0)) this.#unchecked.add(task);
    return steps;
  }

  async #remaining(task: Task, segment: RunSegment, interrupted: InterruptedSegment): Promise<readonly Step[]> {
    // The whole statement would rewrite again the rows that the batches have done.
    if (interrupted.position.cursor) {
      throw new HopeDbError(`${titleOf(task)} stopped while it rewrote rows in batches, which a script cannot finish`, {
        hint: 'run the command without --dry-run',
      });
    }
    const { plan, checks } = await resumePlan(this.#connection, task, segment, interrupted);
    await runRowChecks(this.#connection, checks, task);
    return plan.steps.slice(interrupted.position.steps);
  }

  #follow({ created, altered, dropped, createdViews, droppedViews }: Transition): void {
    const objects = [
      ...created.map(({ table }) => table),
      ...altered.flatMap(({ before, after }) => [before, after]),
      ...dropped,
      ...createdViews.map(({ view }) => view),
      ...droppedViews,
    ];
    for (const { name } of objects) this.#changed.add(keyOf(name));
  }
}

/** Statements with the transactions that a real run would put around them. */
class DryRunScript {
  readonly statements: string[];
  readonly #dialect: Dialect;
  readonly #quota: TableQuota;
  #heading = '';
  #open = false;

  constructor(dialect: Dialect, opening: readonly string[]) {
    this.#dialect = dialect;
    this.#quota = new TableQuota(dialect);
    this.statements = [...opening];
  }

  heading(text: string): void {
    this.#heading = `-- ${text.replace(/\p{Cc}/gu, ' ')}\n`;
  }

  add(steps: readonly Step[]): void {
    for (const step of steps) {
      const shares = sharesTransaction(step, this.#dialect);
      if (!shares || !this.#quota.admit(step)) {
        this.commit();
        this.#quota.admit(step);
      }
      if (shares && !this.#open) this.#push('BEGIN');
      this.#open = shares;
      this.#push(step.sql);
    }
  }

  commit(): void {
    if (this.#open) this.statements.push('COMMIT');
    this.#open = false;
    this.#quota.reset();
  }

  #push(sql: string): void {
    this.statements.push(`${this.#heading}${sql}`);
    this.#heading = '';
  }
}
