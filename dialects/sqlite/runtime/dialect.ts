import { SqliteQueryCompiler } from 'kysely';
import { familyOf } from '../../../src/model/column-type.js';
import { type JsonBuilder, type RuntimeDialect, subject } from '../../api/runtime.js';
import { longestPrepared } from '../../shared/driver/prepared.js';
import { translateLike } from '../../shared/sql/like.js';
import { lexicon } from '../sql/lexicon.js';
import { quote, syntax } from '../sql/syntax.js';
import { isWideDecimal, isWideInteger } from '../sql/types.js';
import { decimalFunction } from './decimals.js';
import { findViolation } from './find-violation.js';
import { sameJson } from './json.js';
import { longLists } from './lists.js';
import { normalizer } from './normalizer.js';
import { nativeUpsert } from './upsert.js';

const jsonBuilder: JsonBuilder = {
  list: ['json_group_array(', subject, ')'],
  exact(type) {
    const family = familyOf(type);
    if (family === 'bytes') return ['iif(', subject, ' is null, null, hex(', subject, '))'];
    // JSON may get only 15 of a double's digits.
    return family === 'float'
      ? ['iif(typeof(', subject, ") = 'real', quote(", subject, '), ', subject, ')']
      : undefined;
  },
};

export const sqliteRuntime: RuntimeDialect = {
  title: 'SQLite',
  lexicon,
  fold: syntax.fold,
  foldName: syntax.foldName,
  quote,
  readableLike: (pattern) =>
    `select name from sqlite_master where type = 'table' and name like ${syntax.text(pattern)}`,
  whetherReadable: (table) => `select 1 from sqlite_master where type = 'table' and name = ${syntax.text(table)}`,
  whetherKeyed(columns) {
    const wanted = columns.map(([{ name }, column]) => `(${syntax.text(name)}, ${syntax.text(column)})`);
    return `select max(c.pk > 1 and c.name = t.column2) from (values ${wanted.join(', ')}) t, pragma_table_info(t.column1) c
      where c.pk > 0 group by t.column1`;
  },
  parameter: () => '?',
  binder(type) {
    const family = familyOf(type);
    if (isWideInteger(type)) return String;
    // The driver binds every number as a double.
    if (family === 'boolean' || family === 'integer')
      return (value) => (typeof value === 'bigint' ? value : BigInt(Number(value)));
    return family === 'decimal' && !isWideDecimal(type) ? Number : undefined;
  },
  sameJson,
  jsonBuilder,
  normalizer,
  toMilliseconds: ['substr(', subject, ', 1, 23)'],

  maxParameters: 32_766,
  longestPrepared,
  longLists,
  hasOneIntegerType: true,
  numbersWholeKeys: true,
  // It would assume ten rows, however large the table is.
  metByMany: (condition) => `likelihood(${condition}, 0.1)`,
  returning: ['insert', 'update', 'delete'],
  emptyRow: 'default values',
  defaultKeyword: false,
  nativeUpsert,

  // LIKE ignores the case of ASCII letters, and `lower` folds no others, so GLOB is used for both kinds of match.
  like: (pattern, ignoresCase) => ({
    around: ['', ' glob ', ''],
    pattern: translateLike(pattern, { '%': '*', _: '?' }, (character) => globOf(character, ignoresCase)),
  }),
  nullsLast: 'clause',
  noLimit: '-1',
  lockRows: () => '',
  rowLocks: 'none',
  // SQLite 3.53 may otherwise drop from an earlier branch any condition whose subquery reads a derived table.
  isolatesRightJoins: true,
  decimals: { isText: isWideDecimal, functionFor: decimalFunction },

  createCompiler: () => new SqliteQueryCompiler(),
  // A transaction that begins by reading cannot wait for the write lock, and fails if another process has it.
  begin: ({ accessMode }) => [accessMode === 'read only' ? 'begin' : 'begin immediate'],
  violation(error) {
    if (!(error instanceof Error && 'code' in error)) return undefined;
    // A key's RESTRICT has the code of a trigger.
    if (String(error.code).startsWith('SQLITE_CONSTRAINT') && error.message === 'FOREIGN KEY constraint failed')
      return { kind: 'foreignKey' };
    const failed = error.message.slice(error.message.indexOf(': ') + 2);
    if (error.code === 'SQLITE_CONSTRAINT_CHECK') return { kind: 'check', name: failed };
    if (error.code === 'SQLITE_CONSTRAINT_PRIMARYKEY') return { kind: 'unique' };
    if (error.code !== 'SQLITE_CONSTRAINT_UNIQUE') return undefined;
    const index = /^index '(.*)'$/s.exec(failed)?.[1];
    if (index !== undefined) return { kind: 'unique', name: index.replaceAll("''", "'") };
    return { kind: 'unique', columns: failed.split(', ').map((part) => part.slice(part.indexOf('.') + 1)) };
  },
  findViolation,
  async deferReferences(run) {
    // It lasts until the transaction ends.
    await run({ sql: 'pragma defer_foreign_keys = on' });
    return { around: (write) => write(), async settle() {} };
  },
};

function globOf(character: string, ignoresCase: boolean): string {
  const cases = ignoresCase ? [character.toLowerCase(), character.toUpperCase()] : [];
  const forms = new Set([character, ...cases.filter((other) => other.length === character.length)]);
  return forms.size > 1 || /[*?[]/.test(character) ? `[${[...forms].join('')}]` : character;
}
