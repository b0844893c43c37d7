import type { Step } from '../../api/plan.js';
import { recodes } from '../../shared/sql/new-value.js';
import { qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { type ColumnChange, convertedValue } from './columns.js';
import type { Planning } from './context.js';

/** Batches walk the old primary key, which an online table keeps to the end. */
export function canBatch({ online, before }: AlterPlan): boolean {
  return online && before.primaryKey.length > 0;
}

/** Ends in a WHERE clause that further conditions can follow. */
export function updateStep({ after }: AlterPlan, changes: readonly ColumnChange[], { dialect }: Planning): Step {
  const parts = changes.map((change) => {
    const column = quote(change.after.name);
    const value = convertedValue(change, column, dialect);
    return {
      set: `${column} = ${value}`,
      where: `${column} IS ${recodes(change) ? `DISTINCT FROM ${value}` : 'NULL'}`,
    };
  });
  const sql =
    `UPDATE ${qualify(after.name)} SET ${parts.map(({ set }) => set).join(', ')}\n` +
    `WHERE (${parts.map(({ where }) => where).join(' OR ')})`;
  return { sql, subject: after.name, rowsOnly: true };
}
