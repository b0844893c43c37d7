import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../errors.js';

const maxLabelLength = 60;

/** The part of a file's name that the user chooses. */
export function labelFor(name: string): string {
  const label = name.trim().replace(/\s+/g, '_');
  if (/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$/u.test(label) && label.length <= maxLabelLength) return label;
  throw new UsageError(`"${name}" cannot be part of a file name`, {
    hint: `use up to ${maxLabelLength} letters, digits, "_", "-" and "."`,
  });
}

/** `<UTC timestamp>_<label>`, with the timestamp advanced if need be, so that the name sorts after `last`. */
export function nextFileName(label: string, last: string | undefined, now: Date): string {
  const stamp = stampOf(now);
  if (last === undefined || stamp > last) return `${stamp}_${label}`;
  const [, prefix, lastStamp] = /^(.*?)(\d{14})_/.exec(last) ?? [];
  const next = lastStamp && secondAfter(lastStamp);
  return next ? `${prefix}${next}_${label}` : `${last}_${stamp}_${label}`;
}

/** A reader sees the whole file or none of it. Gives its path. */
export function writeChangelogFile(directory: string, name: string, text: string): string {
  const path = join(directory, `${name}.yaml`);
  const partial = join(directory, `.${name}.${process.pid}.tmp`);
  mkdirSync(directory, { recursive: true });
  try {
    writeFileSync(partial, text, { flush: true });
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
  return path;
}

function stampOf(time: Date): string {
  return time.toISOString().replace(/\D/g, '').slice(0, 14);
}

function secondAfter(stamp: string): string | undefined {
  const time = Date.parse(stamp.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  const next = Number.isNaN(time) ? '' : stampOf(new Date(time + 1000));
  return next > stamp ? next : undefined;
}
