import type { Rename } from '../../../src/diff/rename-order.js';
import type { MovedColumn, Pair, Transition } from '../../../src/diff/transition/transition.js';
import { definitionOf, isComputed, refusesNull } from '../../../src/model/column.js';
import { familyOf, sameType } from '../../../src/model/column-type.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { ClauseKind } from '../../../src/sql/clauses.js';
import type { CatalogColumn } from '../../api/catalog.js';
import type { Dialect } from '../../api/dialect.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { exactText } from '../../shared/row-checks/value-faults.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import { convertsItself } from '../sql/cast.js';
import { isAutoIncrement } from '../sql/keys.js';
import { lexicon } from '../sql/lexicon.js';
import { renameColumns } from '../sql/mentions.js';
import { typeKey } from '../sql/native-types.js';
import { nativeType, storedType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';

/** What happens to the columns of an altered table, which are asked for by their old names. */
export interface ColumnFates {
  /** What it is called after the renames. */
  readonly renamed: (column: string) => string;
  /** Also if only on its way out. */
  readonly isRenamed: (column: string) => boolean;
  readonly isUpdated: (column: string) => boolean;
  /** Another column takes its name. */
  readonly isMadeAnew: (column: string) => boolean;
  readonly isRecollated: (column: string) => boolean;
  readonly isRetyped: (column: string) => boolean;
}

export function isRetyped(pair: Pair<Column>): boolean {
  const { before, after } = pair;
  if (!isRespelled(pair) && (before.definition ?? after.definition) !== undefined)
    return nativeType(before) !== nativeType(after);
  const keyOfType = (column: Column): string => typeKey(definitionOf(column, lexicon)?.type ?? nativeType(column));
  return keyOfType(before) !== keyOfType(after);
}

const sayable: readonly ClauseKind[] = [
  'null',
  'notNull',
  'default',
  'onUpdate',
  'collate',
  'characterSet',
  'comment',
  'computed',
  'identity',
];

/** Whether it gains or loses a `column_definition` that has only what options can say, so that the two can be compared. */
export function isRespelled({ before, after }: Pair<Column>): boolean {
  if ((before.definition === undefined) === (after.definition === undefined)) return false;
  const definition = definitionOf(before, lexicon) ?? definitionOf(after, lexicon);
  return (
    definition?.tableConstraints.length === 0 &&
    !definition.serial &&
    definition.clauses.every(({ kind }) => sayable.includes(kind))
  );
}

export function changesNullability(pair: Pair<Column>): boolean {
  const { before, after } = pair;
  return isRespelled(pair)
    ? refusesNull(before, lexicon) !== refusesNull(after, lexicon)
    : before.nullable !== after.nullable;
}

/** Whether values change in a way that MODIFY does not bring about. */
export function needsNewValues(pair: Pair<Column>): boolean {
  const [from, to] = [storedType(pair.before), storedType(pair.after)];
  const converts = !sameType(from, to) && isRetyped(pair) && !convertsItself(from, to);
  return converts || recodes(pair) || (fillsNulls(pair) && changesNullability(pair));
}

/** `newValue`, for which a native enum would give its position, and a collation could take one name for another. */
export function valueAfter(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const { enum: values, collation, type } = pair.before;
  const isLoose = values && familyOf(type) === 'text' && (values.native ?? collation) !== undefined;
  return newValue(pair, isLoose ? exactText(value, dialect) : value, dialect);
}

/** Whether the server would refuse the change, or make it wrongly, while a foreign key uses the column. */
export function needsForeignKeysDropped(pair: Pair<Column>, variant: MysqlVariant): boolean {
  const { before, after } = pair;
  return (
    isRetyped(pair) ||
    needsNewValues(pair) ||
    changesNullability(pair) ||
    (before.definition !== after.definition && !isRespelled(pair)) ||
    isComputed(before, lexicon) !== isComputed(after, lexicon) ||
    isAutoIncrement(before, variant) !== isAutoIncrement(after, variant)
  );
}

/** A column that holds what `column` does, with no constraint or default. */
export function bareLike(column: Column, name: string): Column {
  const bare = bareColumn(column, name, nativeType(column));
  return column.enum?.native === undefined ? bare : { ...bare, enum: column.enum };
}

/** The column of an existing table that receives a moved column's values, and later its name and constraints. */
export function receivingColumn({ after }: MovedColumn, position: number): Column {
  return bareLike(after, temporaryName('replacement', position));
}

/** A column or index that is about to be dropped gets a temporary name if another one takes its own. */
export function freeNames(leaving: readonly string[], wanting: readonly { readonly name: string }[]): Rename<string>[] {
  const wanted = new Set(wanting.map(({ name }) => name.toLowerCase()));
  return leaving.map((from, position) => ({
    from,
    to: wanted.has(from.toLowerCase()) ? temporaryName('dropped', position) : from,
  }));
}

export function isRename({ from, to }: Rename<string>): boolean {
  return from !== to;
}

/** The columns that leave one table for others. */
export interface OutgoingColumns {
  readonly source: Table;
  /** From a column's name to the one that it has while its values are copied. */
  readonly temporaryNames: Map<string, string>;
}

/**
 * MySQL holds no table lock from one DDL statement to the next, so a value written after its row was copied would be
 * lost. A column that moves is therefore renamed first, which makes such a write fail instead.
 */
export function outgoingByTable({ created, altered }: Transition): Map<string, OutgoingColumns> {
  const outgoing = new Map<string, OutgoingColumns>();
  const staying = new Map(altered.map(({ before, columns }) => [keyOf(before.name), columns.kept]));
  const moves = [...created.flatMap(({ movedIn }) => movedIn), ...altered.flatMap(({ columns }) => columns.movedIn)];
  for (const { source, before } of moves) {
    const key = keyOf(source.name);
    const isOnlyCopied = staying.get(key)?.some((pair) => pair.before.name === before.name);
    // The primary key keeps its name, because the copy matches rows by it.
    if (isOnlyCopied || source.primaryKey.includes(before.name)) continue;
    const entry = outgoing.get(key) ?? { source, temporaryNames: new Map<string, string>() };
    const position = source.columns.findIndex(({ name }) => name === before.name);
    entry.temporaryNames.set(before.name, temporaryName('moving', position));
    outgoing.set(key, entry);
  }
  return outgoing;
}

/** The expressions that MODIFY restates must use the new names. */
export function afterRenames(column: CatalogColumn, renamed: (column: string) => string): CatalogColumn {
  const options = Object.entries(column.options ?? {}).map(([name, sql]) => [name, renameColumns(sql, renamed)]);
  return { ...column, options: Object.fromEntries(options) };
}
