import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { newValue } from '../../shared/sql/new-value.js';
import { differs } from '../sql/cast.js';
import { qualify, quote } from '../sql/syntax.js';
import type { Reshape } from './alter-plan.js';
import type { Planning } from './context.js';
import { writingRows } from './cost.js';

/** Recodes enums and fills NULLs in the columns that keep their type. */
export function updateValues({ before, after }: TableEdit, reshape: Reshape, planning: Planning): Step[] {
  const updates = reshape.kept
    .filter(({ rewrite }) => rewrite === 'update')
    .map((pair) => ({
      column: quote(pair.after.name),
      value: newValue(pair, quote(pair.after.name), planning.dialect),
    }));
  if (updates.length === 0) return [];

  const stamps = selfUpdating(before.name, planning)
    .map((name) => quote(reshape.renamed(name)))
    .filter((stamp) => !updates.some(({ column }) => column === stamp));
  const assignments = [
    ...updates.map(({ column, value }) => `${column} = ${value}`),
    ...stamps.map((column) => `${column} = ${column}`),
  ];
  const changes = updates.map(({ column, value }) => differs(column, value));
  const sql = `UPDATE ${qualify(after.name)} SET ${assignments.join(', ')}\nWHERE (${changes.join(' OR ')})`;
  return [updateRows(sql, after.name, before.primaryKey.map(reshape.renamed), after.name, planning)];
}

/** The columns with ON UPDATE, which stay as they are only if they are assigned. */
export function selfUpdating(table: ObjectName, { live }: Planning): string[] {
  return (live?.table(table)?.columns ?? []).filter(({ options }) => options?.onUpdate).map(({ name }) => name);
}

/** `sql` ends in a WHERE clause, and leaves `key` as it is. */
export function updateRows(
  sql: string,
  table: ObjectName,
  key: readonly string[],
  subject: ObjectName,
  { online }: Planning,
): Step {
  const step: Step = { sql, subject, rowsOnly: true, cost: writingRows };
  if (!online || key.length === 0) return step;
  return { ...step, batches: { table, key, sql }, cost: { work: 'scan', blocks: 'nothing' } };
}
