import '../../../src/bundled.js';
import { existsSync } from 'node:fs';
import { HopeDbError, messageOf } from '../../../src/errors.js';

/** Loads a driver when it is first needed, so that one that is missing or failed to build stops only its own users. */
export async function loadDriver<Driver>(
  packageName: string,
  load: () => Promise<Driver>,
  install = `${packageManager()} install ${packageName}`,
): Promise<Driver> {
  try {
    return await load();
  } catch (error) {
    const isMissing = messageOf(error).startsWith(`Cannot find package '${packageName}'`);
    const hint = isMissing ? `run "${install}"` : `delete node_modules, and run "${packageManager()} install"`;
    throw cannotLoad(packageName, error, hint);
  }
}

/** The cause is part of the message, which is all that many apps log. */
export function cannotLoad(packageName: string, cause: unknown, hint: string): HopeDbError {
  const reason = messageOf(cause).replace(/\.?( Tried:|\nRequire stack:).*/s, '');
  const error = new HopeDbError(`cannot load the database driver ${packageName}: ${reason.replace(/\s+/g, ' ')}`, {
    hint,
  });
  return Object.assign(error, { cause });
}

/** The one that a hint should name. npm fails in a folder that pnpm has filled. */
export function packageManager(): 'npm' | 'pnpm' {
  return process.env.npm_config_user_agent?.startsWith('pnpm/') || existsSync('node_modules/.pnpm') ? 'pnpm' : 'npm';
}
