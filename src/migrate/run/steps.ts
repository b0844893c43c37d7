import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import type { Batches, RowCheck, Step } from '../../../dialects/api/plan.js';
import { displayName } from '../../model/lookup.js';
import { unmarked } from '../../model/stored-names.js';
import { sharesTransaction } from '../../plan/transactions.js';
import type { Journal } from '../ledger/journal.js';
import { dropInvalidIndexesSql, fingerprint } from '../ledger/observe.js';
import type { BatchProgress } from '../options.js';
import { nextBatch } from './batches.js';
import type { SegmentPlan } from './planner.js';
import { paceFrom, sizeOf } from './progress.js';
import type { RunTransaction } from './transaction.js';

/** Enough to make round trips negligible, and few enough to keep the progress bar moving. */
const stepsPerRoundTrip = 200;

interface StepContext {
  readonly plan: SegmentPlan;
  readonly connection: Connection;
  readonly transaction: RunTransaction;
  readonly journal: Journal;
  readonly lockTimeout: number;
  readonly batchSize: number;
  readonly check: (checks: readonly RowCheck[]) => Promise<void>;
  readonly onStep: (done: number) => void;
  readonly onBatch: (progress: BatchProgress) => void;
}

/** Runs a plan from the journal's position on. It may leave a transaction open for what follows. */
export async function runSteps(context: StepContext): Promise<void> {
  const { plan, connection, journal, transaction } = context;
  for (const { sql, catchesUp } of plan.steps.slice(0, journal.position.steps)) {
    if (!catchesUp) continue;
    await context.check(catchesUp);
    await connection.execute([sql]);
  }
  for (let step = plan.steps[journal.position.steps]; step; step = plan.steps[journal.position.steps]) {
    context.onStep(journal.position.steps);
    if (sharesTransaction(step, connection.dialect)) {
      await runShared(context);
      continue;
    }
    if (transaction.isOpen) await journal.commit();
    if (step.catchesUp) await context.check(step.catchesUp);
    if (step.batches) await runBatches(step.batches, context);
    else if (step.rowsOnly) await runWithLedgerRow(step, context);
    else if (step.skipIf && (await connection.query(step.skipIf)).length > 0) await skip(context);
    else await runAlone(step, context);
  }
}

async function skip({ journal }: StepContext): Promise<void> {
  journal.position = { steps: journal.position.steps + 1 };
  await journal.commit();
}

async function runShared({ plan, connection, transaction, journal }: StepContext): Promise<void> {
  await transaction.begin();
  const first = journal.position.steps;
  const statements: string[] = [];
  let full = false;
  for (const step of plan.steps.slice(first, first + stepsPerRoundTrip)) {
    full = !transaction.quota.admit(step);
    if (full || step.standalone) break;
    statements.push(step.sql);
  }
  await connection.execute(statements);
  journal.position = { steps: first + statements.length };
  if (full) await journal.commit();
}

/** Runs a step that changes only rows. */
async function runWithLedgerRow({ sql }: Step, { connection, transaction, journal }: StepContext): Promise<void> {
  await transaction.begin();
  await connection.execute([sql]);
  journal.position = { steps: journal.position.steps + 1 };
  await journal.commit();
}

/** Runs the batches that remain. Each commits with the key that it reached. */
async function runBatches(batches: Batches, context: StepContext): Promise<void> {
  const { connection, transaction, journal, batchSize } = context;
  const { table, around, rewrite } = batches;
  const { steps } = journal.position;
  let rows = journal.position.rows ?? { done: 0, total: await sizeOf(connection, table) };
  const secondsLeft = paceFrom(rows);
  for (;;) {
    const { sql, end, rows: covered } = await nextBatch(connection, batches, journal.position.cursor, batchSize);
    await transaction.begin();
    await connection.execute(
      [around?.before, sql, rewrite, around?.after].filter((statement) => statement !== undefined),
    );
    const done = rows.done + covered;
    rows = { done, total: end ? Math.max(done, rows.total) : done };
    journal.position = end ? { steps, cursor: end, rows } : { steps: steps + 1 };
    await journal.commit();
    context.onBatch({ table: unmarked(displayName(table)), ...rows, secondsLeft: end ? secondsLeft(rows) : 0 });
    if (!end) return;
    context.onStep(steps);
  }
}

/** The step and its ledger row cannot commit together, so the ledger first says that its outcome is in doubt. */
async function runAlone(step: Step, context: StepContext): Promise<void> {
  const { plan, connection, transaction, journal } = context;
  const { dialect } = connection;
  const { steps } = journal.position;
  const before = plan.handWritten && (await fingerprint(connection, step, plan));
  journal.position = { steps, inDoubt: true, fingerprint: before };
  await journal.commit();

  // PostgreSQL's CREATE INDEX CONCURRENTLY waits for old transactions while blocking nobody. A timeout would waste it.
  const untimed = dialect.untimedStandaloneSteps && (plan.handWritten || step.cost?.blocks === 'nothing');
  if (untimed) await connection.setLockTimeout(undefined);
  // On MySQL a CALL may change only rows, and then it can commit together with the ledger row after all.
  if (plan.handWritten && !dialect.transactionalDdl) await transaction.begin();
  try {
    await connection.execute([step.sql]);
  } catch (error) {
    await transaction.rollBack();
    // If this fails too, the step stays in doubt and the next run cleans up.
    if (error instanceof StatementError && error.reason !== 'disconnected')
      await cleanUpFailed(step, context).catch(() => {});
    throw error;
  }
  if (untimed) await connection.setLockTimeout(context.lockTimeout);

  journal.position = { steps: steps + 1 };
  const next = plan.steps[steps + 1];
  // A next step that runs alone begins by committing the position, which saves a write here.
  const nextRecordsIt =
    next && !plan.handWritten && !next.batches && !next.rowsOnly && !sharesTransaction(next, dialect);
  if (!nextRecordsIt) await journal.commit();
}

async function cleanUpFailed({ cleanUp }: Step, { plan, connection, journal }: StepContext): Promise<void> {
  await connection.execute(cleanUp ? [cleanUp] : await dropInvalidIndexesSql(connection, plan));
  journal.position = { steps: journal.position.steps };
  await journal.commit();
}
