import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Step } from '../../../dialects/api/plan.js';
import { displayName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import { sharesTransaction } from '../../plan/transactions.js';
import type { RowCount } from '../ledger/entry.js';

/** Up to this many rows are counted, which takes milliseconds. Beyond it the engine's statistics are believed. */
const mostCounted = 100_000;

export async function sizeOf(connection: Connection, table: ObjectName): Promise<number> {
  const { sql, rowEstimate } = connection.dialect;
  const everyRow = `SELECT 1 AS one FROM ${sql.qualify(table)}`;
  const [row] = await connection.query(`SELECT COUNT(*) AS count FROM (${everyRow} LIMIT ${mostCounted}) counted`);
  const counted = Number(row?.count);
  if (counted < mostCounted || !rowEstimate) return counted;
  const [explained = {}] = await connection.query(rowEstimate.explain(everyRow));
  return Math.max(counted, rowEstimate.read(explained) || 0);
}

/** Tells the time left from the pace since `start`, so that the pause before a resume does not count. */
export function paceFrom(start: RowCount): (now: RowCount) => number | undefined {
  const began = performance.now();
  return ({ done, total }) => {
    if (done >= total || done === start.done) return undefined;
    const secondsPerRow = (performance.now() - began) / 1000 / (done - start.done);
    return Math.ceil((total - done) * secondsPerRow);
  };
}

/** What takes the time in the step at `first`, or in the transaction that it begins. */
export function activityAt(steps: readonly Step[], first: number, dialect: Dialect): string | undefined {
  const isShared = (step: Step | undefined): boolean => step !== undefined && sharesTransaction(step, dialect);
  let end = first + 1;
  while (isShared(steps[first]) && isShared(steps[end])) end++;
  const together = steps.slice(first, end);
  const { activity, cost, subject } =
    together.find((step) => step.cost?.work === 'rewrite') ??
    together.find((step) => step.activity ?? step.cost?.work === 'scan') ??
    {};
  const verb = activity ?? (cost?.work === 'rewrite' ? 'rewriting' : 'going through the rows of');
  return subject ? `${verb} ${unmarked(displayName(subject))}` : activity;
}
