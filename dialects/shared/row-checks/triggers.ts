import { enumRewrites } from '../../../src/diff/enums.js';
import type { Pair } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { SqlSyntax } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';

/** A trigger as a message names it, and the condition on which it is there, if the catalog could not say. */
export interface SuspectTrigger {
  readonly label: string;
  readonly exists?: string;
  readonly hint?: string;
}

export const dropTriggerHint = 'drop the trigger, migrate, and make it again for the new values';

/** Refuses to rewrite an enum by an UPDATE that a trigger could skip or undo. */
export function triggerCheck(
  table: Pair<Table>,
  column: Pair<Column>,
  trigger: SuspectTrigger,
  sql: SqlSyntax,
): RowCheck {
  const { before, after } = column;
  const old = enumRewrites(before, after).map(({ from }) => sql.literal(from, before.type));
  const where = [...(trigger.exists ? [trigger.exists] : []), `${sql.quote(before.name)} IN (${old.join(', ')})`];
  return {
    table: table.after.name,
    columns: [after.name],
    problem: `need a new enum value, and ${trigger.label} could keep the old one`,
    sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(table.before.name)} WHERE ${where.join(' AND ')}`,
    hint: trigger.hint ?? dropTriggerHint,
  };
}
