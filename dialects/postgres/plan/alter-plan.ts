import type { MovedColumn, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { fillsNulls, recodes } from '../../shared/sql/new-value.js';
import { type ColumnShape, generatesValues, shapeOf } from '../sql/column-shape.js';
import { fold } from '../sql/syntax.js';
import { widensInPlace } from '../sql/types.js';
import { nativeType } from './columns.js';

/** How the columns of one existing table change. */
export interface Alteration extends TableEdit {
  /** The columns that stay, and those that are moved in as they are once their values have arrived. */
  readonly changes: readonly ColumnChange[];
  /** The server writes the whole table anew. */
  readonly rewrites: boolean;
}

export interface ColumnChange extends Pair<Column> {
  readonly from: ColumnShape;
  readonly to: ColumnShape;
  /** Needs ALTER COLUMN TYPE, which nothing that depends on the column may stand in the way of. */
  readonly retyped: boolean;
  /** How its values change, if they do: while the table is rewritten, or by an UPDATE. */
  readonly values?: 'rewritten' | 'updated';
}

export function alterationOf(edit: TableEdit): Alteration {
  const { before, after, columns } = edit;
  const pairs = [
    ...columns.kept,
    ...columns.movedIn.map((moved) => ({ before: landingColumn(edit, moved), after: moved.after })),
  ].map((pair) => ({ ...pair, from: shapeIn(before, pair.before), to: shapeIn(after, pair.after) }));

  const keyed = new Set([
    ...after.primaryKey,
    ...after.indexes.flatMap((index) => (index.kind === 'index' ? [] : index.columns)),
    ...after.foreignKeys.flatMap((key) => key.columns),
  ]);
  // An UPDATE checks keys row by row, and would trip over two values that swap.
  const needsRewrite = (pair: (typeof pairs)[number]): boolean =>
    (pair.from.type !== pair.to.type && !widensInPlace(pair.from.type, pair.to.type)) ||
    (keyed.has(pair.after.name) && recodes(pair));
  const rewrites = pairs.some(needsRewrite) || columns.added.some((column) => differsByRow(shapeIn(after, column)));

  const changes = pairs.map((pair): ColumnChange => {
    const changesValues = needsRewrite(pair) || recodes(pair) || fillsNulls(pair);
    const retyped = pair.from.type !== pair.to.type || pair.from.collation !== pair.to.collation;
    if (!changesValues) return { ...pair, retyped };
    return rewrites ? { ...pair, retyped: true, values: 'rewritten' } : { ...pair, retyped, values: 'updated' };
  });
  return { ...edit, changes, rewrites };
}

/** The bare column that receives moved values, under a name of its own while the final one is taken. */
export function landingColumn({ before, columns }: TableEdit, moved: MovedColumn): Column {
  const { name, type, definition } = moved.after;
  const taken = before.columns.some((column) => fold(column.name) === fold(name));
  return {
    name: taken ? `hope_db_moving_${columns.movedIn.indexOf(moved) + 1}` : name,
    type,
    nullable: true,
    ...(definition !== undefined && { definition: nativeType(moved.after) }),
  };
}

/** Whether any of the columns, by their old names, is written anew. */
export function rewritesAny({ changes }: Alteration, columns: readonly string[]): boolean {
  return changes.some((change) => change.values === 'rewritten' && columns.includes(change.before.name));
}

export function retypesAny({ changes }: Alteration, columns: readonly string[]): boolean {
  return changes.some((change) => change.retyped && columns.includes(change.before.name));
}

/** Whether the columns, by their old names, stay in the table with the values that they have. */
export function leavesAlone({ changes }: Alteration, columns: readonly string[]): boolean {
  return columns.every((name) => changes.some((change) => change.before.name === name && !change.values));
}

function shapeIn(table: Table, column: Column): ColumnShape {
  const shape = shapeOf(column, table.name);
  return table.primaryKey.includes(column.name) ? { ...shape, notNull: true } : shape;
}

/** The server adds a column at once only if one value serves every row. An unknown function may give several. */
function differsByRow(shape: ColumnShape): boolean {
  if (shape.default === undefined) return shape.identity || generatesValues(shape);
  const code = shape.default.replace(/'[^']*'/g, '').replace(/::[\w ]+\([\d, ]+\)/g, '');
  return /\b(?!(now|timezone|cast|current_timestamp)\b)\w+\s*\(/i.test(code);
}
