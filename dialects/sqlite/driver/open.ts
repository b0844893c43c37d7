import type { Database, Options } from 'better-sqlite3';
import { HopeDbError, messageOf } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';

export async function openDatabase(path: string, options: Options = {}): Promise<Database> {
  const { default: Driver } = await loadDriver('better-sqlite3', () => import('better-sqlite3'));
  try {
    // The native part loads with the first database.
    new Driver(':memory:').close();
  } catch (error) {
    throw new HopeDbError('the database driver better-sqlite3 is not built for this Node.js', {
      hint: 'run "npm rebuild better-sqlite3"',
      details: messageOf(error).split(/ Tried:|\n/, 1),
    });
  }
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
