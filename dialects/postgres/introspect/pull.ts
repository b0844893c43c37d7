import { dependenciesFirst } from '../../../src/diff/dependency-order.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import { withInLists } from '../../../src/sql/in-lists.js';
import type { PulledDatabase, PulledObject, PulledTable } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { beyondFile, declarableSequences, partObjects } from '../../shared/introspect/pull.js';
import { withPartsDeclared } from '../../shared/introspect/pull-parts.js';
import { readSpread } from '../citus/introspect.js';
import { primaryKeyName } from '../sql/names.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { readCatalog } from './index.js';
import { ownSequenceOf, pullColumn } from './pull-columns.js';
import { sequenceClauses, tableEntries } from './pull-entries.js';
import { nameFolder, respelledObjects } from './pull-names.js';
import type { ObjectRow, SequenceFacts } from './pull-queries.js';
import * as queries from './pull-queries.js';
import type { NameOf, RelationRows } from './queries.js';

export async function pull(connection: Connection, everySchema: boolean): Promise<PulledDatabase> {
  const schemas = await connection.query<{ name: string; isDefault: boolean }>(queries.schemasQuery, [everySchema]);
  const others = schemas.flatMap(({ name, isDefault }) => (isDefault ? [] : name));
  const schemaNames = schemas.map(({ name }) => name);
  const read = <Row>(query: string): Promise<Row[]> => connection.query<Row>(query, [schemaNames]);
  const nameOf: NameOf = ({ schema, name }) => (others.includes(schema) ? { schema, name } : { name });

  const defaultSchema = schemas.find(({ isDefault }) => isDefault)?.name ?? '';
  const scope = { names: others.map((schema) => ({ schema, name: '' })) };
  const { catalog, ...whole } = await readCatalog(connection, defaultSchema, scope, true);
  const pulled = whole.relations.filter(({ schema }) => schemaNames.includes(schema));
  const relations = new Map(pulled.map((row) => [keyOf(nameOf(row)), row]));
  const relationOf = ({ name }: { name: ObjectName }): RelationRows | undefined => relations.get(keyOf(name));
  const foreignTables = await read<{ schema: string; name: string }>(queries.foreignTablesQuery);
  const sequenceRows = await read<SequenceFacts>(queries.sequenceFactsQuery);
  const sequences = new Map(sequenceRows.map((row) => [keyOf(nameOf(row)), row]));
  const objectRows = await read<ObjectRow>(queries.objectsQuery);
  const spread =
    connection.dialect.distribute &&
    (await readSpread(
      connection,
      pulled.map(({ oid }) => oid),
    ));

  const tables = catalog.tables.flatMap((it) => (relationOf(it)?.isPartition ? [] : pullTable(it, relationOf(it))));
  const declared = new Set(tables.flatMap(objectsMadeBy).map(keyOf));
  const standalone = [
    ...objectRows,
    ...sequenceRows.map((row) => {
      const sql = ['CREATE SEQUENCE', qualifyStored(nameOf(row)), ...sequenceClauses(row)].join(' ');
      return { ...row, sql, isDeclarable: true };
    }),
  ].flatMap(({ sql, isDeclarable, ...row }) =>
    sql === null || (isDeclarable && declared.has(keyOf(nameOf(row)))) ? [] : { name: nameOf(row), sql },
  );
  const inUse = new Set([...tables, ...catalog.views, ...standalone].map(({ name }) => name.schema));
  const objects = [
    ...standalone.map(({ name, sql }) => ({ name: displayName(name), sql })),
    ...dependenciesFirst(catalog.views, ({ reads }) => [...reads]).flatMap((it) => viewObjects(it, relationOf(it))),
    ...tables.flatMap(partObjects),
  ];
  const folded = nameFolder({ ...catalog, tables });
  const respelled = respelledObjects(objects, folded);

  return {
    tables,
    objects: objects.filter((object) => !respelled.includes(object)),
    entries: [
      {
        comment: 'Empty schemas',
        sql: others.flatMap((schema) =>
          inUse.has(schema) ? [] : `CREATE SCHEMA IF NOT EXISTS ${quoteStored(schema)}`,
        ),
      },
      {
        comment: 'What names a table or column in upper case',
        sql: withBodiesUnchecked(respelled.map(({ sql }) => sql)),
      },
      {
        comment: 'Comments and settings of views',
        sql: catalog.views.flatMap(({ create, extras }) => [
          ...create.slice(1),
          ...extras.flatMap((part) => beyondFile(part).create),
        ]),
      },
    ],
    omissions: [
      ...objectRows.flatMap(({ what, sql }) => (sql === null ? what : [])),
      ...(spread && spread.size > 0 ? ['how Citus distributes the tables, which "distribute" declares'] : []),
      ...foreignTables.map((row) => `foreign table ${displayName(nameOf(row))}`),
      ...pulled.flatMap((row) => omissionsOf(row, displayName(nameOf(row)))),
    ],
    entriesFor(table, gaps) {
      const sequenceOf = (name: string): SequenceFacts | undefined => sequences.get(keyOf({ ...table.name, name }));
      return tableEntries(table, gaps, { relation: relationOf(table), sequenceOf, nameOf });
    },
    folded,
  };
}

/** The body of a function may read a view, which comes later. */
function withBodiesUnchecked(statements: readonly string[]): readonly string[] {
  const hasBody = statements.some((sql) => /^ LANGUAGE sql$/m.test(sql));
  return hasBody ? ['SET check_function_bodies = off', ...statements, 'RESET check_function_bodies'] : statements;
}

function pullTable(table: CatalogTable, relation: RelationRows | undefined): PulledTable {
  const rows = new Map(relation?.columns.map((row) => [row.name, row]));
  const declared = withPartsDeclared(table);
  return {
    ...declared,
    checks: declared.checks?.map((check) => ({ ...check, sql: withInLists(check.sql) })),
    indexes: declared.indexes.map((index) => (index.where ? { ...index, where: withInLists(index.where) } : index)),
    columns: table.columns.map((column) => pullColumn(table, column, rows.get(column.name))),
    primaryKeyName: table.primaryKeyName === primaryKeyName(table.name) ? undefined : table.primaryKeyName,
  };
}

/** The sequences and enum types that come with a table's columns, and so need no SQL file. */
function objectsMadeBy(table: PulledTable): ObjectName[] {
  const ofColumns = table.columns.flatMap((column) => ownSequenceOf(column) ?? column.enum?.native ?? []);
  return [...declarableSequences(table), ...ofColumns].map((name) => ({ ...table.name, name }));
}

function omissionsOf({ kind, isPartition, inherits }: RelationRows, name: string): string[] {
  if (isPartition) return [`partition ${name}`];
  return [
    ...(kind === 'p' ? [`the partitioning of table ${name}`] : []),
    ...(inherits ? [`what table ${name} inherits from, though it has the columns`] : []),
  ];
}

function viewObjects(view: CatalogView, relation: RelationRows | undefined): PulledObject[] {
  const kind = relation?.kind === 'm' ? 'MATERIALIZED VIEW' : 'VIEW';
  const options = view.options?.with ? ` WITH (${view.options.with})` : '';
  return [
    { name: displayName(view.name), sql: `CREATE ${kind} ${qualifyStored(view.name)}${options} AS\n${view.sql}` },
    ...(relation?.indexes ?? []).flatMap(({ name, sql }) => (sql ? { name, on: view.name, sql } : [])),
    ...partObjects(view),
  ];
}
