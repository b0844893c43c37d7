import type { Client, Family, Row } from './clients.js';
import { columnIn, constraintsIn, keysIn } from './sqlite-text.js';

/**
 * What the engine itself says that it holds, read without hope-db's introspection and without hope-db's own tables.
 * Every row has a `table`. Two databases with equal catalogs have the same schema.
 */
export type EngineCatalog = Record<'tables' | 'columns' | 'indexes' | 'constraints' | 'views' | 'others', Row[]>;

/** Columns come in the table's order, or by name with `anyColumnOrder`. On MySQL, `schema` is a second database to read. */
export async function catalogOf(db: Client, { anyColumnOrder = false, schema = '' } = {}): Promise<EngineCatalog> {
  const database = db.family === 'mysql' ? (await db.query('SELECT DATABASE() AS name'))[0]?.name : undefined;
  const catalog: Record<string, Row[]> = {};
  for (const [part, sql] of Object.entries(queriesFor(db))) {
    const found = await db.query(sql);
    if (database && schema) {
      const others = await db.query(sql.replaceAll('DATABASE()', `'${schema}'`));
      found.push(...others.map((row) => ({ ...row, schema })));
    }
    const rows = found
      .filter((row) => !/^(hope_db_|sqlite_)/.test(String(row.table)))
      .flatMap((row) => (db.family === 'sqlite' ? withSqliteText(part, row) : row))
      .map((row) => (db.engine === 'mysql' && part === 'constraints' ? withPlainNegatives(row) : row));
    const sortKey = (row: Row) => (part === 'columns' && !anyColumnOrder ? String(row.table) : JSON.stringify(row));
    catalog[part] = rows
      .map((row) => (database ? JSON.parse(JSON.stringify(row).replaceAll(String(database), 'DATABASE')) : row))
      .sort((a, b) => Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b)));
  }
  return catalog as EngineCatalog;
}

/** MySQL prints a check's `-(10)` as `-10` once the table has been altered, if it is compared with a BIGINT. */
function withPlainNegatives(row: Row): Row {
  return { ...row, definition: String(row.definition).replace(/-\((\d+)\)/g, '-$1') };
}

/** Puts what only a row's `text` says in the place of that text. */
function withSqliteText(part: string, { text, ...row }: Row): Row[] {
  if (typeof text !== 'string') return [row];
  if (part === 'columns') return [{ ...row, ...columnIn(text, String(row.name)) }];
  if (part === 'indexes') return [{ ...row, definition: keysIn(text) }];
  return constraintsIn(text).map((definition) => ({ ...row, definition }));
}

/** MySQL does not say beside a check which table it is on, and only MySQL has keys that are expressions. */
function queriesFor({ engine, family }: Client) {
  if (engine !== 'mysql') return queries[family];
  const checks = 'information_schema.check_constraints';
  const joined = `${checks} JOIN information_schema.table_constraints USING (constraint_schema, constraint_name)`;
  const { constraints, indexes } = queries.mysql;
  return {
    ...queries.mysql,
    constraints: constraints.replace(checks, joined),
    indexes: indexes.replace('sub_part', 'sub_part, expression'),
  };
}

const relations = `pg_class c JOIN pg_namespace n
  ON n.oid = c.relnamespace AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'`;
const relation = `CASE n.nspname WHEN current_schema() THEN '' ELSE n.nspname || '.' END || c.relname AS "table"`;

const queries: Record<Family, Record<keyof EngineCatalog, string>> = {
  postgres: {
    tables: `SELECT ${relation}, obj_description(c.oid, 'pg_class') AS comment, c.relrowsecurity, c.relforcerowsecurity
      FROM ${relations} WHERE c.relkind = 'r'`,
    columns: `SELECT ${relation}, a.attname AS name, format_type(a.atttypid, a.atttypmod) AS type,
        NOT a.attnotnull AS nullable, pg_get_expr(d.adbin, d.adrelid) AS "default",
        col_description(c.oid, a.attnum) AS comment, a.attidentity AS extra, a.attgenerated AS generation,
        (SELECT collname FROM pg_collation WHERE oid = a.attcollation) AS collation
      FROM ${relations} JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
      LEFT JOIN pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum
      WHERE c.relkind IN ('r', 'v') ORDER BY a.attnum`,
    indexes: `SELECT ${relation}, x.relname AS name, i.indisunique AS "unique", i.indisprimary AS "primary",
        (SELECT string_agg(a.attname, ',' ORDER BY k.position) FROM unnest(i.indkey) WITH ORDINALITY k (number, position)
          JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = k.number) AS columns,
        i.indisvalid AS valid, pg_get_indexdef(i.indexrelid) AS definition
      FROM ${relations} JOIN pg_index i ON i.indrelid = c.oid JOIN pg_class x ON x.oid = i.indexrelid`,
    // PostgreSQL 18 lists NOT NULL as constraints, under the names that table and column first had.
    constraints: `SELECT ${relation}, k.conname AS name, pg_get_constraintdef(k.oid) AS definition
      FROM ${relations} JOIN pg_constraint k ON k.conrelid = c.oid WHERE k.contype <> 'n' OR NOT k.convalidated`,
    views: `SELECT ${relation}, pg_get_viewdef(c.oid) AS definition, obj_description(c.oid, 'pg_class') AS comment,
        c.reloptions::text AS options
      FROM ${relations} WHERE c.relkind = 'v'`,
    others: `SELECT ${relation}, 'sequence' AS name, format_type(s.seqtypid, NULL) AS definition
        FROM ${relations} JOIN pg_sequence s ON s.seqrelid = c.oid
      UNION ALL SELECT ${relation}, p.polname, pg_get_expr(p.polqual, c.oid)
        FROM ${relations} JOIN pg_policy p ON p.polrelid = c.oid
      UNION ALL SELECT ${relation}, t.tgname, pg_get_triggerdef(t.oid)
        FROM ${relations} JOIN pg_trigger t ON t.tgrelid = c.oid AND NOT t.tgisinternal
      UNION ALL SELECT CASE n.nspname WHEN current_schema() THEN '' ELSE n.nspname || '.' END || t.typname, 'enum',
          (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_enum WHERE enumtypid = t.oid)
        FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.typtype = 'e'`,
  },
  mysql: {
    tables: `SELECT table_name AS "table", table_comment AS comment, table_collation AS collation, table_type AS type
      FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'VIEW'`,
    columns: `SELECT table_name AS "table", column_name AS name, column_type AS type, is_nullable = 'YES' AS nullable,
        column_default AS "default", column_comment AS comment, extra AS extra, collation_name AS collation,
        generation_expression AS generation
      FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`,
    indexes: `SELECT table_name AS "table", index_name AS name, MIN(non_unique) = 0 AS "unique",
        index_name = 'PRIMARY' AS "primary", GROUP_CONCAT(column_name ORDER BY seq_in_index) AS columns,
        GROUP_CONCAT(CONCAT_WS(' ', index_type, collation, sub_part) ORDER BY seq_in_index) AS definition
      FROM information_schema.statistics WHERE table_schema = DATABASE() GROUP BY BINARY table_name, table_name, index_name`,
    constraints: `SELECT table_name AS "table", constraint_name AS name,
        CONCAT(GROUP_CONCAT(column_name ORDER BY ordinal_position), ' -> ', referenced_table_name, ' ',
          GROUP_CONCAT(referenced_column_name ORDER BY ordinal_position)) AS definition
        FROM information_schema.key_column_usage WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL
        GROUP BY BINARY table_name, table_name, constraint_name, referenced_table_name
      UNION ALL SELECT table_name, constraint_name, CONCAT('ON DELETE ', delete_rule, ' ON UPDATE ', update_rule)
        FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()
      UNION ALL SELECT table_name, constraint_name, check_clause
        FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()`,
    views: `SELECT table_name AS "table", view_definition AS definition
      FROM information_schema.views WHERE table_schema = DATABASE()`,
    others: `SELECT event_object_table AS "table", trigger_name AS name, action_statement AS definition
      FROM information_schema.triggers WHERE event_object_schema = DATABASE()`,
  },
  sqlite: {
    tables: `SELECT name AS "table", sql LIKE '% AUTOINCREMENT%' AS "autoincrement" FROM sqlite_schema WHERE type = 'table'`,
    columns: `SELECT t.name AS "table", c.name, c.type, NOT c."notnull" AS nullable, c.dflt_value AS "default", c.pk,
        CASE t.type WHEN 'table' THEN t.sql END AS text
      FROM sqlite_schema t, pragma_table_xinfo(t.name) c WHERE t.type IN ('table', 'view') ORDER BY c.cid`,
    indexes: `SELECT t.name AS "table", CASE i.origin WHEN 'c' THEN i.name END AS name, i."unique",
        i.origin = 'pk' AS "primary", i.partial,
        (SELECT group_concat(name, ',' ORDER BY seqno) FROM pragma_index_info(i.name)) AS columns,
        (SELECT group_concat(upper(coll) || ' ' || "desc", ',' ORDER BY seqno) FROM pragma_index_xinfo(i.name) WHERE key) AS keys,
        (SELECT sql FROM sqlite_schema WHERE type = 'index' AND name = i.name
          AND (i.partial OR EXISTS (SELECT 1 FROM pragma_index_info(i.name) WHERE cid = -2))) AS text
      FROM sqlite_schema t, pragma_index_list(t.name) i WHERE t.type = 'table'`,
    constraints: `SELECT t.name AS "table", group_concat(k."from", ',' ORDER BY k.seq) || ' -> ' || k."table" || ' '
        || group_concat(k."to", ',' ORDER BY k.seq) || ' ON DELETE ' || k.on_delete || ' ON UPDATE ' || k.on_update AS definition,
        NULL AS text
      FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' GROUP BY t.name, k.id
      UNION ALL SELECT name, NULL, sql FROM sqlite_schema WHERE type = 'table'`,
    views: `SELECT name AS "table", sql AS definition FROM sqlite_schema WHERE type = 'view'`,
    others: `SELECT tbl_name AS "table", name, sql AS definition FROM sqlite_schema WHERE type = 'trigger'`,
  },
};
