import { createHash } from 'node:crypto';
import { basename, extname } from 'node:path';
import { HopeDbError } from '../errors.js';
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
      // The `encoding` setting is for protos: hope-db writes these files itself, in UTF-8.
      return { name: basename(file, extname(file)), path, text: decodeText(bytes, path) };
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

/** Changes whenever a file's text does. Unlike a checksum, it also covers layout. */
export function hashOf({ text }: ChangelogSource): string {
  return createHash('sha256').update(text).digest('hex');
}
