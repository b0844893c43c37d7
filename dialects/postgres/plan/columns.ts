import type { MovedColumn, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { Dialect } from '../../api/dialect.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import { type ColumnShape, nativeType, shapeOf } from '../sql/column-shape.js';
import { lexicon } from '../sql/lexicon.js';
import { fold } from '../sql/syntax.js';
import { exactType, typeSql, widensInPlace } from '../sql/types.js';

/** How the columns of one existing table change. */
export interface ColumnPlan extends TableEdit {
  /** The columns that stay, and those that are moved in. For the latter, `before` is the `receivingColumn`. */
  readonly changes: readonly ColumnChange[];
  /** The server writes the whole table anew. */
  readonly rewrites: boolean;
}

export interface ColumnChange extends Pair<Column> {
  readonly from: ColumnShape;
  readonly to: ColumnShape;
  /** Needs ALTER COLUMN TYPE, which PostgreSQL refuses while a view, trigger or policy uses the column. */
  readonly retyped: boolean;
  /** How its values change, if they do: while the table is rewritten, or by an UPDATE. */
  readonly values?: 'rewritten' | 'updated';
}

export function planColumns(edit: TableEdit): ColumnPlan {
  const { before, after, columns } = edit;
  const pairs = [
    ...columns.kept,
    ...columns.movedIn.map((moved) => ({ before: receivingColumn(edit, moved), after: moved.after })),
  ].map((pair) => ({ ...pair, from: shapeIn(before, pair.before), to: shapeIn(after, pair.after) }));

  const keyed = new Set([
    ...after.primaryKey,
    ...after.indexes.flatMap((index) => (index.kind === 'index' ? [] : index.columns)),
    ...after.foreignKeys.flatMap((key) => key.columns),
  ]);
  // An UPDATE enforces keys row by row, so it would fail when two enum values swap.
  const needsRewrite = (pair: (typeof pairs)[number]): boolean =>
    (pair.from.type !== pair.to.type && !widensInPlace(pair.from.type, pair.to.type)) ||
    (keyed.has(pair.after.name) && recodes(pair));
  const rewrites = pairs.some(needsRewrite) || columns.added.some((column) => differsByRow(after, column));

  const changes = pairs.map((pair): ColumnChange => {
    const changesValues = needsRewrite(pair) || recodes(pair) || fillsNulls(pair);
    const retyped = pair.from.type !== pair.to.type || pair.from.collation !== pair.to.collation;
    if (!changesValues) return { ...pair, retyped };
    return rewrites ? { ...pair, retyped: true, values: 'rewritten' } : { ...pair, retyped, values: 'updated' };
  });
  return { ...edit, changes, rewrites };
}

/** The bare column that receives moved values, under a temporary name while the final one is taken. */
export function receivingColumn({ before, columns }: TableEdit, moved: MovedColumn): Column {
  const { name } = moved.after;
  const taken = before.columns.some((column) => fold(column.name) === fold(name));
  const temporary = temporaryName('moving', columns.movedIn.indexOf(moved) + 1);
  return bareColumn(moved.after, taken ? temporary : name, nativeType(moved.after));
}

/** Whether any of the columns, by their old names, is written anew. */
export function rewritesAny({ changes }: ColumnPlan, columns: readonly string[]): boolean {
  return changes.some((change) => change.values === 'rewritten' && columns.includes(change.before.name));
}

/** By their stored names before the transition. */
export function retypedColumns({ changes }: ColumnPlan): string[] {
  return changes.flatMap(({ retyped, before }) => (retyped ? fold(before.name) : []));
}

export function retypesAny({ changes }: ColumnPlan, columns: readonly string[]): boolean {
  return changes.some((change) => change.retyped && columns.includes(change.before.name));
}

/** Whether the columns, by their old names, stay in the table with the values that they have. */
export function leavesAlone({ changes }: ColumnPlan, columns: readonly string[]): boolean {
  return columns.every((name) => changes.some((change) => change.before.name === name && !change.values));
}

function shapeIn(table: Table, column: Column): ColumnShape {
  const shape = shapeOf(column, table.name);
  return table.primaryKey.includes(column.name) ? { ...shape, notNull: true } : shape;
}

const stableCalls = new Set(['NOW', 'TIMEZONE', 'CAST', 'CURRENT_TIMESTAMP']);

/** ADD COLUMN rewrites the table unless one value serves every row. An unknown function may give each row another. */
function differsByRow(table: Table, column: Column): boolean {
  const { default: value, identity } = shapeOf(column, table.name);
  if (value === undefined) return identity || (definitionOf(column, lexicon)?.hasOwnValue ?? false);
  const tokens = [...tokenize(value, lexicon)];
  return tokens.some(({ kind, key }, at) => {
    if (kind !== 'word' || tokens[at + 1]?.key !== '(' || stableCalls.has(key)) return false;
    // As in `::character varying(20)`.
    const isCast = tokens.slice(0, at).findLast((token) => token.kind !== 'word')?.key === ':';
    return !(isCast && Number.isInteger(Number(tokens[at + 2]?.text)));
  });
}

/** The column with the type that its definition really gives it, if hope-db knows that type. */
export function asDefined(column: Column): Column | undefined {
  const native = nativeType(column);
  const type = native === typeSql(column.type) ? column.type : exactType(native);
  return type && { ...column, type };
}

/** Like `newValue`, but also between types that only a `column_definition` names. */
export function convertedValue(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return newValue({ before, after }, value, dialect);
  if (!recodes(pair) && !fillsNulls(pair)) return `${value}::${nativeType(pair.after)}`;
  const asText = (column: Column): Column => ({ ...column, type: { name: 'CLOB' } });
  const text = newValue({ before: asText(pair.before), after: asText(pair.after) }, `${value}::text`, dialect);
  return `(${text})::${nativeType(pair.after)}`;
}

/** For a change of type that a definition makes: a condition on the values that it would alter. */
export function definitionMisfit(pair: Pair<Column>, value: string, dialect: Dialect): string | undefined {
  if (pair.before.definition === undefined && pair.after.definition === undefined) return undefined;
  const [from, to] = [nativeType(pair.before), nativeType(pair.after)];
  if (from === to || recodes(pair)) return undefined;
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return dialect.values.misfit(value, before.type, after.type);
  return `${value}::${to}::${from}::text <> ${value}::text`;
}
