// What keeps a table from being retyped through shadow columns. `t` is its row of pg_class.

import { shadowTrigger } from '../sql/names.js';
import { text } from '../sql/syntax.js';
import { columnName, indexColumns, indexes, listOf } from './detail-parts.js';
import { ours } from './queries.js';

const usesColumn = (catalog: string): string =>
  `LATERAL (SELECT objid, ARRAY[${columnName('r.oid', 'refobjsubid')}] AS used FROM pg_depend
    WHERE refclassid = 'pg_class'::regclass AND refobjid = r.oid AND refobjsubid > 0
      AND classid = '${catalog}'::regclass OFFSET 0) d`;

/** Each gives reasons, with the columns that they hold for, or NULL for all. */
const obstacles = [
  `SELECT 'it is partitioned, or inherits or is inherited from' AS reason, NULL::name[] AS columns
    WHERE t.relkind = 'p' OR (SELECT count(*) FROM tree) > 1 OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = r.oid)`,
  `SELECT format('its rule %I would see the copying', rulename), NULL
    FROM pg_rewrite WHERE ev_class = r.oid AND ev_type = '2' AND ev_enabled <> 'D'`,
  // The copying would fail on a row that breaks it.
  `SELECT format('its check %I is not validated', conname), NULL
    FROM pg_constraint WHERE conrelid = r.oid AND contype IN ('c', 'n') AND NOT convalidated`,
  // A twin would enforce a deferrable key at once.
  `SELECT format('its index %I is %s', c.relname, CASE WHEN indisexclusion THEN 'an exclusion constraint'
      WHEN indisvalid THEN 'deferrable' ELSE 'invalid' END), ${indexColumns}
    FROM ${indexes} WHERE indisexclusion OR NOT indimmediate OR NOT indisvalid`,
  // In `tgtype`, 1 is FOR EACH ROW, 2 is BEFORE, 4 is INSERT and 16 is UPDATE.
  `SELECT format('its trigger %I would run after the one that copies the values', tgname), NULL FROM pg_trigger
    WHERE tgrelid = r.oid AND tgtype & 3 = 3 AND tgtype & 20 > 0 AND tgenabled <> 'D' AND tgname > ${text(shadowTrigger)}`,
  // As in INSERT INTO history SELECT NEW.*, which one more column would break. `to_jsonb(NEW.*)` goes by names.
  `SELECT format('its trigger %I takes the columns of a row by their order', tgname), NULL FROM pg_trigger
    WHERE tgrelid = r.oid AND NOT tgisinternal AND tgenabled <> 'D' AND (SELECT prosrc FROM pg_proc WHERE oid = tgfoid)
      ~* '(?<!(?:json|jsonb|hstore) ?[(])[[:<:]](new|old)[)]?[.][*]'`,
  `SELECT 'the column is generated', ARRAY[attname] FROM pg_attribute WHERE attrelid = r.oid AND attgenerated <> ''`,
  `SELECT format('the statistics object %I uses the column', stxname), used
    FROM ${usesColumn('pg_statistic_ext')} JOIN pg_statistic_ext x ON x.oid = objid`,
  // The swap could not drop these, or not make them again.
  `SELECT format('the foreign key %I of %s leads to it, and that table %s', conname, conrelid::regclass,
      CASE WHEN pg_has_role(c.relowner, 'USAGE') THEN 'is partitioned' ELSE 'has another owner' END), used
    FROM ${usesColumn('pg_constraint')} JOIN pg_constraint k ON k.oid = objid JOIN pg_class c ON c.oid = conrelid
    WHERE contype = 'f' AND conparentid = 0 AND conrelid <> r.oid AND (NOT pg_has_role(c.relowner, 'USAGE')
      OR c.relkind = 'p' AND current_setting('server_version_num')::integer < 180000)`,
  `SELECT format('the %s uses the sequence of its identity', pg_describe_object(other.classid, other.objid, 0)), used
    FROM ${usesColumn('pg_class')} JOIN pg_attribute ON attrelid = r.oid AND attname = used[1] AND attidentity <> ''
    JOIN pg_depend other ON other.refclassid = 'pg_class'::regclass AND other.refobjid = d.objid AND other.deptype = 'n'
    WHERE EXISTS (SELECT FROM pg_sequence WHERE seqrelid = d.objid)`,
  // The server refuses the plain way for these, and does so at once. A swap would fail only after the copying,
  `SELECT format('the policy %I of %s uses the column', polname, polrelid::regclass), used
    FROM ${usesColumn('pg_policy')} JOIN pg_policy p ON p.oid = objid
    WHERE polrelid <> r.oid AND NOT ${ours('polname')}`,
  `SELECT format('the rule %I of %s uses the column', rulename, ev_class::regclass), used
    FROM ${usesColumn('pg_rewrite')} JOIN pg_rewrite w ON w.oid = objid JOIN pg_class c ON c.oid = ev_class
    WHERE c.relkind IN ('r', 'p')`,
  // or drop the column from the stored rows.
  `SELECT format('%s stores whole rows of it', c.oid::regclass), NULL FROM pg_depend JOIN pg_class c ON c.oid = objid
    WHERE refclassid = 'pg_type'::regclass AND refobjid IN (t.reltype, (SELECT typarray FROM pg_type WHERE oid = t.reltype))
      AND classid = 'pg_class'::regclass AND objsubid > 0 AND c.relkind IN ('r', 'p', 'm')`,
];

export const shadowObstacles = listOf(obstacles.join('\n  UNION ALL '));
