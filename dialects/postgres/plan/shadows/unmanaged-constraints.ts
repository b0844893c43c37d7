// The checks and foreign keys that still use a column at the swap, from whatever table, are not the Schema's. They are
// made again NOT VALID, which holds for new rows at once. A table of ours lists those to validate after the commit.
import { temporaryName } from '../../../../src/model/own-names.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { block, text } from '../../sql/syntax.js';
import { onlineScan } from '../cost.js';

/** Those that use `columns`, which is a query of pg_attribute, or that rest on an index which does. */
const constraintsOn = (columns: string): string =>
  `pg_constraint WHERE contype IN ('c', 'f') AND conparentid = 0 AND NOT starts_with(conname, ${text(temporaryName('shadow'))})
    AND EXISTS (SELECT FROM (${columns}) a WHERE conrelid = attrelid AND attnum = ANY (conkey)
      OR confrelid = attrelid AND attnum = ANY (SELECT unnest(indkey) FROM pg_index WHERE indexrelid = conindid))`;

/** A query of the tables at both ends of those constraints. Another owner's cannot be locked in advance. */
export function constrainedTables(columns: string): string {
  return `SELECT oid::regclass FROM pg_class WHERE pg_has_role(relowner, 'USAGE')
  AND oid IN (SELECT unnest(ARRAY[conrelid, confrelid]) FROM ${constraintsOn(columns)})`;
}

/** PL/pgSQL that runs `statements` without those constraints. */
export function withConstraintsAside(columns: string, list: string, statements: readonly string[]): string {
  return `DECLARE k record; constraints text[] := '{}'; addition text; BEGIN
CREATE TABLE ${list} (relation regclass, name name, PRIMARY KEY (relation, name));
FOR k IN SELECT conrelid::regclass AS relation, conname AS name, convalidated AS valid,
    pg_get_constraintdef(oid) AS definition, obj_description(oid, 'pg_constraint') AS comment
  FROM ${constraintsOn(columns)}
LOOP
  EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', k.relation, k.name);
  constraints := constraints || format('ALTER TABLE %s ADD CONSTRAINT %I %s%s; COMMENT ON CONSTRAINT %2$I ON %1$s IS %5$L',
    k.relation, k.name, k.definition, CASE WHEN k.valid THEN ' NOT VALID' END, k.comment);
  IF k.valid THEN INSERT INTO ${list} VALUES (k.relation, k.name); END IF;
END LOOP;
${statements.join(';\n')};
FOREACH addition IN ARRAY constraints LOOP EXECUTE addition; END LOOP;
END`;
}

export function validateConstraints(list: string, subject: ObjectName): Step {
  const sql = block(`DECLARE statement text; BEGIN
  FOR statement IN SELECT format('ALTER TABLE %s VALIDATE CONSTRAINT %I', relation, name) FROM ${list}
    WHERE EXISTS (SELECT FROM pg_constraint WHERE conrelid = relation AND conname = name) ORDER BY 1
  LOOP EXECUTE statement; END LOOP;
  DROP TABLE ${list};
END`);
  const doneIf = `SELECT 1 WHERE to_regclass(${text(list)}) IS NULL`;
  const discard = [`DROP TABLE IF EXISTS ${list}`];
  return {
    sql,
    subject,
    standalone: true,
    doneIf,
    discard,
    activity: 'validating the constraints on',
    cost: onlineScan,
  };
}
