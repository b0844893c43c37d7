import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { Step } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import { noObservations, type Observations } from '../drift/observations.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { keyOf } from '../model/lookup.js';
import type { ObjectName } from '../model/schema.js';
import { sharesTransaction, TableQuota } from '../plan/transactions.js';
import { withObjects } from './adoption/index.js';
import { introspectNamed } from './ledger/observe.js';
import { LedgerWriter, readLedger } from './ledger/table.js';
import { blockingWarnings } from './run/blocking.js';
import { planRunSegment, RunPlanner, type RunSegment, type Way } from './run/planner.js';
import { findInterrupted, type InterruptedSegment, resumePlan, stepsAlreadyRun } from './run/resume.js';
import { runRowChecks } from './run/row-checks.js';
import { settingsToResume } from './run/session-state.js';
import { completionSql, type DecideRun, type RunResult, type Task, titleOf } from './run/task.js';

/** What a run would send, with the row checks that can be made now. Only reads. */
export async function dryRun(connection: Connection, decide: DecideRun, way: Partial<Way>): Promise<RunResult> {
  const entries = await readLedger(connection);
  const run = await decide(entries ?? []);
  const done = run.tasks.map(({ entry }) => entry.id);
  if (done.length === 0) return { done, script: '', warnings: run.warnings };
  const { dialect } = connection;
  const ledger = new LedgerWriter(connection, entries);
  const planner = new RunPlanner(dialect, run, way);
  const script = new DryRunScript(dialect, entries ? [] : ledger.create());
  // Nothing runs, so a table that an earlier segment changes can be neither introspected nor checked.
  const changed = new Set<string>();
  const unchecked = new Set<Task>();
  const blocking: Diagnostic[] = [];
  let afterSql = false;

  for (const [at, task] of run.tasks.entries()) {
    script.heading(titleOf(task));
    let interrupted = await findInterrupted(connection, ledger, task);
    script.add((interrupted?.cleanUp ?? []).map((sql) => ({ sql, standalone: true })));
    if (interrupted && stepsAlreadyRun(interrupted).length === 0) interrupted = undefined;
    script.add(settingsToResume(task, interrupted, dialect));
    for (const segment of planner.segments(task)) {
      const steps = await (interrupted ? remainingSteps(connection, task, segment, interrupted) : plan(task, segment));
      script.add(steps);
      blocking.push(...blockingWarnings(steps, task));
      if (segment.kind === 'sql') afterSql ||= steps.length > 0;
      else {
        for (const name of namesChangedBy(segment.transition)) changed.add(keyOf(name));
        // A later row check may need the function or type.
        afterSql ||= segment.objects.arriving.length > 0;
      }
      interrupted = undefined;
    }
    const forget = task.entry.progress ? [ledger.forgetPlan()] : [];
    const observations: Observations = { ...(task.entry.progress?.notes ?? noObservations), unseen: true };
    script.add([...forget, ...completionSql(task, observations, ledger)].map((sql) => ({ sql })));
    if (run.tasks[at + 1]?.entry.file !== task.entry.file) script.commit();
  }
  const warnings = [...run.warnings, ...blocking, ...[...unchecked].map(cannotCheck)];
  return { done, script: dialect.script(script.statements), warnings };

  async function plan(task: Task, segment: RunSegment): Promise<readonly Step[]> {
    if (segment.kind === 'sql') return segment.steps;
    const visible = !segment.toIntrospect.some((name) => changed.has(keyOf(name)));
    const catalog = visible ? await introspectNamed(connection, segment.toIntrospect) : undefined;
    const { steps, checks } = planRunSegment(
      segment,
      dialect,
      visible ? await withObjects(connection, segment, catalog) : undefined,
    );
    if (catalog && !afterSql) await runRowChecks(connection, checks, task);
    else if (segment.toIntrospect.length > 0 && (!visible || checks.length > 0)) unchecked.add(task);
    return steps;
  }
}

function cannotCheck(task: Task): Diagnostic {
  const message = `${titleOf(task)} builds on what comes before it, so a dry run cannot check its rows or see what was added to its tables by hand`;
  return { severity: 'warning', message, hint: 'a real run does both' };
}

async function remainingSteps(
  connection: Connection,
  task: Task,
  segment: RunSegment,
  interrupted: InterruptedSegment,
): Promise<readonly Step[]> {
  // The whole statement would rewrite again the rows that the batches have done.
  if (interrupted.position.cursor) {
    throw new HopeDbError(`${titleOf(task)} stopped while it rewrote rows in batches, which a script cannot finish`, {
      hint: 'run the command without --dry-run',
    });
  }
  const { plan, checks } = await resumePlan(connection, task, segment, interrupted);
  await runRowChecks(connection, checks, task);
  return plan.steps.filter((step, at) => at >= interrupted.position.steps || step.catchesUp);
}

function namesChangedBy({ created, altered, dropped, createdViews, droppedViews }: Transition): ObjectName[] {
  const tables = [...created.map(({ table }) => table), ...altered.flatMap(({ before, after }) => [before, after])];
  return [...tables, ...dropped, ...createdViews.map(({ view }) => view), ...droppedViews].map(({ name }) => name);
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
