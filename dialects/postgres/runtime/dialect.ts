import { PostgresQueryCompiler } from 'kysely';
import type { ObjectName } from '../../../src/model/schema.js';
import { type Normalizer, type RuntimeDialect, subject } from '../../api/runtime.js';
import { standardLike } from '../../shared/sql/like.js';
import { lexicon } from '../sql/lexicon.js';
import { fold, foldName, qualifyStored, quoteStored, text } from '../sql/syntax.js';
import { columnArrays } from './arrays.js';
import { namesInError, passSettingsOn, visitShardsInTurn } from './citus.js';
import { deferReferences } from './defer.js';
import { sameJson } from './json.js';
import { longLists } from './lists.js';
import { packedRows } from './packed-rows.js';

const brokenForeignKey = ['23503', '23001'];
/** A bad value, a broken constraint, a row met twice, a policy, a missing or deferrable key, and a table with rules. */
const upsertRefusals = /^(22...|23...|21000|42501|42P10|55000|0A000)$/;

/** These have no order, and no equality or one that goes by area. They are compared as the text that is read. */
const unordered = /^(xml|jsonpath|point|line|lseg|box|path|polygon|circle)$/i;
const asText: Normalizer = { normalized: ['cast(', subject, ' as text)'], candidates: () => undefined };

export const postgresRuntime: RuntimeDialect = {
  title: 'PostgreSQL',
  lexicon,
  fold,
  foldName,
  quote: quoteStored,
  readableLike: (pattern) =>
    `select relname::text from pg_class where relname like ${text(pattern)} and relkind = 'r' and pg_table_is_visible(oid) and has_table_privilege(oid, 'select')`,
  whetherReadable: (table) => `select 1 where has_table_privilege(to_regclass(${text(table)}), 'select')`,
  columnsWithComments,
  whetherKeyed,
  parameter: (position) => `$${position}`,
  // A timestamp without a zone ignores the offset, and one with a zone would otherwise take the session's.
  binder: ({ name }) => (name.startsWith('TIMESTAMP') ? (value) => `${value}+00` : undefined),
  limitsOf({ native = '' }) {
    const places = /^time\w* ?\((\d)\)/i.exec(native)?.[1];
    return places === undefined ? {} : { timePrecision: Number(places) };
  },
  hasRichTypes: true,
  sameJson,
  normalizer: (type) => (unordered.test(type.native ?? '') ? asText : undefined),
  toMilliseconds: ["date_trunc('milliseconds', ", subject, ')'],

  maxParameters: 65_535,
  longLists,
  packedRows,
  mayHaveShards: true,
  visitShardsInTurn,
  returning: ['insert', 'update', 'delete'],
  emptyRow: 'default values',
  defaultKeyword: true,
  columnArrays,
  nativeUpsert: {
    // In tgtype, 2 is BEFORE and 4 is INSERT.
    obstacles(table) {
      const id = `to_regclass(${text(qualifyStored(table))})`;
      return `select 1 from pg_catalog.pg_trigger where tgtype & 6 = 6 and tgenabled <> 'D' and (tgrelid = ${id} or tgrelid in (select relid from pg_catalog.pg_partition_tree(${id})))`;
    },
    isRefusal: (error) => upsertRefusals.test(codeOf(error)),
  },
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
  matchable({ native }, collation) {
    // A cast would add a mask to an address that is read without one.
    if (native?.toLowerCase() === 'inet') return ['abbrev(', subject, ')'];
    if (native && !/citext"?$/i.test(native)) return asText.normalized;
    // Before version 18, LIKE refuses a collation that ignores case, and since then it follows it.
    if (!collation || /^(C|POSIX)$/.test(collation)) return undefined;
    // Citus leaves `collate "default"` out for its workers. Text that is printed and read again has that collation.
    return native ? ['(', subject, ' collate "default")'] : ['textin(textout(', subject, '))'];
  },
  nullsLast: 'default',
  noLimit: 'all',
  lockRows: (table) => ` for update of ${table}`,
  lockToUpdate: (table) => ` for no key update of ${table}`,
  rowLocks: 'throughDerivedTables',

  createCompiler: () => new PostgresQueryCompiler(),
  begin: ({ isolationLevel, accessMode }) => [
    `begin${isolationLevel ? ` isolation level ${isolationLevel}` : ''}${accessMode ? ` ${accessMode}` : ''}`,
  ],
  // SET LOCAL takes no snapshot, where set_config would fix that of a REPEATABLE READ transaction.
  confine: (tenant, unscoped, isDistributed) =>
    `${isDistributed ? `${passSettingsOn}; ` : ''}set local hope_db.tenant = ${text(tenant)}; set local hope_db.unscoped = '${unscoped ? 'on' : 'off'}'`,
  roleExemptFromPolicies: `select rolname::text, case when rolsuper then 'is a superuser' else 'has BYPASSRLS' end
    from pg_catalog.pg_roles where rolname = current_user and (rolsuper or rolbypassrls)`,
  violation(error, isOwnTable) {
    if (!(error instanceof Error && 'code' in error)) return undefined;
    const { name, table } = namesInError(error, isOwnTable);
    if (brokenForeignKey.includes(String(error.code))) return { kind: 'foreignKey', table, name };
    // A row that fits no partition has the code of a check, but no name.
    if (error.code === '23514' && name !== undefined) return { kind: 'check', name };
    if (error.code !== '23505') return undefined;
    // Row-level security withholds the detail.
    const listed = /\((.*?)\)=\(/.exec('detail' in error ? String(error.detail) : '')?.[1];
    const columns = listed?.split(', ').map((column) => column.replace(/^"(.*)"$/, '$1').replaceAll('""', '"'));
    return name?.endsWith('_pkey') ? { kind: 'unique' } : { kind: 'unique', name, columns };
  },
  isDeadlock: (error) => codeOf(error) === '40P01',
  deferReferences,
};

function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** It reads pg_class, since to_regclass fails on a schema that the role may not use. */
function columnsWithComments(tables: readonly ObjectName[], comments: readonly string[]): string {
  const wanted = tables.map(({ schema = '', name }) => `(${text(schema)}, ${text(name)})`);
  return `select t.schema, t.name, d.description, a.attname::text from (values ${wanted.join(', ')}) t (schema, name)
    join pg_catalog.pg_class c on c.relname = t.name::name
    join pg_catalog.pg_namespace n on n.oid = c.relnamespace
    join pg_catalog.pg_description d on d.objoid = c.oid and d.classoid = 'pg_catalog.pg_class'::regclass
    join pg_catalog.pg_attribute a on a.attrelid = c.oid and a.attnum = d.objsubid
    where d.description in (${comments.map(text).join(', ')})
      and case t.schema when '' then pg_table_is_visible(c.oid) else n.nspname = t.schema end`;
}

function whetherKeyed(columns: readonly (readonly [ObjectName, string])[]): string {
  const wanted = columns.map(([{ schema = '', name }, column]) => `(${text(schema)}, ${text(name)}, ${text(column)})`);
  // A partitioned table is left out, since its key must hold the column that it is partitioned by.
  return `select (a.attnum is not null)::int from (values ${wanted.join(', ')}) t (schema, name, part)
    join pg_catalog.pg_class c on c.relname = t.name::name and c.relkind = 'r'
    join pg_catalog.pg_namespace n on n.oid = c.relnamespace
    join pg_catalog.pg_index i on i.indrelid = c.oid and i.indisprimary
    left join pg_catalog.pg_attribute a
      on a.attrelid = c.oid and a.attname = t.part::name and a.attnum = any (i.indkey[1:i.indnkeyatts - 1])
    where case t.schema when '' then pg_table_is_visible(c.oid) else n.nspname = t.schema end`;
}
