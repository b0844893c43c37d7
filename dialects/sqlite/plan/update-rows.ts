import { displayName } from '../../../src/model/lookup.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck, Step } from '../../api/plan.js';
import { dropTriggerHint, exceptDeclared, triggerCheck } from '../../shared/row-checks/triggers.js';
import { newValue, recodes } from '../../shared/sql/new-value.js';
import { raise } from '../sql/raise.js';
import { quote, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';
import { rewrite, scan } from './cost.js';

const expected = `temp.${quote(`${ownPrefix}expected`)}`;

/** Rewrites values in place. The UPDATE fires triggers, which may skip a row or set it back, so then it is verified. */
export function updateValues(plan: AlterPlan, dialect: Dialect): Step[] {
  const { edit, rewrittenColumns } = plan;
  if (rewrittenColumns.length === 0) return [];
  const [subject, table] = [edit.after.name, quote(edit.before.name.name)];
  const assignments = rewrittenColumns.map((pair) => {
    const column = quote(pair.before.name);
    return { column, value: newValue(pair, column, dialect) };
  });
  const changes = assignments.map(({ column, value }) => `${column} IS NOT ${value} COLLATE BINARY`).join(' OR ');
  const set = assignments.map(({ column, value }) => `${column} = ${value}`).join(', ');
  const sql = `UPDATE OR ABORT ${table} SET ${set}\nWHERE ${changes}`;
  const update: Step = { sql, subject, rowsOnly: true, cost: rewrite };
  const triggers = triggersOf(plan);
  if (triggers.length === 0) return [update];

  const key = edit.before.primaryKey.length > 0 ? edit.before.primaryKey.map(quote) : ['_rowid_'];
  // As text, because a column's affinity may store a code as another type than its literal has.
  const select = (values: readonly string[]): string =>
    `SELECT ${[...key, ...values.map((value) => `CAST(${value} AS TEXT) COLLATE BINARY`)].join(', ')} FROM ${table}`;
  const missed = `SELECT * FROM ${expected} EXCEPT ${select(assignments.map(({ column }) => column))}`;
  const failure = raise(
    `a trigger of ${displayName(edit.before.name)} (${triggers.join(', ')}) kept rows from getting their new values: ${dropTriggerHint}`,
  );
  const remember = `CREATE TABLE ${expected} AS ${select(assignments.map(({ value }) => value))}\nWHERE ${changes}`;
  return [
    { sql: remember, subject, cost: scan },
    update,
    { sql: `SELECT ${failure} FROM (${missed})`, subject, cost: scan },
    { sql: `DROP TABLE ${expected}`, subject },
  ];
}

/** An exported plan has not seen the database, and so refuses a trigger for which it has no verification. */
export function triggerChecks(plan: AlterPlan, { catalog, online, dialect, transition }: Planning): RowCheck[] {
  if (catalog || online || triggersOf(plan).length > 0) return [];
  const exists =
    `EXISTS (SELECT 1 FROM sqlite_schema WHERE type = 'trigger' ` +
    `AND tbl_name = ${text(plan.edit.before.name.name)} COLLATE NOCASE AND sql LIKE '%UPDATE%BEGIN%'${exceptDeclared('name', transition, dialect)})`;
  return plan.rewrittenColumns
    .filter(recodes)
    .map((pair) => triggerCheck(plan.edit, pair, { label: 'an UPDATE trigger', exists }, dialect));
}

function triggersOf({ unmanagedParts }: AlterPlan): string[] {
  return unmanagedParts.filter(({ kind }) => kind === 'trigger').map(({ name }) => name);
}
