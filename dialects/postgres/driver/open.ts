import type { ClientConfig, Pool } from 'pg';
import { HopeDbError, messageOf, UsageError } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectionFailure } from '../../shared/driver/redact.js';
import { MigrationSession } from './client.js';

const defaultConnectSeconds = 30;

/** Opens a session from a URL, or borrows one from the app's `pg.Pool`. */
export function openSession(source: string | object): Promise<MigrationSession> {
  return typeof source === 'string' ? openUrl(source) : borrow(source);
}

export function clientConfig(url: string): ClientConfig {
  return {
    connectionString: url,
    fallback_application_name: 'hope-db',
    keepAlive: true,
    connectionTimeoutMillis: Number(/[?&]connect_timeout=(\d+)/.exec(url)?.[1] ?? defaultConnectSeconds) * 1000,
  };
}

async function openUrl(url: string): Promise<MigrationSession> {
  const { default: pg } = await loadDriver('pg', () => import('pg'));
  try {
    const client = new pg.Client(clientConfig(url));
    const session = new MigrationSession(client, () => client.end());
    await client.connect();
    return session;
  } catch (error) {
    throw connectionFailure(url, error);
  }
}

async function borrow(pool: object): Promise<MigrationSession> {
  requirePool(pool);
  try {
    const client = await pool.connect();
    return new MigrationSession(client, (discard) => client.release(discard));
  } catch (error) {
    throw new HopeDbError(`cannot get a connection from the pool: ${messageOf(error)}`);
  }
}

export function requirePool(pool: object): asserts pool is Pool {
  if (!('connect' in pool && 'totalCount' in pool)) throw new UsageError('the pool for PostgreSQL must be a pg.Pool');
}
