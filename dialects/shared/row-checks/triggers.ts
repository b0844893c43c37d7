import { enumRewrites } from '../../../src/diff/enums.js';
import type { Pair, Transition } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { objectsOn, statementOf } from '../../../src/model/sql-object.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import { holdsOneOf } from '../sql/enum-items.js';

/** A trigger as a message names it, and the condition on which it is there, if the catalog could not say. */
export interface SuspectTrigger {
  readonly label: string;
  readonly exists?: string;
  readonly hint?: string;
}

export const dropTriggerHint = 'drop the trigger, migrate, and make it again for the new values';

/** Ends a condition on the catalog so that it leaves out the triggers of SQL files, which the plan allows for itself. */
export function exceptDeclared(nameColumn: string, { before }: Transition, { dbms, sql }: Dialect): string {
  const triggers = objectsOn(before.objects(), dbms)
    .map(statementOf)
    .filter(({ kind }) => kind === 'trigger');
  return triggers.length > 0
    ? ` AND ${nameColumn} NOT IN (${triggers.map(({ name }) => sql.text(name.name)).join(', ')})`
    : '';
}

/** Refuses to rewrite an enum by an UPDATE that a trigger could skip or undo. */
export function triggerCheck(
  table: Pair<Table>,
  column: Pair<Column>,
  trigger: SuspectTrigger,
  dialect: Dialect,
): RowCheck {
  const [{ before, after }, { sql }] = [column, dialect];
  const old = enumRewrites(before, after).map(({ from }) => from);
  const where = [
    ...(trigger.exists ? [trigger.exists] : []),
    holdsOneOf(sql.quote(before.name), before.type, old, dialect),
  ];
  return {
    table: table.after.name,
    columns: [after.name],
    problem: `need a new enum value, and ${trigger.label} could keep the old one`,
    sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(table.before.name)} WHERE ${where.join(' AND ')}`,
    hint: trigger.hint ?? dropTriggerHint,
  };
}
