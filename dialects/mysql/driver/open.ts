import type { Pool as CallbackPool } from 'mysql2';
import type { Pool } from 'mysql2/promise';
import { UsageError } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectionFailure } from '../../shared/driver/redact.js';
import { type Client, clientOver } from './client.js';

/** Connects to a URL, or borrows a connection from the app's mysql2 pool. */
export function openClient(source: string | object): Promise<Client> {
  return typeof source === 'string' ? connectTo(source) : borrow(source);
}

async function connectTo(url: string): Promise<Client> {
  const { createConnection } = await loadDriver('mysql2', () => import('mysql2/promise'));
  try {
    const driver = await createConnection({ uri: url, charset: 'utf8mb4', jsonStrings: true });
    // The next statement reports a connection that was lost while idle.
    driver.on('error', () => undefined);
    return clientOver(driver, () => driver.end().catch(() => driver.destroy()));
  } catch (error) {
    throw connectionFailure(url, error);
  }
}

async function borrow(pool: object): Promise<Client> {
  if (!('getConnection' in pool)) throw new UsageError('the pool is not one that mysql2 made');
  const promised = 'promise' in pool ? (pool as CallbackPool).promise() : (pool as Pool);
  const driver = await promised.getConnection();
  // Hand-written SQL may have set anything in the session, so the pool gets a new one in its place.
  return clientOver(driver, async () => driver.destroy());
}
