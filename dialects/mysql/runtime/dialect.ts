import { MysqlQueryCompiler } from 'kysely';
import { HopeDbError } from '../../../src/errors.js';
import { groupBy } from '../../../src/group-by.js';
import { familyOf } from '../../../src/model/column-type.js';
import type { ObjectName } from '../../../src/model/schema.js';
import { type JsonBuilder, type Normalizer, type RuntimeDialect, type Stored, subject } from '../../api/runtime.js';
import { longestPrepared } from '../../shared/driver/prepared.js';
import { standardLike } from '../../shared/sql/like.js';
import { lexicon } from '../sql/lexicon.js';
import { foldName, qualify, quote, text } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { deferReferences } from './defer.js';
import { foreignKeyIn } from './foreign-key.js';
import { sameJson } from './json.js';
import { longLists } from './lists.js';

const duplicateEntry = [1062, 1586];
const brokenForeignKey = [1216, 1217, 1451, 1452];
const deadlock = 1213;
const failedChecks = new Map([
  [3819, /Check constraint '(.*)' is violated/s],
  [4025, /CONSTRAINT `((?:[^`]|``)*)` failed/],
]);

export function errorNumber(error: unknown): number {
  return error instanceof Error && 'errno' in error ? Number(error.errno) : 0;
}

const skipKeysTo: RuntimeDialect['skipKeysTo'] = (key, table, _, generation) =>
  generation.strategy === 'sequence'
    ? { sql: `select setval(${qualify({ ...table, name: generation.name })}, ${key})` }
    : undefined;

/** A TINYINT(1) holds any small number, and all but 0 are read as true. */
const booleans: Normalizer = {
  normalized: ['(', subject, ' <> 0)'],
  candidates: (low, high) => (low === high ? [subject, low ? ' <> 0' : ' = 0'] : undefined),
};

/** MySQL has no order for these. */
const unordered = /^(geom|vector|(multi)?(point|linestring|polygon))/i;
const asBytes: Normalizer = { normalized: ['cast(', subject, ' as binary)'], candidates: () => undefined };

/** The driver sends a bigint or a decimal as text, and a BIT column would store its characters. */
function bits(value: NonNullable<Stored>): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw new HopeDbError('the client cannot send a number of more than 53 bits to a BIT column');
}

/** mysql2 takes several times as long over an integer as over its digits. A safe one is exact even if read as a double. */
function digits(value: unknown): unknown {
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  return isNumber && Number.isSafeInteger(Number(value)) ? String(value) : value;
}

/** One SELECT for each database, since MariaDB otherwise opens the tables of all. */
function columnsWithComments(tables: readonly ObjectName[], comments: readonly string[]): string {
  const list = (texts: readonly string[]): string => texts.map((each) => text(each)).join(', ');
  const selects = [...groupBy(tables, ({ schema = '' }) => schema)].map(
    ([schema, own]) => `select ${text(schema)}, table_name, column_comment, column_name from information_schema.columns
      where table_schema = ${schema ? text(schema) : 'database()'} and table_name in (${list(own.map(({ name }) => name))})
        and column_comment in (${list(comments)})`,
  );
  return selects.join(' union all ');
}

function whetherKeyed(columns: readonly (readonly [ObjectName, string])[]): string {
  const selects = [...groupBy(columns, ([{ schema = '' }]) => schema)].map(([schema, own]) => {
    const wanted = own.map(([{ name }, column]) => `(${text(name)}, ${text(column)})`);
    return `select max(seq_in_index > 1 and (table_name, column_name) in (${wanted.join(', ')}))
      from information_schema.statistics where table_schema = ${schema ? text(schema) : 'database()'} and index_name = 'PRIMARY'
      and table_name in (${own.map(([{ name }]) => text(name)).join(', ')}) group by table_name`;
  });
  return selects.join(' union all ');
}

const jsonBuilder: JsonBuilder = {
  list: ['coalesce(json_arrayagg(', subject, '), json_array())'],
  exact(type, isJson) {
    const family = familyOf(type);
    if (family === 'bytes') return ['hex(', subject, ')'];
    if (family === 'boolean' || /^bit\b/i.test(type.native ?? '')) return ['((', subject, ') + 0)'];
    // Whenever MySQL parses JSON again, a number with a fraction becomes a double that is near it. Without a length,
    // MariaDB cuts a double's text at 22 characters.
    if (family === 'float') return ['cast(', subject, ' as char(400))'];
    const isText = isJson || family === 'decimal' || /^json$/i.test(type.native ?? '');
    return isText ? ['concat(cast(', subject, " as char), '')"] : undefined;
  },
  dropsOrder: true,
};

export function createRuntimeDialect({
  title,
  returning,
  hasSequences,
  hasColumnChecks,
  hasLateralTables,
}: MysqlVariant): RuntimeDialect {
  return {
    title,
    lexicon,
    fold: (name) => name,
    foldName,
    quote,
    readableLike: (pattern) =>
      `select distinct table_name from information_schema.columns where table_schema = database() and table_name like ${text(pattern)} and privileges like '%select%'`,
    whetherReadable: (table) =>
      `select 1 from information_schema.columns where table_schema = database() and table_name = ${text(table)} and privileges like '%select%'`,
    columnsWithComments,
    whetherKeyed,
    parameter: () => '?',
    binder: (type) =>
      /^bit\b/i.test(type.native ?? '') && ['integer', 'decimal'].includes(familyOf(type)) ? bits : undefined,
    bulkBinder: (type) => (familyOf(type) === 'integer' && !type.native ? digits : undefined),
    limitsOf({ native = '' }, isCustom) {
      const [time, places = 0] = /^(?:datetime|timestamp|time)\b ?(?:\((\d)\))?/i.exec(native) ?? [];
      if (time) return { timePrecision: Number(places) };
      return isCustom || /unsigned|zerofill/i.test(native) ? { eitherSign: true } : {};
    },
    // MariaDB's JSON is text with a check of its own.
    sameJson: (json, item) => sameJson(json, item, hasColumnChecks),
    jsonBuilder: { ...jsonBuilder, lacksLateralTables: !hasLateralTables },
    normalizer: (type) =>
      familyOf(type) === 'boolean' ? booleans : unordered.test(type.native ?? '') ? asBytes : undefined,
    toMilliseconds: ['(', subject, ' - interval (microsecond(', subject, ') % 1000) microsecond)'],

    maxParameters: 65_535,
    longestPrepared,
    longLists,
    filtersWhileWriting: true,
    returning,
    reportsFirstInsertId: true,
    emptyRow: '() values ()',
    defaultKeyword: true,

    like: standardLike,
    concatFunction: 'concat',
    assignsInTurn: true,
    nullsLast: 'test',
    noLimit: String(2n ** 64n - 1n),
    lockRows: () => ' for update',
    rowLocks: 'ownTables',

    createCompiler: () => new MysqlQueryCompiler(),
    begin: ({ isolationLevel, accessMode }) => [
      ...(isolationLevel ? [`set transaction isolation level ${isolationLevel}`] : []),
      `start transaction${accessMode ? ` ${accessMode}` : ''}`,
    ],
    violation(error) {
      if (brokenForeignKey.includes(errorNumber(error))) return foreignKeyIn(String(error));
      const check = failedChecks.get(errorNumber(error))?.exec(String(error))?.[1];
      if (check !== undefined) return { kind: 'check', name: check.replaceAll('``', '`') };
      if (!duplicateEntry.includes(errorNumber(error))) return undefined;
      // The message ends in the key's name in quotes, which MySQL prefixes with the table's.
      const name = /([^'.]*)'[^']*$/.exec(String(error))?.[1];
      return name === 'PRIMARY' ? { kind: 'unique' } : { kind: 'unique', name };
    },
    isDeadlock: (error) => errorNumber(error) === deadlock,
    repeatsReads: true,
    deferReferences,
    ...(hasSequences && { skipKeysTo }),
  };
}
