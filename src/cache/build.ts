import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Its own version counts too, since files that are read from an archive, as under Yarn's PnP, have no ctime. */
const packages = ['hope-db', 'protobufjs', 'js-yaml'];

let known: string | undefined;

/** Changes with any of hope-db's code, so that an upgrade, a patch or a rebuild invalidates the cache. */
export function buildId(): string {
  known ??= digestOfCode();
  return known;
}

export function digestOfCode(): string {
  const { resolve } = createRequire(import.meta.url);
  const self = fileURLToPath(import.meta.url);
  const language = extname(self);
  const root = join(dirname(resolve('hope-db/package.json')), language === '.ts' ? '' : 'dist');
  // An app's bundle may hold another version than the one that is installed beside it.
  if (!self.startsWith(join(root, 'src'))) throw new Error('a bundled hope-db keeps no cache');
  // The command line is a bundle of a few files, and runs none of the library's.
  const isLibrary = !self.startsWith(join(root, 'src/cli'));
  const folders = isLibrary ? [join(root, 'src'), join(root, 'dialects')] : [dirname(self)];

  const hash = createHash('sha256').update(process.version);
  for (const name of packages) hash.update(readFileSync(resolve(`${name}/package.json`)));
  for (const folder of folders) {
    const names = readdirSync(folder, { recursive: isLibrary, encoding: 'utf8' }).filter((name) =>
      name.endsWith(language),
    );
    // npm sets every file's mtime to one fixed date, so ctime is used, which cannot be set.
    for (const name of names.sort()) hash.update(`${name} ${statSync(join(folder, name)).ctimeMs}\n`);
  }
  return hash.digest('hex');
}
