import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Batches, Step } from '../../../dialects/api/plan.js';
import { keyOf } from '../../model/lookup.js';
import type { Journal } from '../ledger/journal.js';
import { abandonedIndexes, fingerprint } from '../ledger/observe.js';
import { nextBatch } from './batches.js';
import type { Work } from './planner.js';
import type { Transaction } from './transaction.js';

/** Enough to make round trips negligible, and few enough to keep the progress bar moving. */
const stepsPerRoundTrip = 200;

export interface StepContext {
  readonly connection: Connection;
  readonly transaction: Transaction;
  readonly journal: Journal;
  readonly lockTimeout: number;
  readonly batchSize: number;
  readonly onStep: (done: number) => void;
}

/** Whether a step can be in one transaction with the steps around it. */
export function sharesTransaction(step: Step, { dialect }: Connection): boolean {
  return dialect.transactionalDdl && !step.standalone;
}

/** Whether a step would take a transaction that has touched `subjects` past the engine's limit. */
export function isOneTooMany({ subject }: Step, subjects: ReadonlySet<string>, dialect: Dialect): boolean {
  return subject !== undefined && subjects.size >= dialect.tablesPerTransaction && !subjects.has(keyOf(subject));
}

/** Runs a plan from the journal's position on. It may leave a transaction open for what follows. */
export async function runSteps(work: Work, context: StepContext): Promise<void> {
  const { connection, journal, transaction } = context;
  for (let step = work.steps[journal.position.steps]; step; step = work.steps[journal.position.steps]) {
    context.onStep(journal.position.steps);
    if (sharesTransaction(step, connection)) {
      await runShared(work.steps, context);
      continue;
    }
    if (transaction.isOpen) await journal.commit();
    if (step.batches) await runBatch(step.batches, context);
    else if (step.rowsOnly) await runWithEntry(step, context);
    else await runAlone(step, work, context);
  }
}

async function runShared(steps: readonly Step[], { connection, transaction, journal }: StepContext): Promise<void> {
  await transaction.begin();
  const first = journal.position.steps;
  const { subjects } = transaction;
  const statements: string[] = [];
  let full = false;
  for (const step of steps.slice(first, first + stepsPerRoundTrip)) {
    full = isOneTooMany(step, subjects, connection.dialect);
    if (full || step.standalone) break;
    if (step.subject) subjects.add(keyOf(step.subject));
    statements.push(step.sql);
  }
  await connection.execute(statements);
  journal.position = { steps: first + statements.length };
  if (full) await journal.commit();
}

async function runWithEntry(step: Step, { connection, transaction, journal }: StepContext): Promise<void> {
  await transaction.begin();
  await connection.execute([step.sql]);
  journal.position = { steps: journal.position.steps + 1 };
  await journal.commit();
}

async function runBatch(batches: Batches, { connection, transaction, journal, batchSize }: StepContext): Promise<void> {
  const { steps, cursor } = journal.position;
  const { sql, end } = await nextBatch(connection, batches, cursor, batchSize);
  await transaction.begin();
  await connection.execute([sql]);
  journal.position = end ? { steps, cursor: end } : { steps: steps + 1 };
  await journal.commit();
}

/** The step and its record cannot commit together, so the ledger first says that its outcome is in doubt. */
async function runAlone(step: Step, work: Work, context: StepContext): Promise<void> {
  const { connection, transaction, journal } = context;
  const { steps } = journal.position;
  const before = work.handWritten && (await fingerprint(connection, step, work));
  journal.position = { steps, inDoubt: true, fingerprint: before };
  await journal.commit();

  // A concurrent build waits for old transactions without being in anyone's way, and a timeout would waste it.
  const waitsFreely = connection.dialect.transactionalDdl && (work.handWritten || step.cost?.blocks === 'nothing');
  if (waitsFreely) await connection.setLockTimeout(undefined);
  // A procedure call may well change only rows, and then it can commit with its record after all.
  if (work.handWritten && !connection.dialect.transactionalDdl) await transaction.begin();
  try {
    await connection.execute([step.sql]);
  } catch (error) {
    await transaction.rollBack();
    // If this fails too, the step stays in doubt and the next run cleans up.
    if (error instanceof StatementError && error.reason !== 'disconnected')
      await withdraw(step, work, context).catch(() => {});
    throw error;
  }
  if (waitsFreely) await connection.setLockTimeout(context.lockTimeout);

  journal.position = { steps: steps + 1 };
  const next = work.steps[steps + 1];
  const nextRecordsIt =
    next && !work.handWritten && !next.batches && !next.rowsOnly && !sharesTransaction(next, connection);
  if (!nextRecordsIt) await journal.commit();
}

async function withdraw({ cleanUp }: Step, work: Work, { connection, journal }: StepContext): Promise<void> {
  await connection.execute(cleanUp ? [cleanUp] : await abandonedIndexes(connection, work));
  journal.position = { steps: journal.position.steps };
  await journal.commit();
}
