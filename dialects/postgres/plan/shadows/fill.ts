import type { ObjectName } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { shadowTrigger } from '../../sql/names.js';
import { block, qualify, quoteStored, text } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import { lockQuietly } from './locks.js';
import type { Shadow } from './shadow.js';

/** Touches every row, so that the trigger gives it its new values. No other trigger sees that. */
export function fillShadows({ before, after }: AlterPlan, shadows: readonly Shadow[]): Step {
  const table = qualify(before.name);
  const sql = `UPDATE ${table} SET ${shadows.map(({ name }) => `${quoteStored(name)} = NULL`).join(', ')} WHERE TRUE`;
  const [silence, restore] = [silenceTriggers(before.name), restoreTriggers];
  return {
    sql: block([silence, sql, restore].join(';\n')),
    subject: after.name,
    standalone: true,
    cost: { work: 'rewrite', blocks: 'nothing' },
    batches: {
      table: before.name,
      key: before.primaryKey,
      sql,
      around: { before: block(silence), after: block(restore) },
    },
  };
}

/**
 * The replica role silences ordinary triggers and takes no lock. What it does not silence, or all for a user who may
 * not take it, is disabled within the batch's transaction, for which other writers then wait. In `tgtype`, 16 is
 * UPDATE. A trigger with a list of columns does not fire for a shadow.
 */
function silenceTriggers(name: ObjectName): string {
  const table = qualify(name);
  return `DECLARE silence text; restore text; BEGIN
  LOCK TABLE ${table} IN ROW EXCLUSIVE MODE;
  PERFORM set_config('hope_db.role', current_setting('session_replication_role'), true);
  BEGIN SET LOCAL session_replication_role = replica; EXCEPTION WHEN insufficient_privilege THEN NULL; END;
  SELECT string_agg(format('ALTER TABLE %s DISABLE TRIGGER %I;', tgrelid::regclass, tgname), ''),
    string_agg(format('ALTER TABLE %s ENABLE %s TRIGGER %I;', tgrelid::regclass,
      CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, tgname), '')
  INTO silence, restore FROM pg_trigger
  WHERE tgrelid = ${text(table)}::regclass AND NOT tgisinternal AND tgname <> ${text(shadowTrigger)}
    AND tgtype & 16 > 0 AND cardinality(tgattr::int2[]) = 0
    AND tgenabled::text IN ('A', CASE current_setting('session_replication_role') WHEN 'replica' THEN 'R' ELSE 'O' END);
  IF silence IS NOT NULL THEN ${lockQuietly([name])}; EXECUTE silence; END IF;
  PERFORM set_config('hope_db.triggers', COALESCE(restore, ''), true);
END`;
}

const restoreTriggers = `EXECUTE current_setting('hope_db.triggers');
IF current_setting('session_replication_role') <> current_setting('hope_db.role')
THEN PERFORM set_config('session_replication_role', current_setting('hope_db.role'), true); END IF`;
