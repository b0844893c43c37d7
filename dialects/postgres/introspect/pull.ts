import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { PulledDatabase } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { declarableSequences } from '../../shared/introspect/pull.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { readCatalog } from './index.js';
import { pulledColumn } from './pull-columns.js';
import { sequenceSql, tableEntries } from './pull-entries.js';
import { nameFolder } from './pull-names.js';
import type { SequenceFacts } from './pull-queries.js';
import * as queries from './pull-queries.js';
import type { ColumnRow, NameOf, RelationRows } from './queries.js';

export async function pull(connection: Connection, everySchema: boolean): Promise<PulledDatabase> {
  const schemas = await connection.query<{ name: string; isDefault: boolean }>(queries.schemasQuery, [everySchema]);
  const others = schemas.flatMap(({ name, isDefault }) => (isDefault ? [] : name));
  const schemaNames = schemas.map(({ name }) => name);
  const read = <Row>(query: string): Promise<Row[]> => connection.query<Row>(query, [schemaNames]);
  const nameOf: NameOf = ({ schema, name }) => (others.includes(schema) ? { schema, name } : { name });

  const defaultSchema = schemas.find(({ isDefault }) => isDefault)?.name ?? '';
  const scope = { names: others.map((schema) => ({ schema, name: '' })) };
  const whole = await readCatalog(connection, defaultSchema, scope, true);
  const pulled = whole.relations.filter(({ schema }) => schemaNames.includes(schema));
  const relations = new Map(pulled.map((row) => [keyOf(nameOf(row)), row]));
  const foreignTables = await read<{ schema: string; name: string }>(queries.foreignTablesQuery);
  const sequenceRows = await read<SequenceFacts>(queries.sequenceFactsQuery);
  const sequences = new Map(sequenceRows.map((row) => [keyOf(nameOf(row)), row]));
  const objects = await read<{ what: string; sql: string | null }>(queries.sharedObjectsQuery);

  const tables = whole.catalog.tables.filter(({ name }) => !relations.get(keyOf(name))?.isPartition);
  const columnRow = (table: CatalogTable, column: string): ColumnRow | undefined =>
    relations.get(keyOf(table.name))?.columns.find(({ name }) => name === column);
  const keySequences = tables.flatMap((table) => declarableSequences(table).map((name) => ({ ...table.name, name })));
  const generators = new Set(keySequences.map(keyOf));
  const routines = objects.flatMap(({ sql }) => sql ?? []);

  const catalog = { ...whole.catalog, tables };
  return {
    catalog,
    shared: [
      ...others
        .filter((schema) => !tables.some(({ name }) => name.schema === schema))
        .map((schema) => `CREATE SCHEMA IF NOT EXISTS ${quoteStored(schema)}`),
      ...[...sequences].flatMap(([key, row]) =>
        row.isOwned ? [] : sequenceSql(nameOf(row), row, generators.has(key)),
      ),
      // The body of a function may read a view, which comes later.
      ...(routines.some((sql) => /^ LANGUAGE sql$/m.test(sql))
        ? ['SET check_function_bodies = off', ...routines, 'RESET check_function_bodies']
        : routines),
    ],
    omissions: [
      ...objects.flatMap(({ what, sql }) => (sql === null ? what : [])),
      ...foreignTables.map((row) => `foreign table ${displayName(nameOf(row))}`),
      ...pulled.flatMap((row) => omissionsOf(row, displayName(nameOf(row)))),
    ],
    isReference: (table, { columns }) => !columns.some((column) => columnRow(table, column)?.hasUserType),
    pullColumn: (table, column) => pulledColumn(table, column, columnRow(table, column.name)),
    entriesFor(table, gaps) {
      const sequenceOf = (name: string): SequenceFacts | undefined => sequences.get(keyOf({ ...table.name, name }));
      return tableEntries(table, gaps, { relation: relations.get(keyOf(table.name)), sequenceOf, nameOf });
    },
    folded: nameFolder(catalog),
    createView: (view) => viewSql(view, relations.get(keyOf(view.name))),
  };
}

function omissionsOf({ kind, isPartition, inherits, columns }: RelationRows, name: string): string[] {
  if (isPartition) return [`partition ${name}`];
  return [
    ...(kind === 'p' ? [`the partitioning of table ${name}`] : []),
    ...(inherits ? [`what table ${name} inherits from, though it has the columns`] : []),
    ...columns
      .filter(({ computed, hasUserType, usesUserObjects }) => computed && (hasUserType || usesUserObjects))
      .map((column) => `the expression that computes column ${name}.${column.name}, since it uses your own objects`),
  ];
}

function viewSql(view: CatalogView, relation: RelationRows | undefined): string[] {
  const name = qualifyStored(view.name);
  if (relation?.kind === 'm') {
    const oldestFirst = relation.indexes.toSorted((a, b) => (a.oid ?? 0) - (b.oid ?? 0));
    return [`CREATE MATERIALIZED VIEW ${name} AS\n${view.sql}`, ...oldestFirst.flatMap(({ sql }) => sql ?? [])];
  }
  const options = view.options?.with;
  return [
    ...view.create,
    ...(options ? [`ALTER VIEW ${name} SET (${options})`] : []),
    ...view.extras.flatMap(({ create }) => create),
  ];
}
