import { HopeDbError } from '../../../src/errors.js';
import type { Client } from './client.js';

// The names that GET_LOCK takes are shared by all databases of a server, and have at most 64 characters.
const lockName = "CONCAT('hope_db:', SHA2(DATABASE(), 224))";

export async function withMigrationLock<T>(client: Client, work: () => Promise<T>, onWait?: () => void): Promise<T> {
  if (!(await tryLock(client, 0))) {
    onWait?.();
    while (!(await tryLock(client, 5)));
  }
  try {
    const [lock] = await client.query(`SELECT IS_USED_LOCK(${lockName}) = CONNECTION_ID() AS held`);
    if (Number(lock?.held) !== 1) {
      throw new HopeDbError('this connection does not keep the migration lock from one statement to the next', {
        hint: 'connect to the server itself, not through a proxy that shares its sessions',
      });
    }
    return await work();
  } finally {
    await client.cleanUp(`DO RELEASE_LOCK(${lockName})`);
  }
}

async function tryLock(client: Client, seconds: number): Promise<boolean> {
  const [lock] = await client.query(`SELECT GET_LOCK(${lockName}, ${seconds}) AS taken`);
  if (lock === undefined || lock.taken === null) throw new HopeDbError('the server refused the migration lock');
  return Number(lock.taken) === 1;
}
