import { isComputed } from '../../model/column.js';
import { findColumn } from '../../model/lookup.js';
import { keysOf } from '../../model/parts.js';
import type { Schema, Table } from '../../model/schema.js';
import { objectsIn, statementOf } from '../../model/sql-object.js';
import type { FileDialect } from '../../sql/engine-text.js';
import type { MadeChange } from '../change.js';
import { columnAttributes, patchBetween } from '../equality.js';
import type { Pairing } from '../match/pairing.js';
import type { Pair } from '../transition/transition.js';
import { named } from './effect.js';

/**
 * The new declarations of things that an earlier `pull` left out with a warning. The database that was pulled has them,
 * and one that was built from the changelog does not.
 */
export function omittedByPull(dialect: FileDialect, { before, after }: Pair<Schema>, pairing: Pairing): MadeChange[] {
  const inTables = before.tables.flatMap((table) => {
    const successor = pairing.successorOf(table);
    if (!successor) return [];
    if (dialect === 'postgres') return computations(table, successor);
    return dialect === 'mysql' ? indexesOnExpressions(table, successor) : [];
  });
  const aggregates = objectsIn(after.objects ?? [], dialect).filter(
    (object) => statementOf(object).kind === 'aggregate' && !named(before.objects ?? [], object.name),
  );
  return [...inTables, ...aggregates.map((object): MadeChange => ({ kind: 'createObject', object }))];
}

/** A column that is computed with the database's own functions was pulled as a definition without the computation. */
function computations(table: Table, successor: Table): MadeChange[] {
  return table.columns.flatMap((column) => {
    const wanted = findColumn(successor, column.name);
    if (column.definition === undefined || isComputed(column) || !wanted?.computed) return [];
    const patch = patchBetween(column, wanted, columnAttributes);
    return patch ? { kind: 'modifyColumn', table: table.name, column: column.name, ...patch } : [];
  });
}

function indexesOnExpressions(table: Table, successor: Table): MadeChange[] {
  return successor.indexes
    .filter((index) => !named(table.indexes, index.name) && keysOf(index).some(({ column }) => column === undefined))
    .filter(({ columns }) => columns.every((name) => findColumn(table, name)))
    .map((index) => ({ kind: 'createIndex', table: table.name, index }));
}

/** On SQLite, the name of a primary key that has several columns. That of one column is in its definition. */
export function omittedKeyNames(matches: Pairing['matches']): MadeChange[] {
  const successors = new Map(matches.map(({ before, after }) => [before.table, after.table]));
  return [...successors].flatMap(([table, { primaryKeyName }]) =>
    table.primaryKey.length > 1 && table.primaryKeyName === undefined && primaryKeyName !== undefined
      ? { kind: 'modifyTable', table: table.name, from: {}, to: { primaryKeyName } }
      : [],
  );
}
