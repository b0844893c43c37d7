import type { ColumnType } from './column-type.js';
import type { ObjectName } from './object-name.js';

export interface View {
  readonly name: ObjectName;
  /** The full name of the message that declares the view. */
  readonly entity?: string;
  /** The view's name in code. With `entity`, it identifies the view across a rename. */
  readonly codeName?: string;
  readonly comment?: string;
  readonly query: Query;
}

/** A SELECT as data, which each dialect renders as its own SQL. */
export interface Query {
  readonly from: Source;
  readonly joins: readonly Join[];
  /** When any column is an aggregate, rows are grouped by all the others. */
  readonly columns: readonly ViewColumn[];
  readonly distinct?: true;
}

export type Source = { readonly alias: string } & (
  | {
      readonly kind: 'table';
      readonly name: ObjectName;
      /** The soft-delete flag. Rows that have it set are left out before any join. */
      readonly deletedFlag?: string;
    }
  | { readonly kind: 'view'; readonly name: ObjectName }
  | { readonly kind: 'query'; readonly query: Query }
);

export interface Join {
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly source: Source;
  /** All must hold. The first has no `ifPresent`. */
  readonly on: readonly Equality[];
}

export interface Equality {
  readonly left: Value;
  readonly right: Value;
  /** The equality is only asked of rows where this is not NULL, that is, where an earlier outer join found a row. */
  readonly ifPresent?: Value;
}

export interface ViewColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly value: Value | Aggregate;
  /** Marks the one column that says whose row this is. */
  readonly role?: 'tenant_id';
}

export type Value = SourceColumn | { readonly kind: 'coalesce'; readonly of: readonly Value[] };

export interface SourceColumn {
  readonly kind: 'column';
  /** A source's alias. */
  readonly source: string;
  readonly column: string;
}

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly function: 'count' | 'countDistinct' | 'sum' | 'avg' | 'min' | 'max';
  /** Empty when `count` counts rows. Only `countDistinct` takes several. */
  readonly of: readonly { readonly value: Value; readonly type: ColumnType }[];
}

interface ViewRead {
  readonly name: ObjectName;
  readonly columns: ReadonlySet<string>;
}

/** The tables and views that a query reads, with the columns that it uses. One that is joined twice is listed twice. */
export function readsOf(query: Query): ViewRead[] {
  const used = columnsUsed(query);
  return [query.from, ...query.joins.map((join) => join.source)].flatMap((source) => {
    if (source.kind === 'query') return readsOf(source.query);
    const columns = new Set(used.filter((value) => value.source === source.alias).map((value) => value.column));
    if (source.kind === 'table' && source.deletedFlag) columns.add(source.deletedFlag);
    return [{ name: source.name, columns }];
  });
}

/** The names in `readsOf`, without the work of finding their columns. */
export function namesReadBy({ from, joins }: Query): ObjectName[] {
  return [from, ...joins.map(({ source }) => source)].flatMap((source) =>
    source.kind === 'query' ? namesReadBy(source.query) : source.name,
  );
}

/** Each column of its sources that a query selects, aggregates or joins on, once. */
export function columnsUsed(query: Pick<Query, 'columns'> & { joins: readonly Pick<Join, 'on'>[] }): SourceColumn[] {
  const { joins, columns } = query;
  const used = [
    ...joins.flatMap((join) => join.on.flatMap(({ left, right, ifPresent }) => [left, right, ifPresent ?? []].flat())),
    ...columns.flatMap(({ value }) => (value.kind === 'aggregate' ? value.of.map((of) => of.value) : [value])),
  ].flatMap(columnsIn);
  return [...new Map(used.map((value) => [`${value.source}\0${value.column}`, value])).values()];
}

function columnsIn(value: Value): SourceColumn[] {
  return value.kind === 'column' ? [value] : value.of.flatMap(columnsIn);
}
