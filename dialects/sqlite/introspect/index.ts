import type { Database } from 'better-sqlite3';
import { groupBy } from '../../../src/diff/match/matcher.js';
import type { Catalog, CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { IntrospectionScope } from '../../api/connection.js';
import { run } from '../driver/client.js';
import { caseless, columnsIn, isInternal, tokensOf, unquote } from '../sql/lexicon.js';
import { tablesIn } from '../sql/mentions.js';
import { clausesOf, parseTable } from '../sql/table-text.js';
import { liveColumns } from './columns.js';
import { type Link, readLinks } from './foreign-key-graph.js';
import { liveIndexes, liveLinks } from './keys.js';
import * as queries from './queries.js';
import { tableOptions } from './table-options.js';

/** The rows that belong to a table or view. */
type Of<Row> = (owner: string) => readonly Row[];

interface Parts {
  readonly columns: Of<queries.ColumnRow>;
  readonly indexes: Of<queries.IndexRow>;
  readonly indexStatements: Of<queries.SchemaRow>;
  readonly triggers: Of<queries.SchemaRow>;
  readonly links: Of<Link>;
  /** Full-text tables that take their content from the table. */
  readonly mirrors: Of<queries.SchemaRow>;
  readonly statistics: Of<queries.Owned>;
  /** The names of tables and views by their caseless names. */
  readonly spelling: ReadonlyMap<string, string>;
}

/** Virtual tables and the tables behind them are left out. One that mirrors a table is among that table's extras. */
export function introspect(db: Database, scope: IntrospectionScope): Catalog {
  // One snapshot for all of the queries.
  run(db, 'SAVEPOINT hope_db_introspect');
  try {
    return readCatalog(db, scope);
  } finally {
    run(db, 'RELEASE hope_db_introspect');
  }
}

function readCatalog(db: Database, scope: IntrospectionScope): Catalog {
  const all = queries.readSchema(db);
  const ofType = (type: queries.SchemaRow['type']): queries.SchemaRow[] =>
    all.filter((row) => row.type === type && !isInternal(row.owner));
  const [views, triggers, links] = [ofType('view'), ofType('trigger'), readLinks(db)];
  const virtual = ofType('table').filter(({ sql }) => sql.startsWith('CREATE VIRTUAL'));
  const hidden = new Set(
    [...virtual, ...(virtual.length > 0 ? queries.readShadows(db) : [])].map(({ owner }) => owner),
  );
  const inScope = scope.narrow && narrowed(scope, links, triggers);
  const tables = ofType('table').filter(({ name }) => !hidden.has(name) && (inScope?.has(caseless(name)) ?? true));

  const parts: Parts = {
    columns: byOwner([...queries.readColumns(db, tables), ...queries.readViewColumns(db, views)]),
    indexes: byOwner(queries.readIndexes(db, tables)),
    indexStatements: byOwner(ofType('index')),
    triggers: byOwner(triggers),
    links: byOwner(links.map((link) => ({ ...link, owner: link.child }))),
    mirrors: byOwner(virtual.map((table) => ({ ...table, owner: contentTable(table.sql) }))),
    statistics: byOwner(all.some(({ name }) => name === 'sqlite_stat1') ? queries.readAnalyzed(db) : []),
    spelling: new Map([...ofType('table'), ...views].map(({ name }) => [caseless(name), name])),
  };
  return { tables: tables.map((table) => liveTable(table, parts)), views: views.map((view) => liveView(view, parts)) };
}

/** A trigger on any table may use the ones in scope. */
function narrowed(scope: IntrospectionScope, links: readonly Link[], triggers: readonly queries.Owned[]): Set<string> {
  const named = new Set(scope.names.map(({ name }) => caseless(name)));
  const children = links.filter(({ parent }) => named.has(caseless(parent))).map(({ child }) => child);
  return new Set([...named, ...children, ...triggers.map(({ owner }) => owner)].map(caseless));
}

function liveTable({ name, sql }: queries.SchemaRow, parts: Parts): CatalogTable {
  const [text, columns, statements] = [parseTable(sql), parts.columns(name), parts.indexStatements(name)];
  const indexes = liveIndexes(name, text, parts.indexes(name), statements);
  const keys = liveLinks(name, parts.links(name), parts.spelling);
  const keyHasIndex = parts.indexes(name).some(({ origin }) => origin === 'pk');
  const key = columns.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const checks = clausesOf(text).filter(({ kind }) => kind === 'check');

  const extra = (kind: UnmanagedPart['kind'], label: string, body: string, create: string[] = []): UnmanagedPart => {
    const used = columnsIn(body);
    return {
      kind,
      name: label,
      columns: columns.flatMap((row) => (used.has(caseless(row.name)) ? row.name : [])),
      create,
    };
  };
  return {
    name: { name },
    columns: liveColumns(columns, text, keyHasIndex),
    primaryKey: key.map((column) => column.name),
    indexes: indexes.plain,
    foreignKeys: keys.plain,
    scripts: [],
    extras: [
      ...indexes.others.map((index) => extra('index', index.name, index.body, [index.sql])),
      ...keys.others,
      ...checks.map((check) => extra('check', check.name ?? check.sql, check.sql)),
      ...parts.triggers(name).map(liveTrigger),
      ...parts.mirrors(name).map((mirror) => extra('other', mirror.name, mirror.sql)),
    ],
    sql,
    options: tableOptions(statements, parts.statistics(name).length > 0),
  };
}

function liveView({ name, sql }: queries.SchemaRow, parts: Parts): CatalogView {
  return {
    name: { name },
    columns: parts.columns(name).map((column) => column.name),
    sql,
    reads: [...tablesIn(sql)].flatMap((read) => parts.spelling.get(read) ?? []).map((read) => ({ name: read })),
    create: [sql],
    grants: [],
    extras: parts.triggers(name).map(liveTrigger),
  };
}

function liveTrigger({ name, sql }: queries.SchemaRow): UnmanagedPart {
  return { kind: 'trigger', name, create: [sql] };
}

function contentTable(sql: string): string {
  const tokens = tokensOf(sql);
  const table = tokens.find((_, at) => tokens[at - 2]?.key === 'CONTENT' && tokens[at - 1]?.key === '=');
  return table ? unquote(table) : '';
}

function byOwner<Row extends queries.Owned>(rows: readonly Row[]): Of<Row> {
  const groups = groupBy(rows, ({ owner }) => caseless(owner));
  return (owner) => groups.get(caseless(owner)) ?? [];
}
