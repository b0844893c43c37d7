import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { buildId } from './build.js';
import { extension, store } from './folder.js';

const digestLength = 64;
const newline = Buffer.from('\n');

/**
 * Lines of JSON that are kept between runs, followed by a digest of them and of the build. A file that is damaged,
 * stale or unwritable counts as missing.
 */
export class CacheFile {
  readonly #path: string;

  /** `subject` is all that the lines depend on and do not state themselves. It must survive JSON. */
  constructor(folder: string, subject: unknown) {
    this.#path = join(folder, `${hash('sha256', JSON.stringify(subject))}${extension}`);
  }

  read(): Buffer[] | undefined {
    return attempt(() => linesOf(readFileSync(this.#path)));
  }

  write(lines: Iterable<Buffer>): void {
    attempt(() => store(this.#path, contentOf(lines)));
  }
}

export function lineOf(value: unknown): Buffer {
  return Buffer.from(JSON.stringify(value));
}

function contentOf(lines: Iterable<Buffer>): Buffer[] {
  const body = Buffer.concat([...lines].flatMap((line) => [line, newline]));
  return [body, Buffer.from(trailerOf(body))];
}

function linesOf(content: Buffer): Buffer[] | undefined {
  const body = content.subarray(0, -digestLength);
  if (content.toString('latin1', body.length) !== trailerOf(body)) return undefined;
  const lines: Buffer[] = [];
  for (let start = 0, end = body.indexOf('\n'); end >= 0; start = end + 1, end = body.indexOf('\n', start)) {
    lines.push(body.subarray(start, end));
  }
  return lines;
}

function trailerOf(body: Buffer): string {
  return hash('sha256', `${buildId()} ${crc32(body)}`);
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
