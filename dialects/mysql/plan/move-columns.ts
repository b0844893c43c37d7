import type { Rename } from '../../../src/diff/rename-order.js';
import type { CreatedTable, MovedColumn, TableEdit } from '../../../src/diff/transition/transition.js';
import { requiredColumns } from '../../../src/model/column.js';
import { columnOf, sameName } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { copyColumnsSql, fillRowsSql, keyMatch, movesInto, sourceColumn } from '../../shared/plan/move-columns.js';
import { columnSql } from '../sql/ddl.js';
import { defaultValue, qualify, quote } from '../sql/syntax.js';
import { type OutgoingColumns, receivingColumn, valueAfter } from './columns.js';
import { renameStep } from './computed/rename-inputs.js';
import type { Planning } from './context.js';
import { addCost, costOf, writingRows } from './cost.js';
import { createTable } from './create.js';
import { nameKey, renameClause } from './rename.js';
import { alterStep, hasColumn } from './steps.js';
import { onUpdateColumns, updateRows } from './update-rows.js';

/**
 * Copies the values that change tables. It comes first, while rows still match by the old primary key, so the columns
 * and tables that receive them have temporary names wherever their own may still be taken.
 */
export function moveColumns(planning: Planning): { steps: Step[]; renames: Rename<ObjectName>[] } {
  const { created, dropped, altered } = planning.transition;
  const taken = new Set([...dropped, ...altered.map(({ before }) => before)].map(({ name }) => nameKey(name)));
  const renames: Rename<ObjectName>[] = [];
  const filling = created.flatMap((creation, position) => {
    const { table, filledFrom } = creation;
    if (!filledFrom) return [];
    const name = taken.has(nameKey(table.name))
      ? { ...table.name, name: temporaryName('replacement', position) }
      : table.name;
    renames.push({ from: name, to: table.name });
    return [createTable(table, name, [], planning), fillNewTable(creation, filledFrom, name, planning)];
  });
  const renaming = [...planning.outgoing.values()].map((entry) => renameOutgoing(entry, planning));
  return { steps: [...renaming, ...filling, ...altered.flatMap((edit) => copyIntoTable(edit, planning))], renames };
}

function renameOutgoing({ source, temporaryNames }: OutgoingColumns, planning: Planning): Step {
  const renamed = (name: string): string => temporaryNames.get(name) ?? name;
  const renames = [...temporaryNames].map(([from, to]) => ({
    from,
    to,
    clauses: [renameClause({ from, to }, { table: source.name, column: columnOf(source, from), renamed }, planning)],
  }));
  const [fresh = ''] = temporaryNames.values();
  const step = renameStep({ table: source, name: source.name, current: (name) => name, renames, fresh }, planning);
  return { ...step, subject: planning.nameAfter(source.name) };
}

function fillNewTable({ table, movedIn }: CreatedTable, primary: Table, target: ObjectName, planning: Planning): Step {
  const { dialect } = planning;
  const oldValue = ({ source, before }: MovedColumn): string => {
    const column = planning.nameWhileMoving(source.name, before.name);
    if (sameName(source.name, primary.name)) return sourceColumn(column, dialect.sql);
    const match = keyMatch(source, primary, dialect.sql).map((key) => `other.${quote(key.column)} = ${key.value}`);
    return `(SELECT other.${quote(column)} FROM ${qualify(source.name)} AS other WHERE ${match.join(' AND ')})`;
  };
  const assign = (column: string) => {
    const moved = movedIn.find(({ after }) => after.name === column);
    const value = moved ? valueAfter(moved, oldValue(moved), dialect) : defaultValue(columnOf(table, column));
    return { column, value: value ?? 'NULL' };
  };
  // MySQL refuses an INSERT that leaves out a required column, even one that adds no row.
  const named = new Set(
    [...movedIn.map(({ after }) => after), ...requiredColumns(table, dialect.sql.lexicon)].map(({ name }) => name),
  );
  const others = [...named].filter((name) => !table.primaryKey.includes(name));
  const move = { source: primary.name, target, key: table.primaryKey.map(assign), columns: others.map(assign) };
  return { sql: fillRowsSql(move, dialect.sql), subject: table.name, rowsOnly: true, cost: writingRows };
}

function copyIntoTable(edit: TableEdit, planning: Planning): Step[] {
  const { before, after, columns } = edit;
  const { dialect, variant, catalog } = planning;
  const incoming = columns.movedIn.map((moved, position) => ({ moved, column: receivingColumn(moved, position) }));
  if (!incoming[0]) return [];

  const [target, subject] = [before.name, after.name];
  const clauses = incoming.map(({ moved, column }) => {
    const isKey = after.primaryKey.includes(moved.after.name);
    const source = isKey ? catalog?.column(moved.source.name, moved.before.name) : undefined;
    const collation = source?.options?.collation ?? planning.collationOf(after, moved.after);
    return `ADD COLUMN ${quote(column.name)} ${columnSql(column, { variant, table: target, collation })}`;
  });
  const first = incoming[0].column;
  const add = alterStep(target, clauses, hasColumn(target, first.name), costOf([addCost(first, before, variant)]));

  const unchanged = onUpdateColumns(before, planning)
    .map((name) => planning.nameWhileMoving(target, name))
    .map((column) => ({ column, value: `${qualify(target)}.${quote(column)}` }));
  const sourceName = (moved: MovedColumn): string => planning.nameWhileMoving(moved.source.name, moved.before.name);
  const moves = movesInto(edit, dialect.sql, (moved) => ({
    column: receivingColumn(moved, columns.movedIn.indexOf(moved)).name,
    value: valueAfter(moved, sourceColumn(sourceName(moved), dialect.sql), dialect),
  }));
  const copies = moves.flatMap((move): Step[] => {
    const sql = copyColumnsSql({ ...move, columns: [...move.columns, ...unchanged] }, dialect.sql);
    // A row that was inserted by plain SQL, and not by a repository, may have no row in the secondary table yet.
    const nulls = requiredColumns(before, dialect.sql.lexicon).map(({ name }) => ({ column: name, value: 'NULL' }));
    const missing = before.secondary ? [fillRowsSql({ ...move, columns: nulls }, dialect.sql)] : [];
    return [
      ...missing.map((statement): Step => ({ sql: statement, subject, rowsOnly: true, cost: writingRows })),
      updateRows({ table: target, key: before.primaryKey, sql }, subject, planning),
    ];
  });
  return [{ ...add, subject }, ...copies];
}
