import '../bundled.js';
import { join, resolve } from 'node:path';
import { parse as parseEnv } from 'dotenv';
import type { DialectName } from '../../dialects/api/dialect.js';
import { dialectOfUrl, parseDialectName, resolveUrl } from '../../dialects/registry.js';
import { cacheFolder } from '../cache/location.js';
import { HopeDbError, UsageError } from '../errors.js';
import { isLedgerName, ledgerNameHint } from '../model/ledger-names.js';
import { defaultSettings, type ModelSettings } from '../model/settings.js';
import { type LintLevels, readConfigFile } from './config-file.js';
import { decodeText, isKnownEncoding } from './decode.js';
import { diskFiles, type Files } from './files.js';
import { readWireSettings } from './wire-file.js';

export type { LintLevel, LintLevels } from './config-file.js';

export const configFileName = 'hope-db.config.json';

/** What every command accepts. Each of these beats the environment and the config file. */
export interface ProjectOptions {
  /** Where the config and `.env` are, and where relative paths start. The process's own by default. */
  readonly cwd?: string;
  /** The proto roots. */
  readonly proto?: string | readonly string[];
  readonly migrations?: string;
  /** The name of this changelog's ledger, in a database that it shares with others. */
  readonly ledger?: string;
  readonly url?: string;
  readonly dialect?: string;
  /** The encoding of files that are not Unicode. */
  readonly encoding?: string;
  /** The process's own by default. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** A project's settings from all sources. Paths are absolute. */
export interface Config {
  readonly cwd: string;
  readonly proto: readonly string[];
  readonly migrations: string;
  readonly ledger?: string;
  /** The folder of the generated client. */
  readonly out?: string;
  readonly url?: string;
  /** Why `DATABASE_URL` cannot be used. It may be meant for other programs, so only a command that needs it fails. */
  readonly urlProblem?: HopeDbError;
  /** As named by an option or the config. `requireDialect` also considers the URL. */
  readonly dialect?: DialectName;
  readonly encoding?: string;
  readonly settings: ModelSettings;
  readonly lint: LintLevels;
  /** In milliseconds. */
  readonly lockTimeout?: number;
  readonly online: boolean;
  /** In megabytes. */
  readonly largeTable?: number;
  /** How the generated client gives 64-bit integers. */
  readonly int64: 'bigint' | 'string';
  /** The folder of the cache, unless that is off. */
  readonly cache?: string;
}

/** Options beat the environment, then `.env`, hope-db.config.json, hope-wire.json and the defaults. */
export function loadConfig(options: ProjectOptions = {}, files: Files = diskFiles): Config {
  checkOptions(options);
  const cwd = resolve(options.cwd ?? '.');
  const bytes = files.read(join(cwd, configFileName));
  const file = bytes ? readConfigFile(bytes, configFileName, options.encoding) : {};
  const {
    $schema,
    proto,
    migrations,
    ledger,
    out,
    url,
    dialect,
    encoding,
    lint,
    lockTimeout,
    online,
    largeTable,
    int64,
    ...overrides
  } = file;

  const givenRoots = [options.proto ?? []].flat();
  const roots = givenRoots.length > 0 ? givenRoots : (proto ?? ['proto']);
  const project = {
    cwd,
    proto: [...new Set(roots.map((root) => resolve(cwd, root)))],
    encoding: options.encoding ?? encoding,
  };
  const env = options.env ?? process.env;
  const { url: chosenUrl, urlProblem }: FoundUrl =
    options.url === undefined ? (urlFromEnvironment(env, project, files) ?? { url }) : { url: options.url };
  // With `--url`, the engine follows from that URL and not from the config's `dialect`.
  const configuredDialect = options.url === undefined ? dialect : undefined;
  return {
    ...project,
    migrations: resolve(cwd, options.migrations ?? migrations ?? 'migrations'),
    ledger: options.ledger ?? ledger,
    ...(out !== undefined && { out: resolve(cwd, out) }),
    url: chosenUrl && resolveUrl(chosenUrl, cwd),
    ...(urlProblem && { urlProblem }),
    dialect: options.dialect === undefined ? configuredDialect : parseDialectName(options.dialect),
    settings: { ...defaultSettings, ...readWireSettings(project, overrides, files), ...overrides },
    lint: lint ?? new Map(),
    lockTimeout,
    online: online ?? true,
    largeTable,
    int64: int64 ?? 'bigint',
    cache: cacheFolder(env),
  };
}

export function requireUrl(config: Config): string {
  if (config.urlProblem) throw config.urlProblem;
  if (config.url !== undefined) return config.url;
  throw new UsageError('no database is named', {
    hint: `pass --url, set DATABASE_URL, or set "url" in ${configFileName}`,
  });
}

/** The dialect to write SQL for when there is no connection to ask. */
export function configuredDialect({ dialect, url }: Config): DialectName | undefined {
  return dialect ?? (url === undefined ? undefined : dialectOfUrl(url));
}

export function requireDialect(config: Config): DialectName {
  const dialect = configuredDialect(config);
  if (dialect) return dialect;
  if (config.urlProblem) throw config.urlProblem;
  throw new UsageError('no dialect is named', { hint: `pass --dialect, or set "dialect" in ${configFileName}` });
}

function checkOptions({ proto, migrations, ledger, url, encoding }: ProjectOptions): void {
  // An unset shell variable arrives as an empty flag, and falling back could then migrate the wrong database.
  for (const [name, value] of Object.entries({ proto, migrations, url })) {
    if ([value].flat().includes('')) throw new UsageError(`--${name} is empty`);
  }
  if (ledger !== undefined && !isLedgerName(ledger)) {
    throw new UsageError(`"${ledger}" cannot be the name of a ledger`, { hint: ledgerNameHint });
  }
  if (encoding !== undefined && !isKnownEncoding(encoding)) throw new UsageError(`unknown encoding "${encoding}"`);
}

type FoundUrl = Pick<Config, 'url' | 'urlProblem'>;

/** With a problem, there is still a `url` if its start tells the engine. */
function urlFromEnvironment(
  env: NonNullable<ProjectOptions['env']>,
  { cwd, encoding }: Pick<Config, 'cwd' | 'encoding'>,
  files: Files,
): FoundUrl | undefined {
  const exported = env.DATABASE_URL?.trim();
  let unexpanded: HopeDbError | undefined;
  try {
    const bytes = exported ? undefined : files.read(join(cwd, '.env'));
    const url = exported || (bytes && parseEnv(decodeText(bytes, '.env', encoding)).DATABASE_URL?.trim());
    if (!url) return undefined;
    if (!exported && /\$\{\w+/.test(url)) {
      unexpanded = new HopeDbError('DATABASE_URL in .env refers to another variable', {
        hint: 'write the URL out in full, or set DATABASE_URL in the environment',
      });
    }
    dialectOfUrl(url);
    return { url, urlProblem: unexpanded };
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    return { urlProblem: unexpanded ?? error };
  }
}
