import { createHash } from 'node:crypto';
import { Memo } from '../memo.js';
import { ownPrefix } from './own-names.js';
import type { ModelSettings } from './settings.js';

/** Turns a name from a proto into a name in the database. */
export type NamingRule = (name: string) => string;

/** PostgreSQL's limit, the tightest of the engines. */
const longestName = 63;
const digestLength = 8;
const reservedName = new RegExp(`^${ownPrefix}`, 'i');

export function namingRule({ format, upper }: Pick<ModelSettings, 'format' | 'upper'>): NamingRule {
  const convert =
    format === 'DEFAULT' && upper === 'DEFAULT'
      ? upperSnakeCase
      : (name: string) => cases[upper](formats[format](name));
  const known = new Memo<string>();
  const derive = (name: string): string => shorten(convert(name));
  return (name) => known.get(name, derive);
}

/** `HTTPServerLog` gives `http_server_log`. */
export function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase();
}

export function upperSnakeCase(name: string): string {
  return snakeCase(name).toUpperCase();
}

/** `created_at` and `CreatedAt` give `createdAt`. Underscores at either end stay. */
export function camelCase(name: string): string {
  return snakeCase(name).replace(/(?<=[^_])_+([^_])/g, (_, first: string) => first.toUpperCase());
}

export function withoutEntitySuffix(name: string): string {
  return name.replace(/(?<=.)Entity$/, '');
}

/** Whether a declared name could clash with one of hope-db's own, on an engine that ignores case. */
export function isReservedName(name: string): boolean {
  return reservedName.test(name);
}

/** Fits a derived name to every engine. Long names that start alike stay distinct. */
export function shorten(name: string): string {
  return Buffer.byteLength(name) <= longestName ? name : withDigest(name, name);
}

/** As much of `name` as fits, followed by a digest of `identity`. */
export function withDigest(name: string, identity: string): string {
  const room = new Uint8Array(longestName - digestLength - 1);
  const { read } = new TextEncoder().encodeInto(name, room);
  const digest = createHash('sha256').update(identity).digest('hex').slice(0, digestLength);
  // A lower-case letter would stop PostgreSQL from folding an upper-case name.
  return `${name.slice(0, read)}_${name === name.toLowerCase() ? digest : digest.toUpperCase()}`;
}

const formats: Record<ModelSettings['format'], NamingRule> = {
  DEFAULT: (name) => name,
  SNAKE: snakeCase,
  CAMEL: camelCase,
};

const cases: Record<ModelSettings['upper'], NamingRule> = {
  DEFAULT: (name) => name,
  UPPER: (name) => name.toUpperCase(),
  LOWER: (name) => name.toLowerCase(),
  CAPITALIZE: (name) => name.charAt(0).toUpperCase() + name.slice(1),
};
