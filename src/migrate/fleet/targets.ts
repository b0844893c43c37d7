import { resolve } from 'node:path';
import { dialectOfUrl } from '../../../dialects/registry.js';
import { redactUrl } from '../../../dialects/shared/driver/redact.js';
import { type Diagnostic, HopeDbError, type Place, throwIfErrors } from '../../errors.js';
import type { Config, ProjectOptions } from '../../project/config.js';
import { decodeText } from '../../project/decode.js';
import { diskFiles } from '../../project/files.js';

/** One database, or one PostgreSQL schema, of a fleet. */
export interface FleetTarget {
  readonly url: string;
  readonly schema?: string;
  /** For reports. The URL without its password by default. */
  readonly name?: string;
}

/** A target, with its line if a file lists it. */
export interface ListedTarget extends FleetTarget {
  readonly place?: Place;
}

type Environment = NonNullable<ProjectOptions['env']>;

export function nameOf({ url, schema, name }: FleetTarget): string {
  return name ?? `${redactUrl(url)}${schema === undefined ? '' : ` schema=${schema}`}`;
}

/** Reads lines of `URL [schema=NAME] [name=NAME]`. Errors quote no line, since it may hold a password. */
export function readTargets(file: string, config: Config, env: Environment): ListedTarget[] {
  const bytes = diskFiles.read(resolve(config.cwd, file));
  if (!bytes) throw new HopeDbError(`there is no targets file ${redactUrl(file)}`);
  const targets: ListedTarget[] = [];
  const problems: Diagnostic[] = [];
  const lineOf = new Map<string, number>();

  for (const [at, text] of decodeText(bytes, file, config.encoding)
    .split(/\r\n?|\n/)
    .entries()) {
    const words = wordsOf(text);
    if (words.length === 0) continue;
    const place = { file, line: at + 1, column: 1 };
    try {
      const target = parseLine(words, env);
      const key = JSON.stringify([target.url, target.schema]);
      if (lineOf.has(key)) throw new HopeDbError(`this target is on line ${lineOf.get(key)} already`);
      lineOf.set(key, at + 1);
      targets.push({ ...target, place });
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      problems.push(...error.diagnostics.map((problem) => ({ ...problem, place })));
    }
  }
  throwIfErrors(problems);
  if (targets.length === 0) throw new HopeDbError(`${file} lists no targets`);
  return targets;
}

/** Up to a comment, and with their quotes. */
function wordsOf(line: string): string[] {
  const words = [...(line.match(/(?:"[^"]*"|\S)+/g) ?? [])];
  const comment = words.findIndex((word) => word.startsWith('#'));
  return comment < 0 ? words : words.slice(0, comment);
}

function parseLine(written: readonly string[], env: Environment): FleetTarget {
  const [url = '', ...words] = written.map((word) => expand(word.replace(/"([^"]*)"/g, '$1'), env));
  dialectOfUrl(url);
  for (const [at, word] of written.entries()) {
    refusePunctuation(expand(word.replace(/"[^"]*"/g, '_'), env), at < written.length - 1 && at === 0);
  }
  const settings = new Map<string, string>();
  for (const word of words) {
    const [, key, value] = /^(schema|name)=(.+)$/s.exec(word) ?? [];
    if (key === undefined || value === undefined || settings.has(key)) {
      throw new HopeDbError('only schema=NAME and name=NAME may follow the URL, once each', {
        hint: 'put double quotes around a value that has spaces',
      });
    }
    settings.set(key, value);
  }
  return { url, schema: settings.get('schema'), name: settings.get('name') };
}

/** It would become part of a name, and a schema or a file of that name would be made and migrated. */
function refusePunctuation(unquoted: string, isUrlWithSettings: boolean): void {
  const isSchema = unquoted.startsWith('schema=');
  if (
    /[,;](schema|name)=/.test(unquoted) ||
    (isSchema && /[,;]/.test(unquoted)) ||
    (isUrlWithSettings && /[,;]$/.test(unquoted))
  ) {
    throw new HopeDbError('only spaces separate the URL, schema=NAME and name=NAME', {
      hint: 'remove the comma or semicolon, or put double quotes around a value that has one',
    });
  }
  if (isSchema && /^schema=['`]|["\p{Pi}\p{Pf}]/u.test(unquoted)) {
    throw new HopeDbError('the quotes after schema= would become part of the name', {
      hint: 'write schema=NAME or schema="NAME"',
    });
  }
}

function expand(text: string, env: Environment): string {
  return text.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (!value) throw new HopeDbError(`the environment variable ${name} is not set`);
    return value;
  });
}
