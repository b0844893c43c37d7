import { PostgresQueryCompiler } from 'kysely';
import type { ColumnType } from '../../../src/model/schema.js';
import { type RuntimeDialect, subject } from '../../api/runtime.js';
import { standardLike } from '../../shared/sql/like.js';
import { fold, foldName, qualifyStored, quoteStored, text } from '../sql/syntax.js';
import { typeSql } from '../sql/types.js';

export const postgresRuntime: RuntimeDialect = {
  title: 'PostgreSQL',
  fold,
  foldName,
  quote: quoteStored,
  whetherReadable: (table) => `select 1 where has_table_privilege(to_regclass(${text(table)}), 'select')`,
  parameter: (position) => `$${position}`,
  // A timestamp without a zone ignores the offset, and one with a zone would otherwise take the session's.
  binder: ({ name }) => (name.startsWith('TIMESTAMP') ? (value) => `${value}+00` : undefined),
  toMilliseconds: ["date_trunc('milliseconds', ", subject, ')'],

  maxParameters: 65_535,
  returning: ['insert', 'update', 'delete'],
  emptyRow: 'default values',
  defaultKeyword: true,
  rowsFromArrays: (types) =>
    `select * from unnest(${types.map((type, index) => `$${index + 1}::${unsized(type)}[]`).join(', ')})`,
  skipKeysTo(key, table, column, generation) {
    const sequence =
      generation.strategy === 'sequence'
        ? text(qualifyStored({ ...table, name: fold(generation.name) }))
        : `pg_get_serial_sequence(${text(qualifyStored(table))}, ${text(column)})`;
    const isBehind = `has_sequence_privilege(s, 'update') and has_sequence_privilege(s, 'select, usage') then $1 > coalesce(pg_sequence_last_value(s), 0)`;
    return {
      sql: `select setval(s, $1) from cast(${sequence} as regclass) s where case when ${isBehind} end`,
      parameters: [key],
    };
  },

  like: standardLike,
  nullsLast: 'default',
  noLimit: 'all',
  lockRows: (table) => ` for update of ${table}`,
  rowLocks: 'throughDerivedTables',

  createCompiler: () => new PostgresQueryCompiler(),
  begin: ({ isolationLevel, accessMode }) => [
    `begin${isolationLevel ? ` isolation level ${isolationLevel}` : ''}${accessMode ? ` ${accessMode}` : ''}`,
  ],
  // SET LOCAL takes no snapshot, where set_config would fix that of a REPEATABLE READ transaction.
  confine: (tenant, unscoped) =>
    `set local hope_db.tenant = ${text(tenant)}; set local hope_db.unscoped = '${unscoped ? 'on' : 'off'}'`,
  violation(error) {
    if (!(error instanceof Error && 'code' in error)) return undefined;
    if (error.code === '23503') return { kind: 'foreignKey' };
    if (error.code !== '23505') return undefined;
    const name = 'constraint' in error ? String(error.constraint) : undefined;
    // Row-level security withholds the detail.
    const listed = /\((.*?)\)=\(/.exec('detail' in error ? String(error.detail) : '')?.[1];
    const columns = listed?.split(', ').map((column) => column.replace(/^"(.*)"$/, '$1').replaceAll('""', '"'));
    return name?.endsWith('_pkey') ? { kind: 'unique' } : { kind: 'unique', name, columns };
  },
};

/** A cast to a type with a size would cut or round a value that the column refuses. */
function unsized(type: ColumnType): string {
  return type.name === 'CHAR' ? 'text' : typeSql(type).replace(/\(.*\)/, '');
}
