import { resolve } from 'node:path';
import { dialectOfUrl } from '../../../dialects/registry.js';
import { redactUrl } from '../../../dialects/shared/driver/redact.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../../errors.js';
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

type Environment = NonNullable<ProjectOptions['env']>;

export function nameOf({ url, schema, name }: FleetTarget): string {
  return name ?? `${redactUrl(url)}${schema === undefined ? '' : ` schema=${schema}`}`;
}

/** Reads lines of `URL [schema=NAME] [name=NAME]`. Errors quote no line, since it may hold a password. */
export function readTargets(file: string, config: Config, env: Environment): FleetTarget[] {
  const bytes = diskFiles.read(resolve(config.cwd, file));
  if (!bytes) throw new HopeDbError(`there is no targets file ${file}`);
  const targets: FleetTarget[] = [];
  const problems: Diagnostic[] = [];
  const lineOf = new Map<string, number>();

  for (const [at, text] of decodeText(bytes, file, config.encoding)
    .split(/\r\n?|\n/)
    .entries()) {
    const line = text.replace(/(^|\s)#.*/, '').trim();
    if (line === '') continue;
    try {
      const target = parseLine(line, env);
      const key = JSON.stringify([target.url, target.schema]);
      if (lineOf.has(key)) throw new HopeDbError(`this target is on line ${lineOf.get(key)} already`);
      lineOf.set(key, at + 1);
      targets.push(target);
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      problems.push(...error.diagnostics.map((problem) => ({ ...problem, place: { file, line: at + 1, column: 1 } })));
    }
  }
  throwIfErrors(problems);
  if (targets.length === 0) throw new HopeDbError(`${file} lists no targets`);
  return targets;
}

function parseLine(line: string, env: Environment): FleetTarget {
  const [url = '', ...words] = (line.match(/(?:"[^"]*"|\S)+/g) ?? []).map((word) =>
    expand(word.replace(/"([^"]*)"/g, '$1'), env),
  );
  dialectOfUrl(url);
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

function expand(text: string, env: Environment): string {
  return text.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (!value) throw new HopeDbError(`the environment variable ${name} is not set`);
    return value;
  });
}
