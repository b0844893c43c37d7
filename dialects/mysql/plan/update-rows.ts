import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { Batches, Step } from '../../api/plan.js';
import { differs } from '../sql/cast.js';
import { defaultValue, qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { valueAfter } from './columns.js';
import type { Planning } from './context.js';
import { onlineScan, writingRows } from './cost.js';

/** In SQL. */
interface Update {
  readonly column: string;
  readonly value: string;
}

/** Whether an UPDATE runs before or after the table's main ALTER. */
type Moment = 'before' | 'after';

/** Recodes enums and fills NULLs in the columns that keep their type. */
export function updateValues(alterPlan: AlterPlan, planning: Planning): Step[] {
  const updates = alterPlan.kept
    .filter(({ rewrite }) => rewrite === 'update')
    .map((pair) => ({
      column: quote(pair.after.name),
      value: valueAfter(pair, quote(pair.after.name), planning.dialect),
    }));
  return update(updates, 'before', alterPlan, planning);
}

/** Gives these columns their default wherever they are NULL. */
export function fillDefaults(
  columns: readonly Column[],
  moment: Moment,
  alterPlan: AlterPlan,
  planning: Planning,
): Step[] {
  const updates = columns.map((column) => ({
    column: quote(column.name),
    value: `COALESCE(${quote(column.name)}, ${defaultValue(column)})`,
  }));
  return update(updates, moment, alterPlan, planning);
}

function update(updates: readonly Update[], moment: Moment, { edit, renamed }: AlterPlan, planning: Planning): Step[] {
  if (updates.length === 0) return [];
  const { before, after } = edit;
  const stamped = onUpdateColumns(before, planning).map(renamed);
  const stillStamped = after.columns.flatMap(({ name, onUpdateNow }) =>
    onUpdateNow || stamped.includes(name) ? name : [],
  );
  const unchanged = (moment === 'before' ? stamped : stillStamped)
    .map(quote)
    .filter((name) => !updates.some(({ column }) => column === name));
  const assignments = [
    ...updates.map(({ column, value }) => `${column} = ${value}`),
    ...unchanged.map((column) => `${column} = ${column}`),
  ];
  const changes = updates.map(({ column, value }) => differs(column, value));
  const sql = `UPDATE ${qualify(after.name)} SET ${assignments.join(', ')}\nWHERE (${changes.join(' OR ')})`;
  const key = moment === 'before' ? before.primaryKey.map(renamed) : after.primaryKey;
  return [updateRows({ table: after.name, key, sql }, after.name, planning)];
}

/** The columns of an old table with ON UPDATE, which an UPDATE leaves as they are only if it assigns them to themselves. */
export function onUpdateColumns(table: Table, { catalog }: Pick<Planning, 'catalog'>): string[] {
  const actual = catalog?.table(table.name)?.columns.filter(({ options }) => options?.onUpdate);
  return (actual ?? table.columns.filter(({ onUpdateNow }) => onUpdateNow)).map(({ name }) => name);
}

/** An UPDATE that leaves the key as it is. It runs in batches if the plan is online and the table has a key. */
export function updateRows(batches: Batches, subject: ObjectName, { online }: Pick<Planning, 'online'>): Step {
  const step: Step = { sql: batches.sql, subject, rowsOnly: true, cost: writingRows };
  return online && batches.key.length > 0 ? { ...step, batches, cost: onlineScan } : step;
}
