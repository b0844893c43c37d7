import { snakeCase } from '../../../src/model/naming.js';
import type { PulledDatabase } from '../../api/adoption.js';
import type { Catalog, CatalogColumn, CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { declarableSequences } from '../../shared/introspect/pull.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { catalogOf } from './index.js';
import { PulledColumns } from './pull-columns.js';
import { actionsSql, inSqlMode, tableEntries, viewSql } from './pull-entries.js';
import { type CatalogRows, readCatalogRows } from './queries.js';

export async function pull(connection: Connection, variant: MysqlVariant): Promise<PulledDatabase> {
  const rows = await readCatalogRows(connection, { names: [], forPull: true }, variant);
  const found = catalogOf(rows);
  const catalog = { ...found, tables: found.tables.map(withDeletedFlag) };
  const columns = new PulledColumns(catalog, variant);
  const views = new Map(rows.views.map((row) => [row.table, row]));
  const partitioned = rows.tables.filter(({ createOptions }) => createOptions?.includes('partitioned'));
  const versioned = rows.tables.filter(({ kind }) => kind === 'SYSTEM VERSIONED');
  const routines = await readRoutines(connection);
  const events = await connection.query(
    'SELECT EVENT_NAME AS name FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1',
  );
  return {
    catalog,
    shared: [...(await readSequences(connection, rows, catalog)), ...routines.flatMap(({ create }) => create)],
    omissions: [
      ...partitioned.map(({ table }) => `the partitioning of table ${table}`),
      ...versioned.map(({ table }) => `the system versioning of table ${table}`),
      ...routines.flatMap(({ label, create }) => (create.length > 0 ? [] : `${label}, which this user may not read`)),
      ...(catalog.tables.some(({ options }) => options?.hidesTriggers)
        ? ['any triggers, which this user may not see without the TRIGGER privilege']
        : []),
      ...events.map(({ name }) => `event ${name}`),
      ...catalog.tables.flatMap(({ name, extras }) =>
        extras.flatMap((extra) => (extra.create.length > 0 ? [] : `${extra.kind} ${extra.name} on ${name.name}`)),
      ),
    ],
    isReference: (table, key) => actionsSql(table, key, rows) === '',
    pullColumn: (table, column) => columns.of(table, column),
    entriesFor: (table, gaps) => tableEntries(table, gaps, columns.laterClauses(table), rows),
    createView: (view) => viewSql(view, views.get(view.name.name)),
  };
}

/** Liquibase makes a boolean a plain TINYINT on MySQL. Taken for a number, the flag would cost the table its soft deletes. */
function withDeletedFlag(table: CatalogTable): CatalogTable {
  if (!table.columns.some(({ name }) => snakeCase(name) === 'deleted_at')) return table;
  const columns = table.columns.map((column): CatalogColumn => {
    const { name, type, nativeType, default: given, definition = nativeType } = column;
    const startsFalse = given === undefined || (given.kind === 'literal' && given.value === '0');
    if (snakeCase(name) !== 'deleted' || type.name !== 'TINYINT' || !startsFalse) return column;
    return { ...column, type: { name: 'BOOLEAN' }, default: given && { kind: 'literal', value: 'false' }, definition };
  });
  return { ...table, columns };
}

async function readRoutines(connection: Connection): Promise<{ label: string; create: string[] }[]> {
  const listed = await connection.query<{ name: string; kind: string }>(
    'SELECT ROUTINE_NAME AS name, ROUTINE_TYPE AS kind FROM information_schema.ROUTINES ' +
      'WHERE ROUTINE_SCHEMA = DATABASE() ORDER BY 1',
  );
  const routines = [];
  for (const { kind, name } of listed) {
    const [row = {}] = await connection.query(`SHOW CREATE ${kind} ${quote(name)}`);
    const [, mode, shown] = Object.values(row);
    const sql = String(shown ?? '').replace(/^CREATE DEFINER=.*? (?=AGGREGATE|FUNCTION|PROCEDURE|PACKAGE)/, 'CREATE ');
    routines.push({ label: `${kind.toLowerCase()} ${name}`, create: sql ? inSqlMode(sql, String(mode)) : [] });
  }
  return routines;
}

const defaultSequence = 'start with 1 minvalue 1 maxvalue 9223372036854775806 increment by 1 cache 1000 nocycle';

/** Statements that create each sequence, or only alter it where a `generated_value` creates it. */
async function readSequences(connection: Connection, rows: CatalogRows, { tables }: Catalog): Promise<string[]> {
  const declared = new Set(tables.flatMap(declarableSequences));
  const statements: string[] = [];
  for (const { table: name } of rows.tables.filter(({ kind }) => kind === 'SEQUENCE')) {
    const [row = {}] = await connection.query(`SHOW CREATE SEQUENCE ${quote(name)}`);
    const options = /start with .*cycle/.exec(String(row['Create Table']))?.[0] ?? defaultSequence;
    const clauses = options === defaultSequence ? '' : ` ${options}`;
    if (!declared.has(name)) statements.push(`CREATE SEQUENCE ${quote(name)}${clauses}`);
    else if (clauses) statements.push(`ALTER SEQUENCE ${quote(name)}${clauses} RESTART`);
  }
  return statements;
}
