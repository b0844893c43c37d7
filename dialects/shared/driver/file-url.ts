import { resolve } from 'node:path';
import { UsageError } from '../../../src/errors.js';

/** `sqlite:PATH`, or `sqlite://PATH` as other tools write it. */
const scheme = /^(jdbc:)?sqlite:(\/\/)?/i;

export function pathOfUrl(url: string): string {
  const path = url.replace(scheme, '');
  // The driver would open a temporary database, and lose all that was written to it.
  if (path.trim() === '') throw new UsageError('the SQLite URL names no file', { hint: 'write sqlite:PATH' });
  // They would become part of the file's name, and so open another, empty database.
  if (/\?\w+=/.test(path)) {
    throw new UsageError('a SQLite URL takes no parameters', { hint: 'remove the "?" and what follows it' });
  }
  return path;
}

export function resolveFileUrl(url: string, cwd: string): string {
  const path = url.replace(scheme, '');
  return path.trim() && path !== ':memory:' ? `sqlite:${resolve(cwd, path)}` : url;
}
