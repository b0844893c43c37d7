import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { loadAdoption, readTarget } from '../../dialects/registry.js';
import { bestNaming } from '../adopt/pull/naming-rule.js';
import { protosFor, warning } from '../adopt/pull/protos.js';
import { selectTables } from '../adopt/pull/select.js';
import { sqlFilesFor } from '../adopt/pull/sql-files.js';
import { type Diagnostic, HopeDbError, UsageError } from '../errors.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type Config, loadConfig } from '../project/config.js';
import { diskFiles, displayPath, type Files } from '../project/files.js';

export interface PullOptions extends DatabaseOptions {
  /** The folder for the protos. */
  readonly out: string;
  /** The package of their messages. `app` by default. */
  readonly package?: string;
}

export interface PullResult {
  /** Paths from the working directory. */
  readonly written: readonly string[];
  /** What a database built from the protos would not have as this one has it. */
  readonly warnings: readonly Diagnostic[];
}

type PulledFile = readonly [path: string, text: string];

/**
 * Writes a proto for each table of a database, which it only reads, and an SQL file for each function, trigger, view
 * and the like. If one of the files exists, it writes none.
 */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { package: packageName = 'app' } = options;
  if (!options.out) throw new UsageError('--out is empty');
  if (!/^[a-z_]\w*(\.[a-z_]\w*)*$/i.test(packageName)) {
    throw new UsageError(`"${packageName}" cannot be the name of a package`, { hint: 'try one like shop.domain' });
  }
  const project = loadConfig(options);
  const out = resolve(project.cwd, options.out);
  const root = project.proto.find((folder) => `${out}${sep}`.startsWith(`${folder}${sep}`));
  const configWith = (files: Files): Config => loadConfig(root ? options : { ...options, proto: out }, files);

  const address = databaseOf(options, project);
  const target = await readTarget(address.target);
  const { database, dialect } = await withConnection({ ...address, target }, { readOnly: true }, async (connection) => {
    const adoption = await loadAdoption(connection.dialect.name);
    return {
      database: await adoption.pull(connection, (options.schema ?? target.schema) === undefined),
      dialect: connection.dialect,
    };
  });
  const { tables, omissions } = selectTables(database.tables);
  if (tables.length === 0) throw new HopeDbError('the database has no table to pull', { details: omissions });

  const naming = root !== undefined && canChooseNaming(project) ? bestNaming(tables, dialect) : undefined;
  const wireFiles: PulledFile[] =
    root && naming ? [[wireFileOf(root), `${JSON.stringify({ persistence: naming }, null, 2)}\n`]] : [];
  const { settings } = configWith(including(wireFiles));
  const folder = relative(root ?? out, out).replaceAll(sep, '/');
  const layout = { package: packageName, folder: folder && `${folder}/`, dbms: dialect.dbms.toUpperCase() };
  const protos = protosFor(tables, { database, dialect, settings }, layout);
  const sqlFiles = sqlFilesFor(database, tables, dialect);

  const files = [
    ...protos.files.map(({ name, text }): PulledFile => [join(out, name), text]),
    ...sqlFiles.map(({ name, text }): PulledFile => [join(root ?? out, 'sql', name), text]),
    ...wireFiles,
  ];
  writeNew(files, project.cwd);
  return {
    written: files.map(([path]) => displayPath(project.cwd, path)),
    warnings: [
      ...target.warnings,
      ...[...omissions, ...database.omissions].map((what) => warning(`not pulled: ${what}`)),
      ...protos.warnings,
    ],
  };
}

function wireFileOf(root: string): string {
  return join(root, '..', 'resources', 'hope-wire.json');
}

/** Whether a naming rule can still be chosen: the project has set none, and has no protos that one would rename. */
function canChooseNaming({ cwd, proto, settings }: Config): boolean {
  const isNew = (root: string): boolean =>
    root.startsWith(`${cwd}${sep}`) && !diskFiles.list(root, '.proto')?.length && !diskFiles.read(wireFileOf(root));
  return settings.format === 'DEFAULT' && settings.upper === 'DEFAULT' && proto.every(isNew);
}

/** The disk as it will be once `files` are written. */
function including(files: readonly PulledFile[]): Files {
  const texts = new Map(files.map(([path, text]) => [path, Buffer.from(text)]));
  return { ...diskFiles, read: (path, maxBytes) => texts.get(path) ?? diskFiles.read(path, maxBytes) };
}

function writeNew(files: readonly PulledFile[], cwd: string): void {
  const present = files.filter(([path]) => lstatSync(path, { throwIfNoEntry: false }));
  if (present.length > 0) {
    throw new HopeDbError('pull overwrites nothing, and these files are there already, so none was written', {
      details: present.map(([path]) => displayPath(cwd, path)),
      hint: 'name another folder with --out',
    });
  }
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  }
}
