import type { MovedColumn, TableEdit } from '../../../src/diff/transition/transition.js';
import { defined } from '../../../src/model/exhaustive.js';
import { keyOf, sameName } from '../../../src/model/lookup.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { SqlSyntax } from '../../api/dialect.js';

/** Values that go from one table of an entity to another. Everything is named as it is when the statement runs. */
export interface Move {
  readonly source: ObjectName;
  readonly target: ObjectName;
  /** Rows match where all of these are equal. */
  readonly key: readonly Assignment[];
  readonly columns: readonly Assignment[];
}

export interface Assignment {
  /** A column of the target. */
  readonly column: string;
  /** SQL over `sourceColumn`s, such as a `newValue` of one. */
  readonly value: string;
}

const sourceAlias = 'hope_db_source';

export function sourceColumn(name: string, sql: SqlSyntax): string {
  return `${sourceAlias}.${sql.quote(name)}`;
}

/** Gives the target a row for each row of the source that has none yet, so it can be repeated. */
export function fillRowsSql(move: Move, sql: SqlSyntax): string {
  const target = sql.qualify(move.target);
  const all = [...move.key, ...move.columns];
  return [
    `INSERT INTO ${target} (${all.map(({ column }) => sql.quote(column)).join(', ')})`,
    `SELECT ${all.map(({ value }) => value).join(', ')} FROM ${sql.qualify(move.source)} AS ${sourceAlias}`,
    `WHERE NOT EXISTS (SELECT 1 FROM ${target} WHERE ${rowsMatch(move, sql)})`,
  ].join('\n');
}

/** Copies into the target's existing rows, and leaves those without a match alone. It ends in a WHERE clause. */
export function copyColumnsSql(move: Move, sql: SqlSyntax): string {
  const match = `FROM ${sql.qualify(move.source)} AS ${sourceAlias} WHERE ${rowsMatch(move, sql)}`;
  const assignments = move.columns.map(({ column, value }) => `${sql.quote(column)} = (SELECT ${value} ${match})`);
  return `UPDATE ${sql.qualify(move.target)} SET ${assignments.join(', ')}\nWHERE EXISTS (SELECT 1 ${match})`;
}

function rowsMatch({ target, key }: Move, sql: SqlSyntax): string {
  return key.map(({ column, value }) => `${sql.qualify(target)}.${sql.quote(column)} = ${value}`).join(' AND ');
}

/** Pairs the key of one of an entity's tables with that of another, the source. They match by position. */
export function keyMatch(target: Table, source: Table, sql: SqlSyntax): Assignment[] {
  return target.primaryKey.map((column, position) => ({
    column,
    value: sourceColumn(source.primaryKey[position] ?? column, sql),
  }));
}

/** The tables that columns come from, each once. */
export function sourcesOf(columns: readonly MovedColumn[]): Table[] {
  return [...new Map(columns.map(({ source }) => [keyOf(source.name), source])).values()];
}

/** One Move for each table that gives columns to an existing one. `assign` says where a column's values go, and as what. */
export function movesInto(
  { before, columns }: TableEdit,
  sql: SqlSyntax,
  assign: (moved: MovedColumn) => Assignment,
): (Move & { readonly from: Table })[] {
  return sourcesOf(columns.movedIn).map((from) => ({
    from,
    source: from.name,
    target: before.name,
    key: keyMatch(before, from, sql),
    columns: columns.movedIn.filter(({ source }) => sameName(source.name, from.name)).map(assign),
  }));
}

/** A column of the same type with no constraint or default, to receive values. `nativeType` is that of a definition. */
export function bareColumn({ type, collation, definition }: Column, name: string, nativeType: string): Column {
  return defined({
    name,
    type,
    nullable: true,
    collation,
    definition: definition === undefined ? undefined : nativeType,
  });
}
