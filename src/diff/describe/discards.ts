import { isComputed } from '../../model/column.js';
import { displayName, keyOf, linkToPrimary } from '../../model/lookup.js';
import type { ObjectName, Table } from '../../model/schema.js';
import { statementOf } from '../../model/sql-object.js';
import { editsByEngine, holdsData } from '../objects/edits.js';
import type { Transition } from '../transition/transition.js';

/** A table, or one column of it, whose data is gone after a transition. Names are as they were before it. */
export interface Discard {
  readonly table: ObjectName;
  readonly column?: string;
  /** Set if `table` names no table, but the sequence or extension of a SQL file. */
  readonly kind?: string;
}

/**
 * The data that a transition discards. Dropping a secondary table whose columns have all moved discards none, and nor
 * does dropping a computed column. A column that starts to be computed loses the values that it had.
 */
export function discardsOf({ created, dropped, altered }: Transition): Discard[] {
  const moves = [...created.flatMap(({ movedIn }) => movedIn), ...altered.flatMap(({ columns }) => columns.movedIn)];
  const moved = new Set(moves.map(({ source, before }) => `${keyOf(source.name)}\0${before.name}`));
  const isLost = (table: Table, column: string): boolean =>
    !moved.has(`${keyOf(table.name)}\0${column}`) && !linkToPrimary(table)?.columns.includes(column);

  return [
    ...dropped
      .filter(
        (table) => !table.secondary || table.columns.some(({ name, computed }) => !computed && isLost(table, name)),
      )
      .map((table) => ({ table: table.name })),
    ...altered.flatMap(({ before, columns }) =>
      [
        ...columns.dropped.filter(({ name, computed }) => !computed && isLost(before, name)),
        ...columns.kept.flatMap((pair) => (pair.after.computed && !isComputed(pair.before) ? pair.before : [])),
      ].map(({ name }) => ({ table: before.name, column: name })),
    ),
  ];
}

/** The objects of SQL files that a transition drops with their data, on any engine. */
export function objectDiscardsOf(transition: Transition): Discard[] {
  const dropped = editsByEngine(transition).flatMap((edits) => edits.dropped.filter(holdsData));
  return [...new Set(dropped)].map(statementOf).map(({ kind, name }) => ({ table: name, kind }));
}

/** `table ORDERS`, `column ORDERS.NOTE`. */
export function describeDiscard({ table, column, kind = 'table' }: Discard): string {
  return column === undefined ? `${kind} ${displayName(table)}` : `column ${displayName(table)}.${column}`;
}
