import { isAbsolute, join } from 'node:path';
import { UsageError } from '../errors.js';

/**
 * Where parsed files are kept, or nothing if they are not. It is the user's folder and not the project's, so that
 * a branch cannot commit forged cache entries.
 */
export function cacheFolder(env: Readonly<Record<string, string | undefined>>): string | undefined {
  const chosen = env.HOPE_DB_CACHE;
  if (chosen === 'off') return undefined;
  if (chosen && isAbsolute(chosen)) return chosen;
  if (chosen) throw new UsageError('HOPE_DB_CACHE must be "off" or an absolute path');
  const candidates = [env.XDG_CACHE_HOME, env.LOCALAPPDATA, env.HOME && join(env.HOME, '.cache')];
  const base = candidates.find((path) => path && isAbsolute(path));
  return base && join(base, 'hope-db');
}
