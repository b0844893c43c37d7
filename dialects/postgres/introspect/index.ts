import { HopeDbError } from '../../../src/errors.js';
import { groupBy } from '../../../src/group-by.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { Catalog } from '../../api/catalog.js';
import type { Connection, IntrospectionScope } from '../../api/connection.js';
import { readDistributedSchemas, readSpread } from '../citus/introspect.js';
import type { SessionFacts } from '../driver/settings.js';
import { boundsPrefix } from '../sql/bounds.js';
import { fold, foldName, qualifyStored } from '../sql/syntax.js';
import { readDetails } from './details.js';
import type { NameOf, RelationRow, RelationRows } from './queries.js';
import * as queries from './queries.js';
import { catalogTable } from './tables.js';
import { catalogView } from './views.js';

const isView = ({ kind }: RelationRow): boolean => kind === 'v' || kind === 'm';

export async function introspect(
  connection: Pick<Connection, 'query'>,
  { database, schema, citus }: SessionFacts,
  scope: IntrospectionScope,
): Promise<Catalog> {
  const other = scope.names.find(
    ({ catalog }) => catalog !== undefined && ![catalog, fold(catalog)].includes(database),
  );
  if (other) throw new HopeDbError(`the catalog ${other.catalog} is not the connected database, which is ${database}`);
  const { catalog, relations } = await readCatalog(connection, schema, scope);
  if (!citus) return catalog;
  const oids = relations.flatMap((relation) => (isView(relation) ? [] : relation.oid));
  const spread = await readSpread(connection, oids);
  const schemas = await readDistributedSchemas(connection, oids);
  const placeOf = (oid = 0) => spread.get(oid) ?? schemas.get(oid);
  return { ...catalog, tables: catalog.tables.map((table, at) => ({ ...table, ...placeOf(oids[at]) })) };
}

/** Also gives the rows behind the Catalog. With `forPull`, they hold the further facts that only `pull` needs. */
export async function readCatalog(
  connection: Pick<Connection, 'query'>,
  defaultSchema: string,
  { names, narrow, shapeOnly, largeTable }: IntrospectionScope,
  forPull = false,
): Promise<{ catalog: Catalog; relations: RelationRows[] }> {
  const stored = names.map(foldName);
  const wanted = narrow
    ? stored.map((name) => qualifyStored({ schema: defaultSchema, ...name }))
    : [...new Set([defaultSchema, ...stored.flatMap(({ schema }) => schema ?? [])])];
  const rows = await connection.query<RelationRow>(queries.relationsQuery(narrow ?? false, forPull), [wanted]);

  const read = async <Row extends queries.PartRow>(query: string, among = rows): Promise<Map<number, Row[]>> => {
    const found = among.length > 0 ? await connection.query<Row>(query, [among.map(({ oid }) => oid)]) : [];
    return groupBy(found, ({ relation }) => relation);
  };
  const columns = await read<queries.ColumnRow>(queries.columnsQuery);
  // A plain view has no sequence, index or constraint.
  const storing = rows.filter(({ kind }) => kind !== 'v');
  const sequences = await read<queries.SequenceRow>(queries.ownedSequencesQuery, storing);
  const indexes = await read<queries.IndexRow>(queries.indexesQuery(forPull), storing);
  const constraints = await read<queries.ConstraintRow>(queries.constraintsQuery, storing);
  const unmanagedParts = await read<queries.UnmanagedPartRow>(queries.unmanagedPartsQuery);
  const views = await read<queries.ViewRow>(queries.viewsQuery, rows.filter(isView));
  const toPlan = narrow && !shapeOnly ? rows.filter((row) => !isView(row)) : [];
  const details = await readDetails(
    connection,
    toPlan.map(({ oid }) => oid),
    largeTable,
  );
  const isBounds = ({ name }: queries.ConstraintRow): boolean => name.startsWith(boundsPrefix);
  const relations = rows.map((row) => ({
    ...row,
    columns: columns.get(row.oid) ?? [],
    sequences: sequences.get(row.oid) ?? [],
    indexes: indexes.get(row.oid) ?? [],
    constraints: constraints.get(row.oid)?.filter((constraint) => !isBounds(constraint)) ?? [],
    bounds: constraints.get(row.oid)?.filter(isBounds) ?? [],
    unmanagedParts: unmanagedParts.get(row.oid) ?? [],
    view: views.get(row.oid)?.[0],
  }));

  // The default schema is left out of a name, unless the caller's own name for the relation has it.
  const asked = new Set(stored.map(keyOf));
  const nameOf: NameOf = ({ schema, name }) =>
    schema !== defaultSchema || (asked.has(keyOf({ schema, name })) && !asked.has(name)) ? { schema, name } : { name };
  const catalog = {
    tables: relations.flatMap((relation) =>
      isView(relation) ? [] : catalogTable(relation, nameOf, defaultSchema, details.get(relation.oid)),
    ),
    views: relations.flatMap((relation) => (relation.view ? catalogView(relation, relation.view, nameOf) : [])),
  };
  return { catalog, relations };
}
