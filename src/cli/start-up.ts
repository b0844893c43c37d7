// These change the whole process, so the command line does them and the library does not.
import { mkdirSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { cacheFolder } from '../cache/location.js';

/** From 22.8 on, Node can keep the code that it compiles. It checks each entry against the source. */
export function enableCompileCache(env: NodeJS.ProcessEnv): void {
  if (!('enableCompileCache' in Module) || typeof Module.enableCompileCache !== 'function') return;
  try {
    const folder = cacheFolder(env);
    if (folder === undefined) return;
    // Node would make the folder readable by everyone.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    Module.enableCompileCache(join(folder, 'compiled'));
  } catch {
    // A command works without the cache, and reports a wrong HOPE_DB_CACHE itself.
  }
}

/**
 * Gives Node 20 the `navigator.userAgent` of later versions. Without it, pg finds out where it runs by making a
 * `Response`, which loads all of Node's HTTP client.
 */
export function nameRuntime(): void {
  if ('navigator' in globalThis) return;
  Object.assign(globalThis, { navigator: { userAgent: `Node.js/${Number.parseInt(process.versions.node, 10)}` } });
}
