import { displayName } from '../../../src/model/lookup.js';
import type { Batches, Step } from '../../api/plan.js';
import { recodes } from '../../shared/sql/new-value.js';
import type { WriteHook } from '../introspect/details.js';
import { block, qualify, quote, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { ColumnChange } from './columns.js';
import type { Planning } from './context.js';
import { convertedValue } from './converted-values.js';

/** Batches walk the old primary key, which an online table keeps to the end. */
export function canBatch({ online, before }: AlterPlan): boolean {
  return online && before.primaryKey.length > 0;
}

/** Rewrites all rows at once. If a trigger or rule could interfere, writers are kept out and the outcome is verified. */
export function updateStep(alter: AlterPlan, changes: readonly ColumnChange[], planning: Planning): Step {
  const step = { sql: updateSql(alter, changes, planning), subject: alter.after.name, rowsOnly: true } as const;
  const hooks = hooksAgainst(alter, changes);
  if (hooks.length === 0) return step;
  const table = qualify(alter.after.name);
  const digest = (valueFor: (change: ColumnChange) => string): string => {
    const values = [...keyChanges(alter), ...changes.filter(recodes)].map(valueFor);
    return `(SELECT COALESCE(sum(hashtextextended(ROW(${values.join(', ')})::text, 0)), 0) FROM ${table})`;
  };
  const actual = ({ after }: ColumnChange): string => quote(after.name);
  const wanted = (change: ColumnChange): string =>
    changes.includes(change) ? `(${newValueOf(alter, change, planning)})::${change.to.type}` : actual(change);
  const verify = verifyWrite(alter, hooks, `hope_db_wanted <> ${digest(actual)}`);
  const body = `LOCK TABLE ${table} IN SHARE ROW EXCLUSIVE MODE;\nhope_db_wanted := ${digest(wanted)};\n${step.sql};\n${verify}`;
  return { ...step, sql: block(`DECLARE hope_db_wanted numeric; BEGIN\n${body};\nEND`) };
}

/** If a trigger or rule could interfere, a batch locks its rows and notes their new values, to verify them afterwards. */
export function updateBatches(alter: AlterPlan, changes: readonly ColumnChange[], planning: Planning): Batches {
  const key = keyChanges(alter);
  const walk = { table: alter.after.name, key: key.map(({ after }) => after.name) };
  const hooks = hooksAgainst(alter, changes);
  if (hooks.length === 0) return { ...walk, sql: updateSql(alter, changes, planning) };

  const table = qualify(alter.after.name);
  const all = [...key, ...changes];
  const noted = all.map((change, at) =>
    at < key.length ? quote(change.after.name) : newValueOf(alter, change, planning),
  );
  const sql =
    `SELECT length(set_config('hope_db.batch', COALESCE(json_agg(ARRAY[${noted.map((value) => `(${value})::text`).join(', ')}]), '[]')::text, true))\n` +
    `FROM (SELECT * FROM ${table} FOR NO KEY UPDATE) hope_db_rows WHERE (${needsUpdate(alter, changes, planning)})`;

  const batch = "json_array_elements(current_setting('hope_db.batch')::json) hope_db_batch (hope_db_row)";
  const noteOf = (change: ColumnChange): string => {
    const stored = planning.catalog?.column(alter.before.name, change.before.name)?.nativeType;
    const isAsDeclared = change.retyped || change.relabelled.length > 0;
    return `(hope_db_row ->> ${all.indexOf(change)})::${isAsDeclared ? change.to.type : (stored ?? change.to.type)}`;
  };
  const compare = (among: readonly ColumnChange[], operator: string): string[] =>
    among.map((change) => `${quote(change.after.name)} ${operator} ${noteOf(change)}`);
  const isRewritten = [...compare(key, '='), ...compare(changes.filter(recodes), 'IS NOT DISTINCT FROM')].join(' AND ');
  const rewrite = block(
    `UPDATE ${table} SET ${compare(changes, '=').join(', ')} FROM ${batch} WHERE ${compare(key, '=').join(' AND ')};\n` +
      verifyWrite(
        alter,
        hooks,
        `EXISTS (SELECT FROM ${batch} WHERE NOT EXISTS (SELECT FROM ${table} WHERE ${isRewritten}))`,
      ),
  );
  return { ...walk, sql, rewrite };
}

/** PL/pgSQL that fails, and so undoes a write, if `failed` holds once the table's triggers have run. */
export function verifyWrite({ after }: AlterPlan, hooks: readonly WriteHook[], failed: string): string {
  const deferred = hooks.flatMap((hook) => hook.deferred ?? []).join(', ');
  const runDeferred = deferred && `SET CONSTRAINTS ${deferred} IMMEDIATE; SET CONSTRAINTS ${deferred} DEFERRED;\n`;
  const message =
    `rows of ${displayName(after.name)} did not take their new values: the ${hooks.map(({ name }) => name).join(' or the ')} ` +
    'skipped or altered the write. Disable it for this migration, and enable it again afterwards';
  return `${runDeferred}IF ${failed} THEN RAISE USING MESSAGE = ${text(message)}; END IF`;
}

/** A NULL that was not filled fails NOT NULL, so only enum values need to be verified. */
function hooksAgainst({ details }: AlterPlan, changes: readonly ColumnChange[]): WriteHook[] {
  return changes.some(recodes) ? (details.writeHooks ?? []).filter(({ onUpdate }) => onUpdate) : [];
}

function keyChanges({ before, changes }: AlterPlan): ColumnChange[] {
  return before.primaryKey.flatMap((name) => changes.find((change) => change.before.name === name) ?? []);
}

function newValueOf({ after }: AlterPlan, change: ColumnChange, { dialect }: Planning): string {
  return convertedValue(change, quote(change.after.name), after.name, dialect);
}

function needsUpdate(alter: AlterPlan, changes: readonly ColumnChange[], planning: Planning): string {
  const test = (change: ColumnChange): string =>
    `${quote(change.after.name)} IS ${recodes(change) ? `DISTINCT FROM ${newValueOf(alter, change, planning)}` : 'NULL'}`;
  return changes.map(test).join(' OR ');
}

/** Ends in a WHERE clause that further conditions can follow. */
function updateSql(alter: AlterPlan, changes: readonly ColumnChange[], planning: Planning): string {
  const assignments = changes.map((change) => `${quote(change.after.name)} = ${newValueOf(alter, change, planning)}`);
  return `UPDATE ${qualify(alter.after.name)} SET ${assignments.join(', ')}\nWHERE (${needsUpdate(alter, changes, planning)})`;
}
