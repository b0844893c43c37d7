import { HopeDbError } from '../../../src/errors.js';
import type { Pool, Session } from '../../api/runtime.js';

const seconds = 30;

/**
 * Fails `acquire` when the pool has handed out no connection for 30 seconds. That is a deadlock: transactions or
 * streams hold every connection, and each waits for one more. A long queue that moves is left alone.
 */
export function withAcquireTimeout(pool: Pool): Pool {
  let served = 0;
  const acquire = (): Promise<Session> =>
    new Promise((resolve, reject) => {
      let [servedBefore, hasGivenUp] = [served, false];
      const timer = setInterval(() => {
        hasGivenUp = served === servedBefore;
        servedBefore = served;
        if (!hasGivenUp) return;
        clearInterval(timer);
        reject(
          new HopeDbError(`no connection has come free for ${seconds} seconds`, {
            hint: "inside $transaction, use the client that its callback is given; to query in a stream's loop, use scroll",
          }),
        );
      }, seconds * 1000);
      pool
        .acquire()
        .then((session) => {
          served++;
          if (hasGivenUp) session.release();
          else resolve(session);
        }, reject)
        .finally(() => clearInterval(timer));
    });
  return { ...pool, acquire };
}
