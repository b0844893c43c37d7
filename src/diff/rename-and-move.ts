import { groupBy } from '../group-by.js';
import { keyOf, sameName } from '../model/lookup.js';
import { temporaryName } from '../model/own-names.js';
import type { ObjectName, Schema, Table } from '../model/schema.js';
import type { ChangeList } from './change-list.js';
import type { ColumnMatch } from './match/columns.js';
import type { Pairing } from './match/pairing.js';
import { orderRenames } from './rename-order.js';
import { noParts } from './table-parts.js';

/**
 * Renames tables and columns, and moves columns between tables. `remaining` are the old tables still in the draft:
 * those with a successor, and those that are dropped here, once their columns have moved out.
 */
export function renameAndMove(list: ChangeList, remaining: readonly Table[], after: Schema, pairing: Pairing): void {
  let temporaries = 0;
  const temporary = (): string => temporaryName('renaming', ++temporaries);

  const wanted = new Set(after.tables.map(({ name }) => keyOf(name)));
  const outOfTheWay = (name: ObjectName): ObjectName => (wanted.has(keyOf(name)) ? { name: temporary() } : name);
  const interimTables = remaining.map((table) => ({
    table,
    name: pairing.successorOf(table)?.name ?? outOfTheWay(table.name),
  }));
  const renames = interimTables.map(({ table, name }) => ({ from: table.name, to: name }));
  const changed = renames.filter(({ from, to }) => !sameName(from, to));
  for (const rename of orderRenames(changed, keyOf, (name) => ({ ...name, name: temporary() }))) {
    list.add({ kind: 'renameTable', ...rename });
  }

  const movingNames = new Map(
    pairing.moves.map((move) => [move, needsTemporaryName(move, pairing) ? temporary() : move.after.column.name]),
  );
  for (const interim of interimTables) renameColumns(list, interim, pairing, movingNames, temporary);

  createMoveTargets(list, pairing.moves);
  const tableNames = new Map(interimTables.map(({ table, name }) => [table, name]));
  for (const [{ before, after: target }, column] of movingNames) {
    list.add({
      kind: 'moveColumn',
      column,
      from: tableNames.get(before.table) ?? before.table.name,
      to: target.table.name,
    });
  }
  for (const [{ after: target }, from] of movingNames) {
    const to = target.column.name;
    if (from !== to) list.add({ kind: 'renameColumn', table: target.table.name, from, to });
  }
  for (const { table, name } of interimTables) {
    if (!pairing.successorOf(table)) list.add({ kind: 'dropTable', table: list.draft.requireTable(name) });
  }
}

/** An old table, and its name while columns move. */
interface InterimTable {
  readonly table: Table;
  readonly name: ObjectName;
}

/** Whether the new name of a column that moves may belong to another column of the table that it leaves. */
function needsTemporaryName(move: ColumnMatch, pairing: Pairing): boolean {
  const { name } = move.after.column;
  const { table, column } = move.before;
  const staysBehind =
    !pairing.successorOf(table) && table.columns.some((other) => other !== column && other.name === name);
  return staysBehind || pairing.matchesFrom(table).some((other) => other !== move && other.after.column.name === name);
}

function renameColumns(
  list: ChangeList,
  { table, name }: InterimTable,
  pairing: Pairing,
  movingNames: ReadonlyMap<ColumnMatch, string>,
  temporary: () => string,
): void {
  const matches = pairing.matchesFrom(table);
  const renames = matches
    .map((match) => ({ from: match.before.column.name, to: movingNames.get(match) ?? match.after.column.name }))
    .filter(({ from, to }) => from !== to);
  for (const { from, to } of orderRenames(renames, (column) => column, temporary)) {
    const guessed = matches.find(({ before }) => before.column.name === from)?.guessed;
    list.add({ kind: 'renameColumn', table: name, from, to, ...(guessed && { guessed }) });
  }
}

/** A new table that columns move into is created without them. Its parts come later. */
function createMoveTargets(list: ChangeList, moves: readonly ColumnMatch[]): void {
  for (const [table, arrivals] of groupBy(moves, (move) => move.after.table)) {
    if (list.draft.table(table.name)) continue;
    const columns = table.columns.filter((column) => !arrivals.some((move) => move.after.column === column));
    list.add({ kind: 'createTable', table: { ...table, columns, ...noParts, scripts: [] } });
  }
}
