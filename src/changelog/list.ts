import { createHash } from 'node:crypto';
import { basename, extname } from 'node:path';
import { type Diagnostic, HopeDbError } from '../errors.js';
import type { Config } from '../project/config.js';
import { decodeText } from '../project/decode.js';
import { diskFiles, displayPath, type Files } from '../project/files.js';
import type { ChangelogSource } from './changelog.js';

export type ChangelogLocation = Pick<Config, 'cwd' | 'migrations'>;

/** Far above the limit for protos, since one file may create all of 50,000 tables. */
const maxChangelogBytes = 400 * 1024 * 1024;

/** The changelog's files in order, without parsing them. A folder that is missing has none. */
export function listChangelog(location: ChangelogLocation, files: Files = diskFiles): ChangelogSource[] {
  const sources = ['.yaml', '.yml']
    .flatMap((extension) => files.list(location.migrations, extension) ?? [])
    .map((file) => {
      const path = displayPath(location.cwd, file);
      const bytes = files.read(file, maxChangelogBytes);
      if (!bytes) throw new HopeDbError(`cannot read ${path}`);
      return { name: basename(file, extname(file)), path, text: decodeChangelog(bytes, path) };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));

  if (sources.length === 0 && files.read(location.migrations, maxChangelogBytes)) {
    throw new HopeDbError(`${displayPath(location.cwd, location.migrations)} is a file, not a changelog folder`, {
      hint: 'name the folder that holds the changelog files',
    });
  }
  for (const [position, { name, path }] of sources.entries()) {
    const next = sources[position + 1];
    if (next?.name === name) throw new HopeDbError(`${path} and ${next.path} have the same name, and so no order`);
  }
  return sources;
}

/** The `encoding` setting does not apply: hope-db writes UTF-8, and a checksum must not depend on a setting. */
function decodeChangelog(bytes: Uint8Array, path: string): string {
  try {
    return decodeText(bytes, path);
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    const hint = 'save it as UTF-8: the "encoding" setting does not apply to changelog files';
    throw new HopeDbError(error.diagnostics.map((diagnostic) => ({ ...diagnostic, hint })));
  }
}

/** Liquibase's other formats, and YAML to whose name an editor added its own ending. */
const looksLikeMigration = /\.(sql|xml|json|ya?ml\.txt)$/i;
const ignoredShown = 5;

/** A warning for the files in the folder that someone may expect to run. */
export function ignoredFiles({ cwd, migrations }: ChangelogLocation): Diagnostic[] {
  const paths = (diskFiles.list(migrations, '') ?? [])
    .filter((file) => looksLikeMigration.test(file))
    .map((file) => displayPath(cwd, file))
    .sort();
  if (paths.length === 0) return [];
  const more = paths.length > ignoredShown ? ` and ${paths.length - ignoredShown} more` : '';
  const names = `${paths.slice(0, ignoredShown).join(', ')}${more}`;
  return [
    {
      severity: 'warning',
      message: `${names} ${paths.length === 1 ? 'is' : 'are'} ignored: only .yaml and .yml files are part of the changelog`,
      hint: `put SQL that should run in a "sql" change of a YAML file, and move other files out of ${displayPath(cwd, migrations)}`,
    },
  ];
}

/** Changes whenever a file's text does. Unlike a checksum, it also covers layout. */
export function hashOf({ text }: ChangelogSource): string {
  return createHash('sha256').update(text).digest('hex');
}
