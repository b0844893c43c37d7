import { MysqlQueryCompiler } from 'kysely';
import { familyOf } from '../../../src/model/column-type.js';
import { type Normalizer, type RuntimeDialect, subject } from '../../api/runtime.js';
import { standardLike } from '../../shared/sql/like.js';
import { foldName, qualify, quote, text } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';

const duplicateEntry = [1062, 1586];
const brokenForeignKey = [1216, 1217, 1451, 1452];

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

export function createRuntimeDialect({ title, returning, hasSequences }: MysqlVariant): RuntimeDialect {
  return {
    title,
    fold: (name) => name,
    foldName,
    quote,
    whetherReadable: (table) =>
      `select 1 from information_schema.columns where table_schema = database() and table_name = ${text(table)} and privileges like '%select%'`,
    parameter: () => '?',
    binder: () => undefined,
    normalizer: (type) => (familyOf(type) === 'boolean' ? booleans : undefined),
    toMilliseconds: ['(', subject, ' - interval (microsecond(', subject, ') % 1000) microsecond)'],

    maxParameters: 65_535,
    returning,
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
      if (brokenForeignKey.includes(errorNumber(error))) return { kind: 'foreignKey' };
      if (!duplicateEntry.includes(errorNumber(error))) return undefined;
      // The message ends in the key's name in quotes, which MySQL prefixes with the table's.
      const name = /([^'.]*)'[^']*$/.exec(String(error))?.[1];
      return name === 'PRIMARY' ? { kind: 'unique' } : { kind: 'unique', name };
    },
    ...(hasSequences && { skipKeysTo }),
  };
}
