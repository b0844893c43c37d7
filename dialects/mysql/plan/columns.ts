import type { MovedColumn, Pair, Transition } from '../../../src/diff/transition/transition.js';
import { sameType } from '../../../src/model/column-type.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { fillsNulls, recodes } from '../../shared/sql/new-value.js';
import { convertsItself } from '../sql/cast.js';
import { isAutoIncrement } from '../sql/keys.js';
import { renameColumns } from '../sql/mentions.js';
import { nativeType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';

export function isRetyped({ before, after }: Pair<Column>): boolean {
  return nativeType(before) !== nativeType(after);
}

/** Whether values change in a way that MODIFY does not bring about. */
export function needsNewValues(pair: Pair<Column>): boolean {
  const { before, after } = pair;
  const converts = !sameType(before.type, after.type) && isRetyped(pair) && !convertsItself(before.type, after.type);
  return converts || recodes(pair) || fillsNulls(pair);
}

/** Whether the server would refuse the change, or make it wrongly, while a foreign key uses the column. */
export function needsForeignKeysDropped(pair: Pair<Column>, variant: MysqlVariant): boolean {
  const { before, after } = pair;
  return (
    isRetyped(pair) ||
    needsNewValues(pair) ||
    before.nullable !== after.nullable ||
    before.definition !== after.definition ||
    isAutoIncrement(before, variant) !== isAutoIncrement(after, variant)
  );
}

/** The column of an existing table that receives a moved column's values, and later its name and constraints. */
export function receivingColumn({ after }: MovedColumn, position: number): Column {
  return bareColumn(after, temporaryName('replacement', position), nativeType(after));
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
