import type { Database } from 'better-sqlite3';
import { groupBy } from '../../../src/group-by.js';
import type { Catalog, CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { IntrospectionScope } from '../../api/connection.js';
import { run } from '../driver/client.js';
import { caseless, columnsIn, isInternal, tokensOf, unquote } from '../sql/lexicon.js';
import { tablesIn } from '../sql/mentions.js';
import { clausesOf, parseTable } from '../sql/table-text.js';
import { isWideDecimal } from '../sql/types.js';
import { catalogColumns } from './columns.js';
import { declareChecks, declareIndex } from './declare-parts.js';
import { type ReportedForeignKey, readForeignKeys } from './foreign-key-graph.js';
import { catalogForeignKeys, catalogIndexes } from './keys.js';
import * as queries from './queries.js';

/** A Catalog, with what only `pull` needs. */
export interface SqliteCatalog extends Catalog {
  /** Each CREATE VIRTUAL TABLE, if there is any. */
  readonly virtualTables?: readonly string[];
}

type CatalogRows = ReturnType<typeof readRows>;

/** `tables` omits virtual and shadow tables. A full-text table is an unmanaged part of its content table. */
export function introspect(db: Database, scope: IntrospectionScope): SqliteCatalog {
  // One snapshot for all of the queries.
  run(db, 'SAVEPOINT hope_db_introspect');
  try {
    const rows = readRows(db, scope);
    return {
      tables: rows.tables.map((table) => catalogTable(table, rows)),
      views: rows.views.map((view) => catalogView(view, rows)),
      ...(rows.virtual.length > 0 && { virtualTables: rows.virtual.map(({ sql }) => sql) }),
    };
  } finally {
    run(db, 'RELEASE hope_db_introspect');
  }
}

function readRows(db: Database, scope: IntrospectionScope) {
  const all = queries.readSchema(db);
  const ofType = (type: queries.SchemaRow['type']): queries.SchemaRow[] =>
    all.filter((row) => row.type === type && !isInternal(row.owner));
  const [views, triggers, foreignKeys] = [ofType('view'), ofType('trigger'), readForeignKeys(db)];
  const virtual = ofType('table').filter(({ sql }) => sql.startsWith('CREATE VIRTUAL'));
  const hidden = new Set(
    [...virtual, ...(virtual.length > 0 ? queries.readShadows(db) : [])].map(({ owner }) => owner),
  );
  const inScope = scope.narrow && narrowed(scope, foreignKeys, triggers);
  const tables = ofType('table').filter(({ name }) => !hidden.has(name) && (inScope?.has(caseless(name)) ?? true));

  return {
    tables,
    views,
    virtual,
    columns: byOwner([...queries.readColumns(db, tables), ...queries.readViewColumns(db, views)]),
    indexes: byOwner(queries.readIndexes(db, tables)),
    indexStatements: byOwner(ofType('index')),
    triggers: byOwner(triggers),
    foreignKeys: byOwner(foreignKeys.map((key) => ({ ...key, owner: key.child }))),
    /** Full-text tables that take their content from the table. */
    fullTextTables: byOwner(virtual.map((table) => ({ ...table, owner: contentTable(table.sql) }))),
    statistics: byOwner(all.some(({ name }) => name === 'sqlite_stat1') ? queries.readAnalyzed(db) : []),
    /** The names of tables and views by their caseless names. */
    storedNames: new Map([...ofType('table'), ...views].map(({ name }) => [caseless(name), name])),
  };
}

/** The named tables, those with foreign keys to them, and every table with a trigger, since that may use them. */
function narrowed(scope: IntrospectionScope, keys: ReportedForeignKey[], triggers: queries.OwnedRow[]): Set<string> {
  const named = new Set(scope.names.map(({ name }) => caseless(name)));
  const children = keys.filter(({ parent }) => named.has(caseless(parent))).map(({ child }) => child);
  return new Set([...named, ...children, ...triggers.map(({ owner }) => owner)].map(caseless));
}

function catalogTable({ name, sql }: queries.SchemaRow, rows: CatalogRows): CatalogTable {
  const [text, columns, statements] = [parseTable(sql), rows.columns(name), rows.indexStatements(name)];
  const indexes = catalogIndexes(name, text, rows.indexes(name), statements);
  const keys = catalogForeignKeys(name, text, rows.foreignKeys(name), rows.storedNames);
  const keyHasIndex = rows.indexes(name).some(({ origin }) => origin === 'pk');
  const key = columns.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const checks = clausesOf(text).filter(({ kind }) => kind === 'check');
  const primaryKeyName = clausesOf(text).find(({ kind }) => kind === 'primaryKey')?.name;
  const found = catalogColumns(columns, text, keyHasIndex);
  const wide = found.flatMap((column) => (isWideDecimal((column.declaration ?? column).type) ? column.name : []));
  const names = { table: name, columns: found.map((column) => column.name), wide };
  const declaredChecks = declareChecks(checks, names);

  const part = (kind: UnmanagedPart['kind'], label: string, body: string, create: string[] = []): UnmanagedPart => {
    const used = columnsIn(body);
    return { kind, name: label, columns: names.columns.filter((column) => used.has(caseless(column))), create };
  };
  return {
    name: { name },
    columns: found,
    primaryKey: key.map((column) => column.name),
    indexes: indexes.plain,
    foreignKeys: keys.plain,
    scripts: [],
    extras: [
      ...indexes.others.map((row) => {
        const index = declareIndex(row, row.body, names);
        return { ...part('index', row.name, row.body, [row.sql]), ...(index && { declaration: { index } }) };
      }),
      ...keys.others,
      ...checks.map((check, at) => ({
        ...part('check', check.name ?? check.sql, check.sql),
        declaration: { check: declaredChecks[at] },
      })),
      ...rows.triggers(name).map(triggerPart),
      ...rows.fullTextTables(name).map((table) => part('other', table.name, table.sql)),
    ],
    sql,
    options: {
      indexStatements: statements,
      analyzed: rows.statistics(name).length > 0,
      foreignKeys: keys.inFull,
      ...(primaryKeyName !== undefined && { primaryKeyName }),
    },
  };
}

function catalogView({ name, sql }: queries.SchemaRow, rows: CatalogRows): CatalogView {
  return {
    name: { name },
    columns: rows.columns(name).map((column) => column.name),
    sql,
    reads: [...tablesIn(sql)].flatMap((read) => rows.storedNames.get(read) ?? []).map((read) => ({ name: read })),
    create: [sql],
    grants: [],
    extras: rows.triggers(name).map(triggerPart),
  };
}

function triggerPart({ name, sql }: queries.SchemaRow): UnmanagedPart {
  return { kind: 'trigger', name, create: [sql] };
}

function contentTable(sql: string): string {
  const tokens = tokensOf(sql);
  const table = tokens.find((_, at) => tokens[at - 2]?.key === 'CONTENT' && tokens[at - 1]?.key === '=');
  return table ? unquote(table) : '';
}

function byOwner<Row extends queries.OwnedRow>(rows: readonly Row[]): (owner: string) => readonly Row[] {
  const groups = groupBy(rows, ({ owner }) => caseless(owner));
  return (owner) => groups.get(caseless(owner)) ?? [];
}
