// What a plan must know of a table beyond its shape. It is read only for the tables that a migration touches.

import type { CatalogTable, Grant } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { detailsQuery, publicationsQuery, shadowDetailsQuery } from './detail-queries.js';
import type { PartRow } from './queries.js';

/** Kept under a table's `options`, and so in saved plans. Names are as stored, and what is empty is left out. */
export interface TableDetails {
  /** With its indexes and partitions, rounded down. */
  readonly megabytes?: number;
  /** Citus keeps its rows in shards, by row or with its whole schema, so `megabytes` does not count them. */
  readonly inShards?: true;
  readonly partitioning?: Partitioning;
  /** These two are read only for a table that `mayBeLarge`. */
  readonly indexDefinitions?: readonly IndexDefinition[];
  readonly shadowObstacles?: readonly ShadowObstacle[];
  readonly indexSettings?: readonly IndexSettings[];
  readonly columnSettings?: readonly ColumnSettings[];
  readonly sequenceSettings?: readonly SequenceSettings[];
  readonly foreignKeyComments?: readonly { readonly name: string; readonly comment: string }[];
  readonly columnDependents?: readonly ColumnDependent[];
  readonly writeHooks?: readonly WriteHook[];
  readonly publications?: readonly Publication[];
}

export interface Partitioning {
  /** The columns of the partition keys at every level. An expression is null. */
  readonly key: readonly (string | null)[];
  /** The partitions that hold rows. */
  readonly leaves: readonly { readonly schema: string; readonly name: string; readonly foreign?: true }[];
}

export interface IndexDefinition {
  readonly name: string;
  /** With those that its expressions and predicate use. */
  readonly columns: readonly string[];
  /** Its CREATE INDEX, which leaves out the tablespace. */
  readonly sql: string;
  readonly constraint?: 'PRIMARY KEY' | 'UNIQUE';
}

/** What keeps the table, or only some of its columns, from being retyped through shadow columns. */
export interface ShadowObstacle {
  /** Completes "because …". */
  readonly reason: string;
  readonly columns?: readonly string[];
}

export interface IndexSettings {
  readonly name: string;
  /** With those that its expressions and predicate use. */
  readonly columns: readonly string[];
  /** For the index of a partition: the index of the whole table that it is attached to. */
  readonly partOf?: string;
  readonly replicaIdentity?: true;
  readonly clustered?: true;
  /** This and `storageParameters` are SQL. */
  readonly tablespace?: string;
  readonly storageParameters?: string;
  readonly comment?: string;
  readonly constraintComment?: string;
  readonly statisticsTargets?: readonly { readonly position: number; readonly target: number }[];
  /** A primary key that is DEFERRABLE or has INCLUDE columns. */
  readonly unusualKey?: true;
}

export interface ColumnSettings {
  readonly name: string;
  readonly statisticsTarget?: number;
  /** These three are SQL. */
  readonly storage?: string;
  readonly compression?: string;
  readonly options?: string;
  readonly grants?: readonly Grant[];
}

/** Of the sequence that a column takes its values from. */
export interface SequenceSettings {
  readonly column: string;
  readonly name: string;
  /** Set if it is narrower than `bigint`. */
  readonly type?: string;
  readonly cache?: string;
  readonly comment?: string;
  readonly grants?: readonly Grant[];
  /** It has an increment or bounds of its own, or cycles. */
  readonly ownRange?: true;
}

export interface ColumnDependent {
  /**
   * A `generated` column or a `blocking` object stops a change of type and a drop. One that is `following` survives
   * the first, and goes with the second. A `rescanned` index or check makes any change of type read the whole table.
   */
  readonly kind: 'generated' | 'blocking' | 'following' | 'rescanned';
  /** A generated column's name. Otherwise a description, such as `function total()`. */
  readonly name: string;
  readonly columns: readonly string[];
  /** A statement that gives it back what a change of type resets. */
  readonly restore?: string;
}

/** A trigger or rule that can skip a write or alter its outcome. */
export interface WriteHook {
  /** Such as `trigger audit`. */
  readonly name: string;
  readonly onUpdate?: true;
  /** For a trigger that waits for the commit: its name as SET CONSTRAINTS takes it. */
  readonly deferred?: string;
}

export interface Publication {
  readonly name: string;
  /** It names the table, and does not merely cover its schema or database. */
  readonly listed?: true;
  /** It publishes updates or deletes, which fail without a replica identity. */
  readonly needsIdentity?: true;
  /** The replica identity of the table, or of one of its partitions, is the primary key. */
  readonly byPrimaryKey?: true;
  readonly columns?: readonly string[];
  readonly rowFilter?: string;
}

export function detailsOf(table: CatalogTable | undefined): TableDetails {
  const options: CatalogTable['options'] & TableDetails = table?.options ?? {};
  return options;
}

/** Whether the table has `largeTable` megabytes, or has a size that cannot be seen from here. */
export function mayBeLarge({ megabytes = 0, inShards }: TableDetails, largeTable: number): boolean {
  return inShards ?? megabytes >= largeTable;
}

interface DetailsRow extends PartRow {
  readonly details: TableDetails;
}

/** By the OIDs of the tables. */
export async function readDetails(
  connection: Pick<Connection, 'query'>,
  tables: readonly number[],
  largeTable = 0,
): Promise<Map<number, TableDetails>> {
  const read = async <Row>(query: string, among: readonly number[]): Promise<Row[]> =>
    among.length > 0 ? connection.query<Row>(query, [among]) : [];
  const rows = await read<DetailsRow & { anyPublication: boolean }>(detailsQuery, tables);
  const found = new Map(rows.map(({ relation, details }) => [relation, details]));
  const add = (relation: number, more: TableDetails) => found.set(relation, { ...found.get(relation), ...more });

  const large = rows.filter(({ details }) => mayBeLarge(details, largeTable)).map(({ relation }) => relation);
  for (const { relation, details } of await read<DetailsRow>(shadowDetailsQuery, large)) add(relation, details);
  if (!rows[0]?.anyPublication) return found;
  type Published = PartRow & { publications: Publication[] };
  for (const { relation, publications } of await read<Published>(publicationsQuery, tables))
    add(relation, { publications });
  return found;
}
