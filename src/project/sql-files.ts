import { basename, join } from 'node:path';
import { isOn } from '../../dialects/shared/plan/sql-objects.js';
import { type Diagnostic, HopeDbError, type Place } from '../errors.js';
import type { Declared } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import { compareText } from '../model/report.js';
import { dbmsNames, type Schema, type SqlObject } from '../model/schema.js';
import { fileNameOf, identityOf, isView, labelOf, objectsIn, statementOf } from '../model/sql-object.js';
import { objectKinds, readCreate } from '../sql/create-statement.js';
import { type FileDialect, fileDialects, lexicons, tokensIn } from '../sql/engine-text.js';
import { splitStatements } from '../sql/split.js';
import { didYouMean } from '../suggest.js';
import type { Config } from './config.js';
import { decodeText } from './decode.js';
import { checkSize, displayPath, type Files } from './files.js';

interface SqlFile {
  readonly object: SqlObject;
  readonly file: string;
  readonly text: string;
  /** Where the statement starts in `text`. */
  readonly start: number;
}

/** With one of these, or a misspelled dialect, a name is not just one with two dots, as `001.up.sql` is. */
const otherEngines = new Set([
  ...dbmsNames,
  'pg',
  'pgsql',
  'psql',
  'plpgsql',
  'maria',
  'sqlserver',
  'cockroach',
  'duckdb',
]);

/** The model with the objects of its SQL files. Throws the errors of all files at once. */
export function withSqlFiles<Model extends Declared>(model: Model, config: Config, files: Files): Model {
  const { found, errors } = readSqlFiles(config, files);
  errors.push(...clashes(found, model.schema), ...triggersOnWorkers(found, model.schema));
  if (errors.length > 0) throw new HopeDbError(errors);
  if (found.length === 0) return model;

  const objects = found.map(({ object }) => object).sort((a, b) => compareText(fileNameOf(a), fileNameOf(b)));
  const byName = new Map(found.map((file) => [fileNameOf(file.object), file]));
  return {
    ...model,
    schema: { ...model.schema, objects },
    placeInSqlFile(name: string, word?: string) {
      const file = byName.get(name);
      return file && placeOfWord(file, word);
    },
  };
}

export function readSqlFiles(config: Config, files: Files): { found: SqlFile[]; errors: Diagnostic[] } {
  const paths = new Set(config.proto.flatMap((root) => files.list(join(root, 'sql'), '.sql') ?? []));
  const errors: Diagnostic[] = [];
  const found = [...paths].sort().flatMap((path) => {
    try {
      return readSqlFile(path, config, files) ?? [];
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      errors.push(...error.diagnostics);
      return [];
    }
  });
  return { found, errors };
}

/** Undefined for a file that is not hope-db's. */
function readSqlFile(path: string, config: Config, files: Files): SqlFile | undefined {
  const [, name, suffix] = /^(.+)\.([^.]+)\.sql$/i.exec(basename(path)) ?? [];
  if (name === undefined || suffix === undefined) return undefined;
  const engine = suffix.toLowerCase();
  const dialect = fileDialects.find((known) => known === (engine === 'postgresql' ? 'postgres' : engine));
  if (!dialect && !otherEngines.has(engine) && !didYouMean(engine, fileDialects)) return undefined;

  const file = displayPath(config.cwd, path);
  const bytes = files.read(path);
  if (!bytes) throw new HopeDbError(`${file} is a link that leads to no file`);
  checkSize(file, bytes.length);
  // A checkout on Windows must record the same text.
  const text = decodeText(bytes, file, config.encoding).replaceAll('\r\n', '\n');
  if (dialect) {
    const { sql, start } = statementIn(file, text, dialect);
    return { object: { name, dialect, sql }, file, text, start };
  }
  if (!fileDialects.some((any) => readCreate(text, any))) return undefined;
  throw new HopeDbError(`unknown dialect "${suffix}" in the name of ${file}`, {
    place: { file, line: 1, column: 1 },
    hint: `name it ${name}.<dialect>.sql, where the dialect is one of ${fileDialects.join(', ')}`,
  });
}

function statementIn(file: string, text: string, dialect: FileDialect): { sql: string; start: number } {
  const fail = (offset: number, message: string, hint: string): never => {
    throw new HopeDbError(message, { place: placeAt(file, text, offset), hint });
  };
  const tokens = tokensIn(`${text}\n;`, dialect);
  const [sql = '', second] = splitStatements(text, lexicons[dialect]);
  const start = tokens.find(({ key }) => key !== ';')?.start ?? 0;
  if (tokens[0]?.key === 'DELIMITER') {
    fail(start, 'DELIMITER is a command of the mysql client', 'remove it, and end the statement with ";" or nothing');
  }
  const last = tokens.at(-1);
  if (last?.key !== ';') fail(last?.start ?? 0, 'a quote or comment from here on is never closed', 'close it');
  if (!readCreate(sql, dialect)) {
    const kinds = objectKinds[dialect].join(', ');
    const hint = `on ${dialect} it can create: ${kinds}. If the file is not for hope-db, take ".${dialect}" out of its name`;
    fail(start, 'a SQL file must hold one CREATE statement, of an object with a name', hint);
  }
  if (second !== undefined) {
    const next = tokens.find((token) => token.start >= start + sql.length && token.key !== ';');
    fail(
      next?.start ?? 0,
      'a SQL file holds one statement, and this is a second',
      'give each object a file of its own',
    );
  }
  return { sql, start };
}

/** Objects that a database could not hold together, or that belong in the protos. */
function clashes(files: readonly SqlFile[], { tables, views }: Schema): Diagnostic[] {
  const problems = new Map<SqlFile, Diagnostic>();
  const report = (file: SqlFile, message: string, hint: string): unknown =>
    problems.set(file, { severity: 'error', message, hint, place: placeOfWord(file) });
  const declared = new Set([...tables, ...views].map(({ name }) => displayName(name).toLowerCase()));
  for (const dialect of fileDialects) {
    const objects = new Set(
      objectsIn(
        files.map(({ object }) => object),
        dialect,
      ),
    );
    const viewNames = new Set([...objects].filter(isView).map((view) => statementOf(view).name.name));
    const seen = new Map<string, SqlFile>();
    for (const file of files.filter(({ object }) => objects.has(object))) {
      const { object } = file;
      const { kind, name, on } = statementOf(object);
      const [namesake, twin] = [seen.get(fileNameOf(object)), seen.get(identityOf(object))];
      if (namesake) report(file, `${file.file} has the same name as ${namesake.file}`, 'rename one of them');
      else if (twin) report(file, `${labelOf(object)} is also created by ${twin.file}`, 'remove one of the files');
      else if (isView(object) && declared.has(displayName(name).toLowerCase())) {
        report(file, `${labelOf(object)} has the name of a table or view of the protos`, 'rename one of them');
      } else if (kind === 'index' && on && !viewNames.has(on.name)) {
        const hint = 'declare the index of a table with "indexes" in (hope.db.table)';
        report(file, `${labelOf(object)} is not on the materialized view of a SQL file`, hint);
      }
      seen.set(fileNameOf(object), file).set(identityOf(object), file);
    }
  }
  return [...problems.values()];
}

/** Citus refuses a trigger on a table that it distributes. */
function triggersOnWorkers(files: readonly SqlFile[], { tables }: Schema): Diagnostic[] {
  const distributed = tables.filter(({ distribution }) => distribution);
  return files.flatMap((file) => {
    const { object } = file;
    const isTrigger = object.dialect === 'postgres' && statementOf(object).kind === 'trigger';
    const table = isTrigger && distributed.find(({ name }) => isOn(object, name));
    if (!table) return [];
    const message = `${displayName(table.name)} cannot be distributed, since Citus refuses ${labelOf(object)}`;
    return {
      severity: 'error',
      message,
      hint: 'remove the file, and do its work in the app',
      place: placeOfWord(file),
    };
  });
}

/** Where the statement first has a word, or else where it starts. */
function placeOfWord({ file, text, start }: SqlFile, word?: string): Place {
  const lower = word?.toLowerCase();
  const match = [...text.slice(start).matchAll(/[\p{L}\p{N}_]+/gu)].find(([found]) => found.toLowerCase() === lower);
  return { ...placeAt(file, text, start + (match?.index ?? 0)), ...(match && { length: match[0].length }) };
}

function placeAt(file: string, text: string, offset: number): Place {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
