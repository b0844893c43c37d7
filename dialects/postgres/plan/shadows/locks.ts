import type { ObjectName } from '../../../../src/model/schema.js';
import { block, qualify, text } from '../../sql/syntax.js';

/** SQL for an array of the tables, and then of those that the query `others` gives. */
function arrayOf(tables: readonly ObjectName[], others?: string): string {
  const named = `ARRAY[${[...new Set(tables.map(qualify))].map(text).join(', ')}]::regclass[]`;
  return others ? `${named} || ARRAY(${others} EXCEPT SELECT unnest(${named}))` : named;
}

/**
 * Takes the lock that keeps out autovacuum and no query. Copying a table sets autovacuum going, and it gives way only to
 * a session that has waited for `deadlock_timeout`, which is too long to hold up writers.
 */
export function lockQuietly(tables: readonly ObjectName[], others?: string): string {
  return block(`DECLARE patience text := current_setting('lock_timeout'); BEGIN
  PERFORM set_config('lock_timeout', (2 * setting::integer)::text, true) FROM pg_settings
  WHERE name = 'deadlock_timeout' AND patience <> '0' AND patience::interval < 2 * current_setting(name)::interval;
  EXECUTE format('LOCK TABLE %s IN SHARE UPDATE EXCLUSIVE MODE', array_to_string(${arrayOf(tables, others)}, ', '));
  PERFORM set_config('lock_timeout', patience, true);
END`);
}

/**
 * Writers take tables in any order, so one may hold the second while it waits for the first, which is ours. Rather than
 * stall everyone until the lock timeout, this waits only a moment for each further table, lets go, and begins with that one.
 */
export function lockTogether(tables: readonly ObjectName[], others?: string): string {
  return block(`DECLARE
  wanted regclass[] := ${arrayOf(tables, others)};
  patience text := current_setting('lock_timeout');
  latest regclass;
BEGIN
  FOR attempt IN 1..10 LOOP
    BEGIN
      FOREACH latest IN ARRAY wanted LOOP
        EXECUTE format('LOCK TABLE %s IN ACCESS EXCLUSIVE MODE', latest);
        SET LOCAL lock_timeout = '20ms';
      END LOOP;
      EXIT;
    EXCEPTION WHEN lock_not_available THEN
      IF latest = wanted[1] OR attempt = 10 THEN RAISE; END IF;
      wanted := latest || array_remove(wanted, latest);
      PERFORM pg_sleep(0.02);
    END;
  END LOOP;
  PERFORM set_config('lock_timeout', patience, true);
END`);
}
