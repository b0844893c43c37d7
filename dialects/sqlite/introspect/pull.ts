import type { ForeignKey } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry, PulledColumn, PulledDatabase, PulledTable } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { entriesFor, partObjects } from '../../shared/introspect/pull.js';
import { canDeclareKey, withPartsDeclared } from '../../shared/introspect/pull-parts.js';
import { createIndex } from '../sql/ddl.js';
import { sameIdentifier } from '../sql/lexicon.js';
import { parseTable, type TableText } from '../sql/table-text.js';
import { affinityOf } from '../sql/types.js';
import type { SqliteCatalog } from './index.js';
import { hasRules, pullColumn } from './pull-columns.js';
import { indexSql } from './table-options.js';

export async function pull(connection: Connection): Promise<PulledDatabase> {
  const { virtualTables = [], views, ...catalog }: SqliteCatalog = await connection.introspect({ names: [] });
  const declared = catalog.tables.map((table) =>
    withPartsDeclared({ ...table, foreignKeys: table.options?.foreignKeys ?? table.foreignKeys }),
  );
  const byName = new Map(declared.map((table) => [table.name.name, table]));
  const parsed = declared.map((table) => ({ table, text: parseTable(table.sql ?? '') }));
  const tables = parsed.map(({ table, text }) => pullTable(table, text, byName));
  return {
    tables,
    objects: [
      ...views.map(({ name, sql }) => ({ name: name.name, sql })),
      ...[...tables, ...views].flatMap(partObjects),
    ],
    entries: [{ comment: 'Virtual tables', sql: virtualTables }],
    omissions: parsed.flatMap(({ table, text }) => omissionsOf(table, text)),
    entriesFor: tableEntries,
  };
}

function pullTable(table: CatalogTable, text: TableText, tables: ReadonlyMap<string, CatalogTable>): PulledTable {
  const foreignKeys = table.foreignKeys.flatMap((written) => {
    const target = tables.get(written.target.name);
    const key = target && withStoredNames(written, target);
    return key && canDeclareKey(key, table, target) ? key : [];
  });
  const refersToRowId = ({ name }: PulledColumn): boolean =>
    foreignKeys.some(
      ({ columns, target, targetColumns }) =>
        columns.join() === name &&
        tables.get(target.name)?.columns.some((it) => it.generated && it.name === targetColumns[0]),
    );
  const columns = table.columns.map((column) => pullColumn(table, column, foreignKeys, text));
  return {
    ...table,
    primaryKeyName: table.options?.primaryKeyName,
    columns: columns.map((column) => (refersToRowId(column) ? asWideAsRowId(column) : column)),
    foreignKeys,
  };
}

/** REFERENCES may spell a column in any letter case. */
function withStoredNames(key: ForeignKey, { columns }: CatalogTable): ForeignKey {
  const stored = (written: string): string =>
    columns.find(({ name }) => sameIdentifier(name, written))?.name ?? written;
  return { ...key, targetColumns: key.targetColumns.map(stored) };
}

/** Every integer column holds 64 bits here, whatever its type is called, so it can take the type of its key. */
function asWideAsRowId(column: PulledColumn): PulledColumn {
  const { nativeType: native, definition } = column;
  if (definition !== undefined || affinityOf(native) !== 'INTEGER' || native === 'BIGINT') return column;
  return { ...column, type: { name: 'BIGINT', native } };
}

function omissionsOf({ name, extras }: CatalogTable, { options, constraints }: TableText): string[] {
  const table = name.name;
  const key = constraints.find(
    (clause) => clause.kind === 'primaryKey' && clause.columns.length > 1 && hasRules(clause),
  );
  return [
    ...(options ? [`the option ${options} of table ${table}`] : []),
    ...(key ? [`the order, collation or conflict clause of the primary key of table ${table}`] : []),
    ...extras.flatMap(({ kind }) => (kind === 'check' ? `a check of table ${table} that uses no column` : [])),
  ];
}

function tableEntries(table: CatalogTable, { indexes }: Gaps): LiquibaseEntry[] {
  const missing = indexes.flatMap(({ key, builtAs }) => (builtAs ? [] : key));
  return entriesFor([
    { kind: 'index', create: missing.map((index) => indexSql(table, index) ?? createIndex(index, table)) },
    ...table.extras.filter(({ kind }) => kind !== 'trigger'),
  ]);
}
