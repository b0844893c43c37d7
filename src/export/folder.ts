import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ChangeSet } from '../changelog/changelog.js';
import { HopeDbError } from '../errors.js';
import { displayPath } from '../project/files.js';

const stampPattern = /Exported by hope-db for ([^.\n]+)\.(?: Source (\w+)\.)?/;
const stampWithin = 300;

/** What an exported file says of itself. */
export interface ExportStamp {
  /** The format, and the engine if it is for only one. */
  readonly target: string;
  /** A digest of the changelog file's checksums when it was exported. */
  readonly source?: string;
}

export function stampText({ target, source }: ExportStamp): string {
  return `Exported by hope-db for ${target}.${source ? ` Source ${source}.` : ''}`;
}

export function sourceOf({ changeSets }: { readonly changeSets: readonly Pick<ChangeSet, 'checksum'>[] }): string {
  const checksums = changeSets.map(({ checksum }) => checksum).join();
  return createHash('sha256').update(checksums).digest('hex').slice(0, 16);
}

/** The folder that an export goes to. */
export class ExportFolder {
  readonly names: ReadonlySet<string>;
  readonly #path: string;
  readonly #cwd: string;

  constructor(path: string, cwd: string) {
    this.#path = path;
    this.#cwd = cwd;
    const entries = existsSync(path) ? readdirSync(path, { withFileTypes: true }) : [];
    this.names = new Set(entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name));
  }

  shown(name: string): string {
    return displayPath(this.#cwd, join(this.#path, name));
  }

  /** Git may have changed the line ends. */
  read(name: string): string | undefined {
    return this.names.has(name) ? readFileSync(join(this.#path, name), 'utf8').replaceAll('\r\n', '\n') : undefined;
  }

  stampOf(name: string): ExportStamp | undefined {
    const [, target, source] = stampPattern.exec(this.read(name)?.slice(0, stampWithin) ?? '') ?? [];
    return target === undefined ? undefined : { target, source };
  }

  /** Whether the file is there. Refuses one that is not the export that `wanted` describes. */
  holds(name: string, wanted: ExportStamp): boolean {
    if (!this.names.has(name)) return false;
    const [found, path] = [this.stampOf(name), this.shown(name)];
    if (found?.target !== wanted.target) {
      const problem = found ? `was exported for ${found.target}, not ${wanted.target}` : 'was not exported by hope-db';
      throw new HopeDbError(`${path} ${problem}`, { hint: 'choose another --out' });
    }
    if (found.source === wanted.source) return true;
    throw new HopeDbError(`the changelog file behind ${path} has changed since it was exported`, {
      hint: 'put the change in a new changelog file; if the export has not run anywhere, delete it and export again',
    });
  }

  /** Each file appears whole, since a later export would keep one that a kill had cut short. */
  write(files: ReadonlyMap<string, string>): void {
    mkdirSync(this.#path, { recursive: true });
    for (const [name, text] of files) {
      const temporary = join(this.#path, `.${process.pid}.tmp`);
      writeFileSync(temporary, text);
      renameSync(temporary, join(this.#path, name));
    }
  }
}
