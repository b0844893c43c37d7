// Copying may have taken hours, so what belongs to a column is read from the catalog when the swap runs.
import { displayName } from '../../../../src/model/lookup.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import { unmarked } from '../../../../src/model/stored-names.js';
import { roleName } from '../../introspect/queries.js';
import { alterTable, dropConstraint } from '../../sql/ddl.js';
import { qualify, quoteStored, text } from '../../sql/syntax.js';
import type { Shadow, ShadowedTable } from './shadow.js';

/** The original's row of pg_attribute. */
function columnRow(table: ObjectName, { original }: Shadow): string {
  return `SELECT * FROM pg_attribute WHERE attrelid = ${text(qualify(table))}::regclass AND attname = ${text(original)}`;
}

export function columnRows(tables: readonly ShadowedTable[]): string {
  const rows = tables.flatMap(({ alter, shadows }) => shadows.map((shadow) => columnRow(alter.before.name, shadow)));
  return rows.join(' UNION ALL ');
}

/** Of a row of pg_depend, and the row `a` of pg_attribute. */
export const dependsOnColumn = "refclassid = 'pg_class'::regclass AND refobjid = a.attrelid AND refobjsubid = a.attnum";

/** PL/pgSQL that puts a shadow in the place of its original, with all that belonged to that. */
export function swapColumn(table: ObjectName, shadow: Shadow): string {
  const [original, copy] = [quoteStored(shadow.original), quoteStored(shadow.name)];
  const change = (action: string): string => alterTable(table, [action]);
  const label = unmarked(`${displayName(table)}.${shadow.change.before.name}`);
  const statements = [
    `SELECT * INTO STRICT a FROM (${columnRow(table, shadow)}) original`,
    requireInStep(shadow, label),
    // The check proves this, and so must outlast it.
    ...(shadow.notNull ? [change(`ALTER COLUMN ${copy} SET NOT NULL`)] : []),
    change(dropConstraint(shadow.name)),
    noteSettings(shadow),
    handOverSequences(shadow),
    change(`ALTER COLUMN ${original} DROP IDENTITY IF EXISTS`),
    change(`ALTER COLUMN ${original} DROP DEFAULT`),
    requireUnused(label),
    change(`DROP COLUMN ${original}`),
    change(`RENAME COLUMN ${copy} TO ${original}`),
    'FOREACH statement IN ARRAY restores LOOP EXECUTE statement; END LOOP',
  ];
  return `DECLARE a record; s record; state record; restores text[]; statement text; BEGIN\n${statements.join(';\n')};\nEND`;
}

function requireInStep({ name }: Shadow, label: string): string {
  const message = `the check ${name} was dropped, so the copy of ${label} may be out of date`;
  return `IF NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = a.attrelid AND conname = ${text(name)} AND convalidated)
THEN RAISE USING MESSAGE = ${text(message)}; END IF`;
}

/** DROP COLUMN would silently take with it an index, say, that was made during the copying. */
function requireUnused(label: string): string {
  return `SELECT string_agg(DISTINCT pg_describe_object(classid, objid, 0), ', ') INTO statement FROM pg_depend
WHERE ${dependsOnColumn} AND NOT (classid = 'pg_constraint'::regclass AND objid IN (${notNullConstraint('oid', 'a.attnum')}));
IF statement IS NOT NULL THEN RAISE USING MESSAGE = ${text(`${label} cannot be swapped for its copy, which lacks: `)} || statement; END IF`;
}

/** From PostgreSQL 18, NOT NULL is a constraint with a name. */
const notNullConstraint = (what: string, number: string): string =>
  `SELECT ${what} FROM pg_constraint WHERE conrelid = a.attrelid AND contype = 'n' AND conkey = ARRAY[${number}]`;

const grantsIn = (acl: string, on: string): string =>
  `SELECT format('GRANT %s %s TO %s%s', privilege_type, ${on}, ${roleName('grantee')},
    CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END) FROM aclexplode(${acl})`;

/** A declared default has been dropped already, and is set again later. An index has its own names for its columns. */
function noteSettings({ name }: Shadow): string {
  const copyNumber = `(SELECT attnum FROM pg_attribute WHERE attrelid = a.attrelid AND attname = ${text(name)})`;
  return `restores := ARRAY(
  SELECT format('ALTER TABLE %s ALTER COLUMN %I SET DEFAULT %s', adrelid::regclass, a.attname, pg_get_expr(adbin, adrelid))
    FROM pg_attrdef WHERE adrelid = a.attrelid AND adnum = a.attnum
  UNION ALL SELECT format('COMMENT ON COLUMN %s.%I IS %L', a.attrelid::regclass, a.attname, col_description(a.attrelid, a.attnum))
  UNION ALL SELECT format('ALTER TABLE %s RENAME COLUMN %I TO %I', attrelid::regclass, attname, a.attname)
    FROM pg_index JOIN pg_attribute ON attrelid = indexrelid WHERE indrelid = a.attrelid AND attname = ${text(name)}
  UNION ALL ${grantsIn('a.attacl', "format('(%I) ON %s', a.attname, a.attrelid::regclass)")}
  UNION ALL SELECT format('ALTER TABLE %s RENAME CONSTRAINT %I TO %I', a.attrelid::regclass, made.conname, kept.conname)
    FROM (${notNullConstraint('conname', copyNumber)}) made, (${notNullConstraint('conname', 'a.attnum')}) kept)`;
}

/**
 * A `serial`'s sequence changes hands. An identity's cannot, so an equal one goes on from where it stands: the ALTER
 * that changes nothing stops others from drawing from it meanwhile. A bound that was the old type's becomes the new one's,
 * and it has the old one's grants in the place of default privileges.
 */
function handOverSequences({ name }: Shadow): string {
  return `FOR s IN SELECT seqrelid::regclass AS name, deptype, relacl, relowner, q.* FROM pg_depend, pg_sequence q, pg_class c
  WHERE ${dependsOnColumn} AND classid = 'pg_class'::regclass AND seqrelid = objid AND c.oid = objid
LOOP
  IF s.deptype = 'a' THEN
    EXECUTE format('ALTER SEQUENCE %s OWNED BY %s.%I', s.name, a.attrelid::regclass, ${text(name)});
    CONTINUE;
  END IF;
  EXECUTE format('ALTER SEQUENCE %s INCREMENT %s', s.name, s.seqincrement);
  EXECUTE format('SELECT last_value, is_called FROM %s', s.name) INTO state;
  statement := (pg_identify_object('pg_class'::regclass, s.name, 0)).identity;
  restores := restores || ARRAY[
    format('ALTER TABLE %s ALTER COLUMN %I ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %s INCREMENT %s START %s CACHE %s %s %s %s)',
      a.attrelid::regclass, a.attname, CASE a.attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END,
      statement, s.seqincrement, s.seqstart, s.seqcache, CASE WHEN s.seqcycle THEN 'CYCLE' END,
      CASE WHEN s.seqincrement > 0 OR s.seqmin <> -(2::numeric ^ (8 * a.attlen - 1)) THEN 'MINVALUE ' || s.seqmin END,
      CASE WHEN s.seqincrement < 0 OR s.seqmax <> 2::numeric ^ (8 * a.attlen - 1) - 1 THEN 'MAXVALUE ' || s.seqmax END),
    format('SELECT setval(%L, %s, %L)', statement, state.last_value, state.is_called),
    format('COMMENT ON SEQUENCE %s IS %L', statement, obj_description(s.name, 'pg_class'))
  ] || ARRAY(SELECT DISTINCT format('REVOKE ALL ON SEQUENCE %s FROM %s', statement, ${roleName('grantee')})
    FROM pg_default_acl, aclexplode(defaclacl) WHERE defaclobjtype = 'S' AND grantee <> s.relowner)
    || ARRAY(${grantsIn('s.relacl', "'ON SEQUENCE ' || statement")});
END LOOP`;
}
