import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { HopeDbError } from '../../../src/errors.js';
import type { MigrationSession } from './client.js';

const firstPause = 20;
const longestPause = 500;
const secondConnectionWait = 15_000;
// PostgreSQL has transaction_timeout from 17.
const beginHolding = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0;
  SELECT set_config('transaction_timeout', '0', true) WHERE current_setting('transaction_timeout', true) IS NOT NULL`;

/** Advisory locks belong to one database already, so the key need only tell its schemas apart. */
export function lockKey(schema: string): string {
  return `'${createHash('sha256').update(`hope_db:${schema}`).digest().readBigInt64BE()}'::bigint`;
}

export async function withSessionLock<Result>(
  session: MigrationSession,
  key: string,
  work: () => Promise<Result>,
  onWait?: () => void,
): Promise<Result> {
  await poll(() => attempt(session, `pg_try_advisory_lock(${key})`), onWait);
  return work().finally(() => session.cleanUp(`SELECT pg_advisory_unlock(${key})`));
}

/**
 * A pooler keeps a client on one server session only for a transaction, so a second connection holds the lock in one.
 * That transaction has no snapshot while it idles, and so holds up neither VACUUM nor a concurrent index build.
 */
export async function withLockThroughPooler<Result>(
  worker: MigrationSession,
  opening: Promise<MigrationSession>,
  key: string,
  work: (holder: MigrationSession) => Promise<Result>,
  onWait?: () => void,
): Promise<Result> {
  const holder = await needingTwoConnections(opening, () => opening.then((late) => late.end()));
  try {
    await poll(async () => {
      await holder.query(beginHolding);
      if (await attempt(holder, `pg_try_advisory_xact_lock(${key})`)) return true;
      await holder.query('ROLLBACK');
      return false;
    }, onWait);
    await needingTwoConnections(worker.query('SELECT 1'));
    return await work(holder);
  } finally {
    await holder.cleanUp('ROLLBACK');
    await holder.end().catch(() => {});
  }
}

/** A statement that waited in the server would hold a snapshot, which CREATE INDEX CONCURRENTLY waits for. */
async function poll(acquire: () => Promise<boolean>, onWait?: () => void): Promise<void> {
  if (await acquire()) return;
  onWait?.();
  let pause = firstPause;
  do {
    await sleep(pause * (0.5 + Math.random()));
    pause = Math.min(pause * 1.5, longestPause);
  } while (!(await acquire()));
}

async function attempt(session: MigrationSession, call: string): Promise<boolean> {
  const [answer] = await session.query<{ locked: boolean }>(`SELECT ${call} AS locked`);
  return answer?.locked === true;
}

async function needingTwoConnections<Result>(pending: Promise<Result>, abandon?: () => Promise<void>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const refusal = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      abandon?.().catch(() => {});
      const message = 'migrating through a connection pooler takes two connections, and only one came free';
      reject(new HopeDbError(message, { hint: 'raise the pool size, or connect to PostgreSQL directly' }));
    }, secondConnectionWait);
  });
  return Promise.race([pending, refusal]).finally(() => clearTimeout(timer));
}
