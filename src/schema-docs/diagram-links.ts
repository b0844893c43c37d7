import { findColumn, keyOf } from '../model/lookup.js';
import { keyColumnsOf } from '../model/parts.js';
import type { Column, ForeignKey, Schema, Table } from '../model/schema.js';
import type { Query } from '../model/view.js';

/** A line between two tables. */
export interface DiagramLink {
  readonly from: Table;
  readonly to: Table;
  /** The referring columns, in `from`. */
  readonly columns: readonly string[];
  /** A `join` is known only from a view, and the database does not enforce it. */
  readonly kind: 'manyToOne' | 'oneToOne' | 'join';
  readonly optional: boolean;
  /** Unset for a join. */
  readonly key?: ForeignKey;
}

/** The foreign keys, and the joins of views between tables that no foreign key ties. */
export function linksOf(schema: Schema): DiagramLink[] {
  const tables = new Map(schema.tables.map((table) => [keyOf(table.name), table]));
  const links = schema.tables.flatMap((from) =>
    from.foreignKeys.flatMap((key) => {
      const to = tables.get(keyOf(key.target));
      return to ? linkOfKey(from, to, key) : [];
    }),
  );
  const ends = ({ from, to }: DiagramLink): string => JSON.stringify([keyOf(from.name), keyOf(to.name)].sort());
  const tied = new Set(links.map(ends));
  for (const join of schema.views.flatMap(({ query }) => joinsOf(query, tables))) {
    if (!tied.has(ends(join))) links.push(join);
    tied.add(ends(join));
  }
  return links;
}

function linkOfKey(from: Table, to: Table, key: ForeignKey): DiagramLink {
  const { columns } = key;
  const isUnique = uniqueSets(from).some((set) => set.every((name) => columns.includes(name)));
  const optional = columns.some((name) => findColumn(from, name)?.nullable);
  return { from, to, columns, kind: isUnique ? 'oneToOne' : 'manyToOne', optional, key };
}

function joinsOf(query: Query, tables: ReadonlyMap<string, Table>): DiagramLink[] {
  const sources = [query.from, ...query.joins.map(({ source }) => source)];
  const tableAt = (alias: string): Table | undefined => {
    const source = sources.find((each) => each.alias === alias);
    return source?.kind === 'table' ? tables.get(keyOf(source.name)) : undefined;
  };
  return query.joins.flatMap(({ on: [equality] }): DiagramLink[] => {
    if (equality?.left.kind !== 'column' || equality.right.kind !== 'column') return [];
    const { left, right } = equality;
    const [near, far] = tableAt(left.source)?.primaryKey.join() === left.column ? [right, left] : [left, right];
    const [from, to] = [tableAt(near.source), tableAt(far.source)];
    return from && to ? [{ from, to, columns: [near.column], kind: 'join', optional: true }] : [];
  });
}

function uniqueSets(table: Table): (readonly string[])[] {
  return table.primaryKey.length > 0 ? [table.primaryKey, ...uniqueKeys(table)] : uniqueKeys(table);
}

function uniqueKeys({ indexes }: Table): (readonly string[])[] {
  return indexes
    .filter(({ kind }) => kind !== 'index')
    .map(keyColumnsOf)
    .filter((columns) => columns !== undefined);
}

type KeyMark = 'PK' | 'FK' | 'UK';

/** A column is marked unique when it is so alone or within its tenant. */
export function keyMarks(table: Table, { name }: Column): KeyMark[] {
  const isTenant = (column: string): boolean => findColumn(table, column)?.role === 'tenant_id';
  const isUnique = uniqueKeys(table).some(
    (columns) => columns.filter((column) => !isTenant(column)).join('\0') === name,
  );
  const marks: KeyMark[] = [];
  if (table.primaryKey.includes(name)) marks.push('PK');
  if (table.foreignKeys.some(({ columns }) => columns.includes(name))) marks.push('FK');
  if (isUnique) marks.push('UK');
  return marks;
}

/** Wires add the same columns to every table, so a diagram leaves out those that are not keys. */
export function drawnColumns(table: Table): Column[] {
  return table.columns.filter(({ role, name }) => !role || table.primaryKey.includes(name));
}
