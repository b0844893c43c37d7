// The swap makes views, triggers, policies and indexes again as they were when it was planned, which may be hours ago.
// So that it undoes nobody's work, a table of ours notes what they were, and the swap requires that they still are.
import { temporaryName } from '../../../../src/model/own-names.js';
import type { Step } from '../../../api/plan.js';
import { block, text } from '../../sql/syntax.js';
import { helperSql } from './names.js';
import type { ShadowedTable } from './shadow.js';
import { columnRows, dependsOnColumn } from './swap-column.js';

export function noteDependents(tables: readonly ShadowedTable[]): Step[] {
  return notesOf(tables).map((notes) => {
    const drop = [`DROP TABLE IF EXISTS ${notes}`];
    return { sql: `CREATE TABLE ${notes} AS ${dependentsOf(tables)}`, undo: drop, discard: drop };
  });
}

export function requireSameDependents(tables: readonly ShadowedTable[]): Step[] {
  const message = 'these were made, changed or dropped while the rows were copied, and the swap would not keep that: ';
  return notesOf(tables).map((notes) => ({
    sql: block(`DECLARE changed text; BEGIN
SELECT string_agg(name, ', ' ORDER BY name) INTO changed FROM ${notes} noted FULL JOIN (${dependentsOf(tables)}) actual USING (name)
WHERE noted.digest IS DISTINCT FROM actual.digest;
IF changed IS NOT NULL THEN RAISE USING MESSAGE = ${text(message)} || changed; END IF;
DROP TABLE ${notes};
END`),
  }));
}

/** One table serves the whole plan. */
function notesOf(tables: readonly ShadowedTable[]): string[] {
  return tables.slice(0, 1).map(({ alter }) => helperSql(alter.before.name, 'dependents'));
}

/** A view brings in what depends on it in turn. */
function dependentsOf(tables: readonly ShadowedTable[]): string {
  return `WITH RECURSIVE used (catalog, id) AS (
    SELECT classid, objid FROM (${columnRows(tables)}) a, pg_depend WHERE ${dependsOnColumn}
    UNION SELECT classid, objid FROM used JOIN pg_rewrite r ON catalog = r.tableoid AND id = r.oid
      JOIN pg_depend ON refclassid = 'pg_class'::regclass AND refobjid = ev_class)
  SELECT DISTINCT pg_describe_object(tableoid, oid, 0) AS name, md5(ROW(facts, obj_description(oid, tableoid::regclass::name))::text) AS digest
  FROM (SELECT c.tableoid, c.oid, ROW(pg_get_viewdef(c.oid), relowner, relacl, reloptions, ARRAY(SELECT (attacl, col_description(c.oid, attnum))
        FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum))::text AS facts
      FROM pg_rewrite r JOIN pg_class c ON c.oid = ev_class WHERE (r.tableoid, r.oid) IN (TABLE used)
    UNION ALL SELECT tableoid, oid, ROW(pg_get_triggerdef(oid), tgenabled)::text FROM pg_trigger WHERE (tableoid, oid) IN (TABLE used)
    UNION ALL SELECT tableoid, oid, ROW(polcmd, polpermissive, polroles, pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))::text
      FROM pg_policy WHERE (tableoid, oid) IN (TABLE used)
    UNION ALL SELECT c.tableoid, c.oid, ROW(pg_get_indexdef(c.oid), indisreplident, indisclustered, reltablespace)::text
      FROM pg_index JOIN pg_class c ON c.oid = indexrelid WHERE NOT starts_with(relname, ${text(temporaryName('shadow'))})
        AND ((c.tableoid, c.oid) IN (TABLE used)
          OR c.oid IN (SELECT conindid FROM pg_constraint WHERE contype <> 'f' AND (tableoid, oid) IN (TABLE used)))) found`;
}
