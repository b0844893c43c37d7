import { HopeDbError } from '../../../src/errors.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Catalog } from '../../api/catalog.js';
import type { Connection, IntrospectionScope } from '../../api/connection.js';
import type { SessionFacts } from '../driver/settings.js';
import { fold, foldName, qualifyStored } from '../sql/syntax.js';
import {
  type AttachmentRow,
  attachmentsQuery,
  type ColumnRow,
  type ConstraintRow,
  columnsQuery,
  constraintsQuery,
  type IndexRow,
  indexesQuery,
  ownedSequencesQuery,
  type Part,
  type RelationRow,
  relationsQuery,
  type SequenceRow,
  type ViewRow,
  viewsQuery,
} from './queries.js';
import { liveTable, liveView, type Naming, type Relation } from './tables.js';

export async function introspect(
  connection: Pick<Connection, 'query'>,
  { database, schema: defaultSchema }: SessionFacts,
  { names, narrow }: IntrospectionScope,
): Promise<Catalog> {
  const stranger = names.find(({ catalog }) => catalog !== undefined && ![catalog, fold(catalog)].includes(database));
  if (stranger)
    throw new HopeDbError(`the catalog ${stranger.catalog} is not the connected database, which is ${database}`);

  const stored = names.map(foldName);
  const wanted = narrow
    ? stored.map((name) => qualifyStored({ schema: defaultSchema, ...name }))
    : [...new Set([defaultSchema, ...stored.flatMap(({ schema }) => schema ?? [])])];
  const rows = await connection.query<RelationRow>(relationsQuery(narrow ?? false), [wanted]);
  if (rows.length === 0) return { tables: [], views: [] };

  const isView = ({ kind }: RelationRow): boolean => kind === 'v' || kind === 'm';
  const read = async <Row extends Part>(query: string, among = rows): Promise<(row: RelationRow) => Row[]> => {
    const groups = new Map<number, Row[]>(among.map(({ oid }) => [oid, []]));
    const found = among.length > 0 ? await connection.query<Row>(query, [[...groups.keys()]]) : [];
    for (const part of found) groups.get(part.relation)?.push(part);
    return ({ oid }) => groups.get(oid) ?? [];
  };
  const columns = await read<ColumnRow>(columnsQuery);
  const sequences = await read<SequenceRow>(ownedSequencesQuery);
  const indexes = await read<IndexRow>(indexesQuery);
  const constraints = await read<ConstraintRow>(constraintsQuery);
  const attachments = await read<AttachmentRow>(attachmentsQuery);
  const definitions = await read<ViewRow>(viewsQuery, rows.filter(isView));

  const naming = namingFor(stored, defaultSchema);
  const relation = (row: RelationRow): Relation => ({
    ...row,
    columns: columns(row),
    sequences: sequences(row),
    indexes: indexes(row),
    constraints: constraints(row),
    attachments: attachments(row),
  });
  return {
    tables: rows.filter((row) => !isView(row)).map((row) => liveTable(relation(row), naming)),
    views: rows.flatMap((row) => definitions(row).map((definition) => liveView(relation(row), definition, naming))),
  };
}

/** The default schema goes unsaid, except where the caller's own name for the relation says it. */
function namingFor(asked: readonly ObjectName[], defaultSchema: string): Naming {
  const keys = new Set(asked.map(keyOf));
  return {
    defaultSchema,
    nameOf: ({ schema, name }) =>
      schema !== defaultSchema || (keys.has(keyOf({ schema, name })) && !keys.has(name)) ? { schema, name } : { name },
  };
}
