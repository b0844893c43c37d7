import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { PulledDatabase } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { declarableGeneration } from '../../shared/introspect/pull.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { spell } from './pull-columns.js';
import { finish, type TableFacts } from './pull-entries.js';
import { folding } from './pull-names.js';
import {
  type RelationFacts,
  relationFactsQuery,
  type SequenceFacts,
  schemasQuery,
  sequenceFactsQuery,
  sharedObjectsQuery,
} from './pull-queries.js';

export async function pull(connection: Connection, everySchema: boolean): Promise<PulledDatabase> {
  const schemas = await connection.query<{ name: string; isDefault: boolean }>(schemasQuery, [everySchema]);
  const others = schemas.flatMap(({ name, isDefault }) => (isDefault ? [] : name));
  const read = <Row>(query: string): Promise<Row[]> => connection.query<Row>(query, [schemas.map(({ name }) => name)]);
  const nameOf = ({ schema, name }: { schema: string; name: string }): ObjectName =>
    others.includes(schema) ? { schema, name } : { name };

  const whole = await connection.introspect({ names: others.map((schema) => ({ schema, name: '' })) });
  const relations = new Map((await read<RelationFacts>(relationFactsQuery)).map((row) => [keyOf(nameOf(row)), row]));
  const sequences = new Map((await read<SequenceFacts>(sequenceFactsQuery)).map((row) => [keyOf(nameOf(row)), row]));
  const objects = await read<{ what: string; sql: string | null }>(sharedObjectsQuery);

  const tables = whole.tables.filter(({ name }) => !relations.get(keyOf(name))?.isPartition);
  const columnFacts = (table: ObjectName, column: string): ReturnType<TableFacts['column']> =>
    relations.get(keyOf(table))?.columns.find(({ name }) => name === column);
  const factsOf = ({ name }: CatalogTable): TableFacts => ({
    relation: relations.get(keyOf(name)),
    column: (column) => columnFacts(name, column),
    sequence: (sequence) => sequences.get(keyOf({ ...name, name: sequence })),
    awaits: relations.get(keyOf(name))?.awaits.map(nameOf) ?? [],
  });
  const generators = new Set(tables.flatMap(keySequences));
  const routines = objects.flatMap(({ sql }) => sql ?? []);

  const catalog = { ...whole, tables };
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
      ...[...relations.values()].flatMap((row) => omissionsOf(row, displayName(nameOf(row)))),
    ],
    isReference: (table, { columns }) => !columns.some((column) => columnFacts(table.name, column)?.hasOwnType),
    spell: (table, column) => spell(table, column, factsOf(table)),
    finish: (table, gaps) => finish(table, gaps, factsOf(table)),
    folded: folding(catalog),
    createView: (view) => viewSql(view, relations.get(keyOf(view.name))),
  };
}

/** The sequences that `generated_value` makes. */
function keySequences(table: CatalogTable): string[] {
  return table.columns.flatMap((column) => {
    const generated = declarableGeneration(table, column);
    return generated?.strategy === 'sequence' ? keyOf({ ...table.name, name: generated.name }) : [];
  });
}

function sequenceSql(name: ObjectName, { type, settings }: SequenceFacts, exists: boolean): string[] {
  const clauses = [type === 'bigint' ? '' : `AS ${type}`, settings].filter(Boolean);
  if (!exists) return [['CREATE SEQUENCE', qualifyStored(name), ...clauses].join(' ')];
  return clauses.length > 0 ? [`ALTER SEQUENCE ${qualifyStored(name)} ${clauses.join(' ')} RESTART`] : [];
}

function omissionsOf({ kind, isPartition, inherits, columns }: RelationFacts, name: string): string[] {
  if (kind === 'f') return [`foreign table ${name}`];
  if (isPartition) return [`partition ${name}`];
  return [
    ...(kind === 'p' ? [`the partitioning of table ${name}`] : []),
    ...(inherits ? [`what table ${name} inherits from, though it has the columns`] : []),
    ...columns
      .filter(({ computed, hasOwnType, usesOwnObjects }) => computed && (hasOwnType || usesOwnObjects))
      .map((column) => `the expression that computes column ${name}.${column.name}, since it uses your own objects`),
  ];
}

function viewSql(view: CatalogView, materialized: RelationFacts | undefined): string[] {
  const name = qualifyStored(view.name);
  if (materialized) {
    return [`CREATE MATERIALIZED VIEW ${name} AS\n${view.sql}`, ...materialized.indexes.map(([, sql]) => sql)];
  }
  const options = view.options?.with;
  return [
    ...view.create,
    ...(options ? [`ALTER VIEW ${name} SET (${options})`] : []),
    ...view.extras.flatMap(({ create }) => create),
  ];
}
