import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { type Family, openClient } from '../../test/support/clients.js';
import type { Table } from '../schemas/shape.js';
import { columnsOf, indexesOf, referencesOf, viewColumns } from '../schemas/stored.js';

/**
 * Each gives a row for every column of a table or view, every index and every foreign key. `detail` is what tools must
 * agree on besides.
 */
const queries: Record<Family, string> = {
  postgres: `
    SELECT relname::text AS owner, 'column ' || attname AS part,
      concat_ws(' ', format_type(atttypid, atttypmod), attnotnull, atthasdef, attidentity) AS detail
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 WHERE relkind IN ('r', 'v')
    UNION ALL
    SELECT indrelid::regclass::text, CASE WHEN indisunique THEN 'unique ' ELSE 'index ' END ||
      (SELECT string_agg(attname, ',' ORDER BY n) FROM unnest(indkey) WITH ORDINALITY k(number, n)
       JOIN pg_attribute ON attrelid = indrelid AND attnum = number), ''
    FROM pg_index WHERE NOT indisprimary
    UNION ALL
    SELECT conrelid::regclass::text, concat('reference ', attname, ' ', confrelid::regclass), confdeltype::text
    FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] WHERE contype = 'f'`,
  mysql: `
    SELECT table_name AS owner, concat('column ', column_name) AS part, concat(data_type, ' ', is_nullable) AS detail
    FROM information_schema.columns WHERE table_schema = database()
    UNION ALL
    SELECT table_name, concat(if(non_unique, 'index ', 'unique '), group_concat(column_name ORDER BY seq_in_index)), ''
    FROM information_schema.statistics WHERE table_schema = database() AND index_name <> 'PRIMARY'
    GROUP BY table_name, index_name, non_unique
    UNION ALL
    SELECT table_name, concat('reference ', column_name, ' ', referenced_table_name), ''
    FROM information_schema.key_column_usage WHERE table_schema = database() AND referenced_table_name IS NOT NULL`,
  sqlite: `
    SELECT m.name AS owner, 'column ' || c.name AS part, c.type || ' ' || c."notnull" AS detail
    FROM sqlite_master m, pragma_table_info(m.name) c
    UNION ALL
    SELECT m.name, iif(i."unique", 'unique ', 'index ') || (SELECT group_concat(name) FROM pragma_index_info(i.name)), ''
    FROM sqlite_master m, pragma_index_list(m.name) i
    UNION ALL
    SELECT m.name, 'reference ' || k."from" || ' ' || k."table", '' FROM sqlite_master m, pragma_foreign_key_list(m.name) k`,
};

/** The parts of the benchmark's tables and views, each with its detail. */
export async function catalogOf(url: string): Promise<[part: string, detail: string][]> {
  const client = await openClient(url);
  try {
    return (await client.query(queries[client.family]))
      .filter(({ owner }) => /^(t\d+|v_t\d+_list)$/i.test(String(owner)))
      .map(({ owner, part, detail }): [string, string] => [`${owner} ${part}`.toLowerCase(), String(detail)])
      .sort(([a], [b]) => (a < b ? -1 : 1));
  } finally {
    await client.close();
  }
}

/** Whether the database has the parts of exactly these tables. */
export async function holds(url: string, tables: readonly Table[]): Promise<boolean> {
  return isDeepStrictEqual(await foundParts(url), wantedParts(tables));
}

export async function requireTables(url: string, tables: readonly Table[]): Promise<void> {
  assert.deepEqual(await foundParts(url), wantedParts(tables));
}

async function foundParts(url: string): Promise<string[]> {
  return (await catalogOf(url)).map(([part]) => part);
}

function wantedParts(tables: readonly Table[]): string[] {
  const parts = tables.flatMap((table) => {
    const { name, view } = table;
    return [
      `${name} column id`,
      ...columnsOf(table).map((column) => `${name} column ${column.name}`),
      ...indexesOf(table).map(({ unique, columns }) => `${name} ${unique ? 'unique' : 'index'} ${columns.join(',')}`),
      ...referencesOf(table).map((column) => `${name} reference ${column.name} ${column.target}`),
      ...(view ? viewColumns(table, view).map((column) => `${view.name} column ${column.split('.')[1]}`) : []),
    ];
  });
  return parts.sort();
}
