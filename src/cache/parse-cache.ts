import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { buildId } from './build.js';
import { extension, store } from './folder.js';

/** Less text than this is parsed in about the time that it takes to rewrite the cache. */
const minBytesWorthSaving = 64 * 1024;
const digestLength = 64;
const newline = 0x0a;

/**
 * What a parser made of some files, by their names and content. Values must survive JSON.
 *
 * On disk it is a line for each file, its key followed by its value, and then a digest of the lines and the build.
 * A cache that is damaged, stale or unwritable is ignored, and the files are parsed again.
 */
export class ParseCache<Value> {
  readonly #path: string | undefined;
  readonly #stored: ReadonlyMap<string, Buffer>;
  readonly #found: Buffer[] = [];
  readonly #parsed = new Map<string, Value>();
  #parsedBytes = 0;

  /** `subject` tells this set of files from others. Without a folder, nothing is kept. */
  constructor(folder: string | undefined, subject: readonly string[]) {
    this.#path = folder && join(folder, `${digestOf(JSON.stringify(subject))}${extension}`);
    const path = this.#path;
    this.#stored = (path && attempt(() => linesOf(readFileSync(path)))) || new Map();
  }

  /** `parse` must depend on nothing but the name and the text. What it throws is not kept. */
  get(name: string, text: string, parse: () => Value): Value {
    if (!this.#path) return parse();
    const key = digestOf(`${name}\0${text}`);
    const line = this.#stored.get(key);
    if (line) {
      this.#found.push(line);
      return JSON.parse(line.toString('utf8', digestLength));
    }
    const value = parse();
    this.#parsed.set(key, value);
    this.#parsedBytes += text.length;
    return value;
  }

  /** Saves the entries that `get` was asked for, and drops the rest. */
  save(): void {
    const path = this.#path;
    if (!path || this.#parsedBytes < minBytesWorthSaving) return;
    attempt(() => store(path, this.#content()));
  }

  /** A line at a time, so that the whole is never in memory. */
  *#content(): Iterable<Buffer> {
    let checksum = 0;
    const counted = (line: Buffer): Buffer => {
      checksum = crc32(line, checksum);
      return line;
    };
    for (const line of this.#found) yield counted(line);
    for (const [key, value] of this.#parsed) yield counted(Buffer.from(`${key}${JSON.stringify(value)}\n`));
    yield Buffer.from(trailerOf(checksum));
  }
}

function linesOf(content: Buffer): Map<string, Buffer> | undefined {
  const body = content.subarray(0, -digestLength);
  if (content.toString('latin1', body.length) !== trailerOf(crc32(body))) return undefined;
  const lines = new Map<string, Buffer>();
  for (let start = 0, end = body.indexOf(newline); end >= 0; start = end + 1, end = body.indexOf(newline, start)) {
    lines.set(body.toString('latin1', start, start + digestLength), body.subarray(start, end + 1));
  }
  return lines;
}

function trailerOf(checksum: number): string {
  return digestOf(`${buildId()} ${checksum}`);
}

function digestOf(text: string): string {
  return hash('sha256', text);
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
