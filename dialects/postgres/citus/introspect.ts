import type { CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';

export type Spread = Pick<CatalogTable, 'distribution' | 'shards'>;

interface SpreadRow {
  readonly relation: number;
  readonly column: string | null;
  readonly colocation: number;
}

// A table of a distributed schema is whole on one node, as is a local table in Citus's metadata. Neither counts.
const query = `SELECT logicalrelid::oid AS relation, colocationid AS colocation,
    CASE WHEN partkey IS NOT NULL THEN column_to_column_name(logicalrelid, partkey) END AS column
  FROM pg_dist_partition WHERE logicalrelid::oid = ANY ($1::oid[]) AND (partkey IS NOT NULL OR repmodel = 't')`;

/** By the tables' OIDs. */
export async function readSpread(
  connection: Pick<Connection, 'query'>,
  relations: readonly number[],
): Promise<Map<number, Spread>> {
  const rows = await connection.query<SpreadRow>(query, [relations]);
  return new Map(
    rows.map(({ relation, column, colocation }): [number, Spread] => [
      relation,
      column === null ? { distribution: 'reference' } : { distribution: 'tenant', shards: { column, colocation } },
    ]),
  );
}

// `pg_dist_schema` would say so too, but only from Citus 12.
const schemasQuery = `SELECT c.oid AS relation, relnamespace::regnamespace::text AS schema
  FROM pg_dist_partition JOIN pg_class c ON c.oid = logicalrelid
  WHERE c.oid = ANY ($1::oid[]) AND partkey IS NULL AND repmodel = 's' AND colocationid <> 0`;

/** By the OIDs of those tables that are in a distributed schema. */
export async function readDistributedSchemas(
  connection: Pick<Connection, 'query'>,
  relations: readonly number[],
): Promise<Map<number, Pick<CatalogTable, 'distributedSchema'>>> {
  const rows = await connection.query<{ relation: number; schema: string }>(schemasQuery, [relations]);
  return new Map(rows.map(({ relation, schema }) => [relation, { distributedSchema: schema }]));
}
