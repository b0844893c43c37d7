import type { Pool as CallbackPool } from 'mysql2';
import type { Connection as Driver, Pool } from 'mysql2/promise';
import { UsageError } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectionFailure } from '../../shared/driver/redact.js';

/** A driver's connection and the way to be rid of it. */
export interface Link {
  readonly driver: Driver;
  end(): Promise<void>;
}

export function openLink(source: string | object): Promise<Link> {
  return typeof source === 'string' ? dial(source) : borrow(source);
}

async function dial(url: string): Promise<Link> {
  const { createConnection } = await loadDriver('mysql2', () => import('mysql2/promise'));
  try {
    const driver = await createConnection({ uri: url, charset: 'utf8mb4', jsonStrings: true });
    // The next statement reports a connection that was lost while idle.
    driver.on('error', () => undefined);
    return { driver, end: () => driver.end().catch(() => driver.destroy()) };
  } catch (error) {
    throw connectionFailure(url, error);
  }
}

async function borrow(pool: object): Promise<Link> {
  if (!('getConnection' in pool)) throw new UsageError('the pool is not one that mysql2 made');
  const promised = 'promise' in pool ? (pool as CallbackPool).promise() : (pool as Pool);
  const driver = await promised.getConnection();
  // Hand-written SQL may have set anything in the session, so the pool gets a new one in its place.
  return { driver, end: async () => driver.destroy() };
}
