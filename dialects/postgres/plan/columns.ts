import type { ColumnPair, MovedColumn, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import { columnOf, keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { columnsIn, type Expression } from '../../../src/sql/expression.js';
import { tokenize } from '../../../src/sql/tokens.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { fillsNulls, recodes } from '../../shared/sql/new-value.js';
import { type ColumnShape, nativeType, shapeOf } from '../sql/column-shape.js';
import { lexicon } from '../sql/lexicon.js';
import { enumTypeOf } from '../sql/names.js';
import { plainName, sameNativeType, widensInPlace } from '../sql/native-types.js';
import { fold, qualifyStored } from '../sql/syntax.js';
import { computationOf, computesOtherwise, losesComputation, storedTwin } from './computed/computations.js';
import type { EnumTypes } from './enums/types.js';

/** How the columns of one existing table change. */
export interface ColumnPlan extends TableEdit {
  /** The columns that stay, and those that are moved in. For the latter, `before` is the `receivingColumn`. */
  readonly changes: readonly ColumnChange[];
  /** Columns that stay, but are dropped and made again for their computation. `columns` has them as moved out. */
  readonly remade: readonly ColumnPair[];
  /** The server writes the whole table anew. */
  readonly rewrites: boolean;
  /** It gains a column whose value differs from row to row, which is one cause of that. */
  readonly fillsNewColumn: boolean;
}

export interface ColumnChange extends ColumnPair {
  readonly from: ColumnShape;
  readonly to: ColumnShape;
  /** Needs ALTER COLUMN TYPE, which PostgreSQL refuses while a view, trigger or policy uses the column. */
  readonly retyped: boolean;
  /** How its values change, if they do: while the table is rewritten, by an UPDATE, or through a shadow column. */
  readonly values?: 'rewritten' | 'updated' | 'shadowed';
  /** The old and new names of what is renamed in its enum type. The server's expressions follow, and SQL text does not. */
  readonly relabelled: readonly string[];
}

export function planColumns(edit: TableEdit, types: EnumTypes, remade: readonly ColumnPair[] = []): ColumnPlan {
  const plan = { ...edit, remade, ...planChanges(edit, types, remade) };
  // A column that is made again rewrites the table, and that may retype the inputs of another.
  const more = edit.columns.kept.filter((pair) => mustBeRemade(pair, plan));
  return more.length === 0 ? plan : planColumns(remaking(edit, more), types, [...remade, ...more]);
}

function planChanges(edit: TableEdit, types: EnumTypes, remade: readonly ColumnPair[]) {
  const { before, after, columns } = edit;
  const pairs = [
    ...columns.kept.map((pair) => withShapes(pair, edit, types)),
    ...columns.movedIn.map((moved) => {
      const receiving = receivingColumn(edit, moved);
      const from = shapeIn({ ...before, name: after.name }, receiving);
      const { after: column, needsTenant } = moved;
      return { before: receiving, after: column, needsTenant, from, to: shapeIn(after, column), relabelled: [] };
    }),
  ];

  const inKeys = [
    ...after.primaryKey,
    ...after.indexes.flatMap((index) => (index.kind === 'index' ? [] : index.columns)),
    ...after.foreignKeys.flatMap((key) => key.columns),
  ];
  const keyed = new Set(
    inKeys.flatMap((name) => [name, ...columnsIn(computationOf(columnOf(after, name), after)?.sql)]),
  );
  type Shaped = (typeof pairs)[number];
  const changesType = ({ from, to }: Shaped): boolean => !sameNativeType(from.type, to.type);
  // An UPDATE enforces keys row by row, also those computed from the column, so it would fail when two enum values swap.
  const needsRewrite = (pair: Shaped): boolean =>
    (changesType(pair) && !widensInPlace(pair.from.type, pair.to.type)) ||
    (keyed.has(pair.after.name) && recodes(pair));
  const fillsNewColumn = columns.added.some((column) => differsByRow(after, column));
  const rewrites = pairs.some(needsRewrite) || fillsNewColumn || remade.some((pair) => losesComputation(pair, after));

  const changes = pairs.map((pair): ColumnChange => {
    const changesValues = needsRewrite(pair) || recodes(pair) || fillsNulls(pair);
    const retyped = changesType(pair) || changesCollation(pair);
    if (!changesValues) return { ...pair, retyped };
    return rewrites ? { ...pair, retyped: true, values: 'rewritten' } : { ...pair, retyped, values: 'updated' };
  });
  return { changes, rewrites, fillsNewColumn };
}

export function changesCollation({ from, to }: Pick<ColumnChange, 'from' | 'to'>): boolean {
  return plainName(from.collation ?? '') !== plainName(to.collation ?? '');
}

/** Enum types are altered before the tables, so the column starts from what its type is by then. */
function withShapes(pair: ColumnPair, { before, after }: TableEdit, types: EnumTypes) {
  const [old, next] = [shapeIn(before, pair.before), shapeIn(after, pair.after)];
  const [from, to] = [next.identity ? withDefinedIdentity(old) : old, old.identity ? withDefinedIdentity(next) : next];
  const type = enumTypeOf(before.name, pair.before);
  if (!type) return { ...pair, from, to, relabelled: [] };
  const [current, renames = []] = [types.currentName(type), types.alteration(type)?.renames];
  return {
    ...pair,
    before: renames.length > 0 ? { ...pair.before, enum: pair.after.enum } : pair.before,
    from: { ...from, type: qualifyStored(current) },
    to,
    relabelled: [...renames.flatMap((it) => [it.from, it.to]), ...(keyOf(current) === keyOf(type) ? [] : [type.name])],
  };
}

/** A definition may spell out the very identity that hope-db makes. */
function withDefinedIdentity(shape: ColumnShape): ColumnShape {
  const others = shape.others.filter((clause) => !/^GENERATED\s+BY\s+DEFAULT\s+AS\s+IDENTITY$/i.test(clause));
  return others.length === shape.others.length ? shape : { ...shape, others, identity: true, notNull: true };
}

function mustBeRemade(pair: ColumnPair, plan: ColumnPlan): boolean {
  if (!pair.before.computed && !pair.after.computed) return false;
  if (losesComputation(pair, plan.after)) return pair.before.computed?.virtual ?? false;
  if (computesOtherwise(pair, plan)) return true;
  const { sql = '' } = computationOf(pair.before, plan.before) ?? {};
  const own = plan.changes.find((change) => change.after === pair.after);
  return own?.values !== undefined || disturbs(plan, [pair.before.name, ...columnsIn(sql)], [sql]);
}

function remaking(edit: TableEdit, pairs: readonly ColumnPair[]): TableEdit {
  const { before, after, columns } = edit;
  const freed = pairs.filter((pair) => losesComputation(pair, after));
  return {
    ...edit,
    columns: {
      ...columns,
      kept: [
        ...columns.kept.filter((pair) => !pairs.includes(pair)),
        ...freed.map((pair) => ({ ...pair, before: storedTwin(pair.before, before) })),
      ],
      added: [...columns.added, ...pairs.filter((pair) => !freed.includes(pair)).map((pair) => pair.after)],
      movedOut: [...columns.movedOut, ...pairs.map((pair) => pair.before)],
    },
    primaryKeyChanged: edit.primaryKeyChanged || pairs.some((pair) => before.primaryKey.includes(pair.before.name)),
  };
}

/** The bare column that receives moved values, under a temporary name while the final one is taken. */
export function receivingColumn({ before, columns }: TableEdit, moved: MovedColumn): Column {
  const { name, enum: columnEnum } = moved.after;
  const taken = before.columns.some((column) => fold(column.name) === fold(name));
  const temporary = temporaryName('moving', columns.movedIn.indexOf(moved) + 1);
  const bare = bareColumn(moved.after, taken ? temporary : name, nativeType(moved.after));
  return columnEnum?.native === undefined ? bare : { ...bare, enum: columnEnum };
}

/** Whether any of the columns, by their old names, is written anew. */
export function rewritesAny(plan: ColumnPlan, columns: readonly string[]): boolean {
  const isRewritten = ({ values, before }: ColumnChange): boolean =>
    (values === 'rewritten' || values === 'shadowed') && columns.includes(before.name);
  return plan.changes.some(isRewritten) || remakesAny(plan, columns);
}

/** The plan as the table's indexes see it: those on a shadowed column have their twins, and need nothing more. */
export function withoutShadowed<Plan extends ColumnPlan>(plan: Plan): Plan {
  return { ...plan, changes: plan.changes.filter(({ values }) => values !== 'shadowed') };
}

export function remakesAny({ remade }: ColumnPlan, columns: readonly string[]): boolean {
  return remade.some(({ before }) => columns.includes(before.name));
}

/** By their stored names before the transition. To what uses it, a column that is made again is retyped too. */
export function retypedColumns({ changes, remade }: ColumnPlan): string[] {
  return [...changes.filter(({ retyped }) => retyped), ...remade].map(({ before }: Pair<Column>) => fold(before.name));
}

export function retypesAny({ changes }: ColumnPlan, columns: readonly string[]): boolean {
  return changes.some((change) => change.retyped && columns.includes(change.before.name));
}

/**
 * Whether expressions over these columns, by their old names, must be given to the server again. It would carry them
 * through a change of type with the casts that the old type needed, and through a renamed label with another meaning.
 */
export function disturbs(plan: ColumnPlan, columns: readonly string[], expressions: readonly Expression[]): boolean {
  const isMentioned = (word: string): boolean => expressions.some((sql) => sql.includes(word.replaceAll("'", "''")));
  return (
    retypesAny(plan, columns) ||
    remakesAny(plan, columns) ||
    plan.changes.some(({ before, relabelled }) => columns.includes(before.name) && relabelled.some(isMentioned))
  );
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
export function differsByRow(table: Table, column: Column): boolean {
  if (column.computed) return !column.computed.virtual;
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
