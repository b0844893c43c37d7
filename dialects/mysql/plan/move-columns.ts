import type { Rename } from '../../../src/diff/rename-order.js';
import type { CreatedTable, MovedColumn, TableEdit } from '../../../src/diff/transition/transition.js';
import { requiredColumns } from '../../../src/model/column.js';
import { columnOf, sameName } from '../../../src/model/lookup.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { type Assignment, copyColumnsSql, fillRowsSql, sourceColumn } from '../../shared/plan/move-columns.js';
import { newValue } from '../../shared/sql/new-value.js';
import { alterSql, columnSql } from '../sql/ddl.js';
import { defaultValue, qualify, quote } from '../sql/syntax.js';
import { holder } from './columns.js';
import type { Planning } from './context.js';
import { addCost, costOf, instant, writingRows } from './cost.js';
import { createTable, nameKey } from './create.js';
import { hasColumn, once } from './done-if.js';
import type { Departure } from './outgoing-columns.js';
import { renameClause } from './rename.js';
import { selfUpdating, updateRows } from './update-rows.js';

/**
 * Copies the values that change tables. It comes first, while rows still match by the old primary key, so they land
 * in columns and tables with names of ours wherever their own may still be taken.
 */
export function moveColumns(planning: Planning): { steps: Step[]; renames: Rename<ObjectName>[] } {
  const { created, dropped, altered } = planning.transition;
  const taken = new Set([...dropped, ...altered.map(({ before }) => before)].map(({ name }) => nameKey(name)));
  const renames: Rename<ObjectName>[] = [];
  const filling = created.flatMap((creation, position) => {
    const { table, filledFrom } = creation;
    if (!filledFrom) return [];
    const name = taken.has(nameKey(table.name)) ? { ...table.name, name: `hope_db_new_${position}` } : table.name;
    renames.push({ from: name, to: table.name });
    return [createTable(table, name, [], planning), fill(creation, filledFrom, name, planning)];
  });
  const closing = planning.departures.all().map((departure) => close(departure, planning));
  return { steps: [...closing, ...filling, ...altered.flatMap((edit) => receive(edit, planning))], renames };
}

function close({ source, waitingNames }: Departure, planning: Planning): Step {
  const renamed = (name: string): string => waitingNames.get(name) ?? name;
  const clauses = [...waitingNames].map(([from, to]) =>
    renameClause({ from, to }, { table: source.name, column: columnOf(source, from), renamed }, planning),
  );
  const [first = ''] = waitingNames.values();
  return {
    sql: alterSql(source.name, clauses),
    subject: planning.editOf(source.name)?.after.name ?? source.name,
    doneIf: once(hasColumn(source.name, first)),
    cost: instant,
  };
}

function waitingName({ source, before }: MovedColumn, { departures }: Planning): string {
  return departures.from(source.name).get(before.name) ?? before.name;
}

/** Where a column that moves into an existing table waits for its name and constraints. */
export function landing({ after }: MovedColumn, position: number): Column {
  return holder(after, `hope_db_new_${position}`);
}

function fill({ table, movedIn }: CreatedTable, primary: Table, target: ObjectName, planning: Planning): Step {
  const { dialect } = planning;
  const oldValue = (moved: MovedColumn): string => {
    const [source, column] = [moved.source, waitingName(moved, planning)];
    if (sameName(source.name, primary.name)) return sourceColumn(column, dialect.sql);
    const match = keyMatch(source, primary, dialect).map((key) => `other.${quote(key.column)} = ${key.value}`);
    return `(SELECT other.${quote(column)} FROM ${qualify(source.name)} AS other WHERE ${match.join(' AND ')})`;
  };
  const assign = (column: string): Assignment => {
    const moved = movedIn.find(({ after }) => after.name === column);
    const value = moved ? newValue(moved, oldValue(moved), dialect) : defaultValue(columnOf(table, column));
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

function receive({ before, after, columns }: TableEdit, planning: Planning): Step[] {
  const { dialect, flavor, live } = planning;
  const arrivals = columns.movedIn.map((moved, position) => ({ moved, column: landing(moved, position) }));
  if (!arrivals[0]) return [];

  const [target, subject] = [before.name, after.name];
  const clauses = arrivals.map(({ moved, column }) => {
    const isKey = after.primaryKey.includes(moved.after.name);
    const source = isKey ? live?.column(moved.source.name, moved.before.name) : undefined;
    const collation = source?.options?.collation ?? planning.collationOf(after, moved.after);
    return `ADD COLUMN ${quote(column.name)} ${columnSql(column, { flavor, table: target, collation })}`;
  });
  const add: Step = {
    sql: alterSql(target, clauses),
    subject,
    doneIf: once(hasColumn(target, arrivals[0].column.name)),
    cost: costOf([addCost(arrivals[0].column, before, flavor)]),
  };

  const stamps = selfUpdating(target, planning)
    .map((name) => planning.departures.from(target).get(name) ?? name)
    .map((column) => ({ column, value: `${qualify(target)}.${quote(column)}` }));
  const copies = [...new Set(columns.movedIn.map(({ source }) => source))].flatMap((source): Step[] => {
    const assignments = arrivals
      .filter(({ moved }) => moved.source === source)
      .map(({ moved, column }) => ({
        column: column.name,
        value: newValue(moved, sourceColumn(waitingName(moved, planning), dialect.sql), dialect),
      }));
    const move = { source: source.name, target, key: keyMatch(before, source, dialect) };
    const sql = copyColumnsSql({ ...move, columns: [...assignments, ...stamps] }, dialect.sql);
    // A row that was written past the repositories may have none in the secondary table to take its values.
    const nulls = requiredColumns(before, dialect.sql.lexicon).map(({ name }) => ({ column: name, value: 'NULL' }));
    const missing = before.secondary ? [fillRowsSql({ ...move, columns: nulls }, dialect.sql)] : [];
    return [
      ...missing.map((statement): Step => ({ sql: statement, subject, rowsOnly: true, cost: writingRows })),
      updateRows(sql, target, before.primaryKey, subject, planning),
    ];
  });
  return [add, ...copies];
}

function keyMatch(table: Table, source: Table, { sql }: Planning['dialect']): Assignment[] {
  return table.primaryKey.map((column, position) => ({
    column,
    value: sourceColumn(source.primaryKey[position] ?? column, sql),
  }));
}
