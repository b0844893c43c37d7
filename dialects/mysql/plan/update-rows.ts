import type { ObjectName } from '../../../src/model/schema.js';
import type { Batches, Step } from '../../api/plan.js';
import { newValue } from '../../shared/sql/new-value.js';
import { differs } from '../sql/cast.js';
import { qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';
import { onlineScan, writingRows } from './cost.js';

/** Recodes enums and fills NULLs in the columns that keep their type. */
export function updateValues(alterPlan: AlterPlan, planning: Planning): Step[] {
  const [{ before, after }, { dialect }] = [alterPlan.edit, planning];
  const updates = alterPlan.kept
    .filter(({ rewrite }) => rewrite === 'update')
    .map((pair) => ({ column: quote(pair.after.name), value: newValue(pair, quote(pair.after.name), dialect) }));
  if (updates.length === 0) return [];

  const unchanged = onUpdateColumns(before.name, planning)
    .map((name) => quote(alterPlan.renamed(name)))
    .filter((name) => !updates.some(({ column }) => column === name));
  const assignments = [
    ...updates.map(({ column, value }) => `${column} = ${value}`),
    ...unchanged.map((column) => `${column} = ${column}`),
  ];
  const changes = updates.map(({ column, value }) => differs(column, value));
  const sql = `UPDATE ${qualify(after.name)} SET ${assignments.join(', ')}\nWHERE (${changes.join(' OR ')})`;
  return [updateRows({ table: after.name, key: before.primaryKey.map(alterPlan.renamed), sql }, after.name, planning)];
}

/** The columns with ON UPDATE, which an UPDATE leaves as they are only if it assigns them to themselves. */
export function onUpdateColumns(table: ObjectName, { catalog }: Planning): string[] {
  return (catalog?.table(table)?.columns ?? []).filter(({ options }) => options?.onUpdate).map(({ name }) => name);
}

/** An UPDATE that leaves the key as it is. It runs in batches if the plan is online and the table has a key. */
export function updateRows(batches: Batches, subject: ObjectName, { online }: Planning): Step {
  const step: Step = { sql: batches.sql, subject, rowsOnly: true, cost: writingRows };
  return online && batches.key.length > 0 ? { ...step, batches, cost: onlineScan } : step;
}
