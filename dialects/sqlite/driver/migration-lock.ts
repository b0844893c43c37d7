import { realpathSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { Mutex } from '../../shared/driver/mutex.js';
import { run, whenFree } from './client.js';
import { openDatabase } from './open.js';

const memoryLocks = new WeakMap<Database, Mutex>();

/**
 * Waits to be the only migrator, and gives the function that releases the lock. The lock is an open transaction on an
 * empty file beside the database, so it outlasts commits, blocks no reader or writer, and ends with its process.
 * The file stays: were it deleted, one migrator could lock the old file and another a new one.
 */
export async function acquireLock(db: Database, onWait?: () => void): Promise<() => void> {
  const [main] = run<{ file: string }>(db, 'PRAGMA database_list');
  if (!main?.file) {
    const mutex = memoryLocks.get(db) ?? new Mutex();
    memoryLocks.set(db, mutex);
    return mutex.acquire();
  }

  const lock = await openDatabase(`${realpathSync(main.file)}-hope-db-lock`, { timeout: 0 });
  try {
    const attempt = (): void => {
      run(lock, 'PRAGMA journal_mode = MEMORY');
      run(lock, 'BEGIN IMMEDIATE');
    };
    await whenFree(attempt, Infinity, onWait);
  } catch (error) {
    lock.close();
    throw error;
  }
  return () => lock.close();
}
