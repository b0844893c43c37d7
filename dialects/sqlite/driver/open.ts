import type { Database, Options } from 'better-sqlite3';
import { HopeDbError, messageOf } from '../../../src/errors.js';
import { loadSqlite } from './load.js';

export async function openDatabase(path: string, options: Options = {}): Promise<Database> {
  const Driver = await loadSqlite();
  try {
    return new Driver(path, options);
  } catch (error) {
    throw cannotOpen(path, error);
  }
}

export function cannotOpen(path: string, error: unknown): HopeDbError {
  return new HopeDbError(`cannot open the SQLite database ${path}: ${messageOf(error)}`);
}

export function isDatabase(candidate: object): candidate is Database {
  return 'prepare' in candidate && 'pragma' in candidate && 'inTransaction' in candidate;
}
