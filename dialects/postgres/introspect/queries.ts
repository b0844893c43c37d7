// Each query after the first takes the OIDs that the first one found. Lists come as JSON, which needs no parser.
// The optional properties of a row are read only `forPull`, so that `migrate` and `drift` do not pay for them.

import { ownPrefix } from '../../../src/model/own-names.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Grant, NonDefaultOptions, UnmanagedPart } from '../../api/catalog.js';
import { boundsPrefix } from '../sql/bounds.js';

export const ours = (name: string): string => `starts_with(${name}, '${ownPrefix}')`;

export const notOfAnExtension = (catalog: string, object: string): string =>
  `NOT EXISTS (SELECT FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${object} AND deptype = 'e')`;

/** Every object that the server did not come with has an OID from here on. */
const firstUserOid = 16384;

/** The numbers of the columns of `relation` on which an object of `catalog` depends. */
function columnsUsed(catalog: string, object: string, relation: string): string {
  return `to_json(ARRAY(SELECT DISTINCT refobjsubid FROM pg_depend WHERE classid = '${catalog}'::regclass
    AND objid = ${object} AND refclassid = 'pg_class'::regclass AND refobjid = ${relation} AND refobjsubid > 0))`;
}

/** Whether row-level security applies to this session, and policies other than hope-db's may hide rows from it. */
export function hidesRowsSql(table: string): string {
  return `row_security_active(${table}) AND (
      SELECT (bool_or(polname = 'hope_db_tenant') AND bool_and(polpermissive)) IS NOT TRUE
      FROM pg_policy WHERE polrelid = ${table})`;
}

export interface RelationRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'r' | 'p' | 'v' | 'm';
  readonly comment: string | null;
  /** Row-level security is enabled and forced, and the table has hope-db's policy. */
  readonly secured: boolean;
  readonly hidesRows: boolean;
  readonly nonDefaultOptions: NonDefaultOptions;
  readonly isPartition?: boolean;
  readonly inherits?: boolean;
  readonly storageOptions?: string | null;
  readonly enablesSecurity?: boolean;
  readonly forcesSecurity?: boolean;
}

const relationForPull = `, c.relispartition AS "isPartition", EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid) AS inherits,
  array_to_string(c.reloptions, ', ') AS "storageOptions", c.relrowsecurity AS "enablesSecurity",
  c.relforcerowsecurity AS "forcesSecurity"`;

const wholeSchemas = `SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = ANY ($1::name[]) AND c.relkind IN ('r', 'p', 'v', 'm')`;

const namedAndReferrers = `WITH named AS (
    SELECT to_regclass(name)::oid AS oid FROM unnest($1::text[]) name
  )
  SELECT oid FROM named WHERE oid IS NOT NULL
  UNION SELECT (SELECT conrelid FROM pg_constraint WHERE oid = d.objid AND contype = 'f')
  FROM named, LATERAL (SELECT objid FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = named.oid
    AND classid = 'pg_constraint'::regclass AND deptype = 'n' OFFSET 0) d`;

/**
 * Takes schema names, or if `narrow` the quoted names of relations. Views over what it finds come too.
 * It looks each one up by index: the server expects hundreds from the recursion, and for a join would read all of pg_class.
 */
export function relationsQuery(narrow: boolean, forPull: boolean): string {
  return `WITH RECURSIVE wanted (oid) AS (
    SELECT oid FROM (${narrow ? namedAndReferrers : wholeSchemas}) start
    UNION SELECT (SELECT ev_class FROM pg_rewrite WHERE oid = d.objid AND ev_type = '1')
    FROM wanted, LATERAL (SELECT objid FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = wanted.oid
      AND classid = 'pg_rewrite'::regclass OFFSET 0) d
  )
  SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relkind AS kind,
    (SELECT description FROM pg_description
      WHERE objoid = c.oid AND classoid = 'pg_class'::regclass AND objsubid = 0) AS comment,
    c.relrowsecurity AND c.relforcerowsecurity
      AND EXISTS (SELECT FROM pg_policy WHERE polrelid = c.oid AND polname = 'hope_db_tenant') AS secured,
    CASE WHEN c.relrowsecurity THEN ${hidesRowsSql('c.oid')} ELSE FALSE END AS "hidesRows",
    json_strip_nulls(json_build_object(
      'UNLOGGED', CASE WHEN c.relpersistence = 'u' THEN 'set' END,
      'ENABLE ROW LEVEL SECURITY', CASE WHEN c.relrowsecurity
        AND NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = c.oid AND polname = 'hope_db_tenant') THEN 'set' END,
      'REPLICA IDENTITY USING INDEX', CASE WHEN c.relreplident = 'i'
        AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisreplident) THEN 'a dropped index' END,
      'DISABLE TRIGGER ALL', CASE WHEN c.relhastriggers THEN (SELECT 'set' FROM pg_trigger
        WHERE tgrelid = c.oid AND tgisinternal AND tgenabled = 'D' LIMIT 1) END)) AS "nonDefaultOptions" ${forPull ? relationForPull : ''}
  FROM wanted, LATERAL (SELECT * FROM pg_class c WHERE c.oid = wanted.oid AND ${notOfAnExtension('pg_class', 'c.oid')} OFFSET 0) c,
    LATERAL (SELECT nspname FROM pg_namespace WHERE oid = c.relnamespace OFFSET 0) n
  WHERE c.relkind IN ('r', 'p', 'v', 'm') AND c.relpersistence <> 't' AND NOT ${ours('c.relname')}
  ORDER BY n.nspname, c.relname`;
}

/** Runs `select` once for each relation `r.oid`, by index: statistics on a catalog that just grew would mislead a join. */
export function forEach(select: string, order: string): string {
  return `SELECT r.oid AS relation, found.* FROM unnest($1::oid[]) r (oid),
    LATERAL (${select} ORDER BY ${order} OFFSET 0) found`;
}

export interface PartRow {
  readonly relation: number;
}

export interface ColumnRow extends PartRow {
  readonly number: number;
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  /** The default, or the expression of a computed column. */
  readonly default: string | null;
  readonly identity: '' | 'a' | 'd';
  readonly computed: '' | 's' | 'v';
  readonly collation: string | null;
  readonly comment: string | null;
  /** Of a type that is not built in. */
  readonly userType: {
    readonly schema: string;
    readonly name: string;
    /** Of an enum, in order. */
    readonly labels: readonly string[] | null;
    /** The type under a domain. */
    readonly holds: string | null;
  } | null;
}

const userType = `CASE WHEN atttypid >= ${firstUserOid} THEN (SELECT json_build_object('name', typname,
    'schema', (SELECT nspname FROM pg_namespace WHERE oid = typnamespace),
    'labels', CASE WHEN ${notOfAnExtension('pg_type', 't.oid')}
      THEN (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) END,
    'holds', (WITH RECURSIVE under (base, size, depth) AS (SELECT typbasetype, typtypmod, 1 WHERE typtype = 'd'
        UNION ALL SELECT d.typbasetype, d.typtypmod, depth + 1 FROM under JOIN pg_type d ON d.oid = base AND d.typtype = 'd')
      SELECT format_type(base, size) FROM under ORDER BY depth DESC LIMIT 1))
  FROM pg_type t WHERE t.oid = atttypid) END`;

export const columnsQuery = forEach(
  `SELECT attnum AS number, attname AS name, format_type(atttypid, atttypmod) AS type, attnotnull AS required,
    attidentity AS identity, attgenerated AS computed, ${userType} AS "userType",
    CASE WHEN atthasdef THEN (SELECT pg_get_expr(adbin, CASE WHEN attgenerated = '' THEN 0 ELSE adrelid END)
      FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum) END AS default,
    CASE WHEN attcollation NOT IN (0, 100) THEN attcollation::regcollation::text END AS collation,
    (SELECT description FROM pg_description
      WHERE objoid = attrelid AND classoid = 'pg_class'::regclass AND objsubid = attnum) AS comment
  FROM pg_attribute WHERE attrelid = r.oid AND attnum > 0 AND NOT attisdropped`,
  'attnum',
);

export interface SequenceRow extends PartRow {
  readonly column: number;
  readonly name: string;
}

export const ownedSequencesQuery = forEach(
  `SELECT refobjsubid AS column, s.relname AS name
  FROM pg_depend, LATERAL (SELECT relname FROM pg_class WHERE oid = objid AND relkind = 'S' OFFSET 0) s
  WHERE refclassid = 'pg_class'::regclass AND refobjid = r.oid AND refobjsubid > 0
    AND classid = 'pg_class'::regclass AND deptype IN ('a', 'i')`,
  '1',
);

export interface IndexRow extends PartRow {
  readonly name: string;
  readonly columns: readonly number[];
  readonly unique: boolean;
  readonly valid: boolean;
  readonly constraint: 'p' | 'u' | 'x' | null;
  readonly predicate: string | null;
  /** Only for an index that is partial, or otherwise more than a list of columns. */
  readonly unusual: { readonly sql: string; readonly plain: boolean; readonly uses: readonly number[] } | null;
  readonly storageOptions?: string | null;
  /** Its CREATE INDEX. */
  readonly sql?: string;
}

// NULLS NOT DISTINCT is read through JSON because older servers have no such column.
const plainIndex = `c.relam = 403 AND indisvalid AND indimmediate AND indexprs IS NULL AND indnatts = indnkeyatts
  AND 0 = ALL (indoption::int2[])
  AND (SELECT bool_and((SELECT opcdefault FROM pg_opclass WHERE oid = class)) FROM unnest(indclass::oid[]) class)
  AND (indisprimary OR NOT indisunique OR to_json(i) ->> 'indnullsnotdistinct' IS DISTINCT FROM 'true')`;

const indexForPull = `, array_to_string(c.reloptions, ', ') AS "storageOptions", pg_get_indexdef(indexrelid) AS sql`;

export const indexesQuery = (forPull: boolean): string =>
  forEach(
    `SELECT c.relname AS name, to_json((indkey::int2[])[0:indnkeyatts - 1]) AS columns, indisunique AS unique, indisvalid AS valid,
    k.contype AS constraint, pg_get_expr(indpred, indrelid) AS predicate,
    CASE WHEN indpred IS NOT NULL OR NOT shape.plain THEN json_build_object(
      'sql', COALESCE(pg_get_constraintdef(k.oid), pg_get_indexdef(indexrelid)), 'plain', shape.plain,
      'uses', ${columnsUsed('pg_class', 'indexrelid', 'indrelid')}) END AS unusual
    ${forPull ? indexForPull : ''}
  FROM pg_index i
    CROSS JOIN LATERAL (SELECT relname, relam, reloptions FROM pg_class WHERE oid = indexrelid OFFSET 0) c
    CROSS JOIN LATERAL (SELECT ${plainIndex} AS plain OFFSET 0) shape
    LEFT JOIN LATERAL (SELECT oid, contype FROM pg_constraint
      WHERE conrelid = indrelid AND conindid = indexrelid AND contype IN ('p', 'u', 'x') OFFSET 0) k ON TRUE
  WHERE indrelid = r.oid AND NOT ${ours('c.relname')}`,
    'c.relname',
  );

export interface ConstraintRow extends PartRow {
  readonly name: string;
  readonly columns: readonly number[] | null;
  /** Null for a CHECK. */
  readonly target: { readonly schema: string; readonly name: string; readonly columns: readonly string[] } | null;
  readonly cascade: boolean;
  /** Only where a ForeignKey cannot say it. */
  readonly sql: string | null;
}

export const constraintsQuery = forEach(
  `SELECT conname AS name, to_json(conkey) AS columns, confdeltype = 'c' AS cascade,
    (SELECT json_build_object('schema', (SELECT nspname FROM pg_namespace WHERE oid = relnamespace), 'name', relname,
      'columns', ARRAY(SELECT (SELECT attname FROM pg_attribute WHERE attrelid = confrelid AND attnum = number)
        FROM unnest(confkey) number))
      FROM pg_class WHERE oid = confrelid) AS target,
    CASE WHEN contype = 'c' OR confupdtype <> 'a' OR confdeltype NOT IN ('a', 'c') OR confmatchtype <> 's'
      OR condeferrable OR NOT convalidated THEN pg_get_constraintdef(oid) END AS sql
  FROM pg_constraint WHERE conrelid = r.oid AND contype IN ('c', 'f') AND conparentid = 0
    AND (NOT ${ours('conname')} OR starts_with(conname, '${boundsPrefix}'))`,
  'conname',
);

/** A trigger, policy or rule. */
export interface UnmanagedPartRow extends PartRow {
  readonly kind: UnmanagedPart['kind'];
  readonly name: string;
  readonly columns: readonly number[];
  readonly create: readonly (string | null)[];
}

const policySql = `format('CREATE POLICY %I ON %s AS %s FOR %s TO %s', polname, polrelid::regclass,
    CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
    CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
    (SELECT string_agg(${roleName('role')}, ', ') FROM unnest(polroles) role))
  || COALESCE(' USING (' || pg_get_expr(polqual, polrelid) || ')', '')
  || COALESCE(' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')', '')`;

const triggerStateSql = `'ALTER TABLE ' || tgrelid::regclass
  || CASE tgenabled WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END
  || ' TRIGGER ' || quote_ident(tgname)`;

const partCommentSql = (kind: string, catalog: string, object: string, name: string, table: string): string =>
  `(SELECT format('COMMENT ON ${kind} %I ON %s IS %L', ${name}, ${table}::regclass, description) FROM pg_description
    WHERE objoid = ${object} AND classoid = '${catalog}'::regclass)`;

export const unmanagedPartsQuery = forEach(
  `SELECT 'trigger' AS kind, tgname AS name, ${columnsUsed('pg_trigger', 't.oid', 'tgrelid')} AS columns,
    json_build_array(pg_get_triggerdef(t.oid), ${triggerStateSql},
      ${partCommentSql('TRIGGER', 'pg_trigger', 't.oid', 'tgname', 'tgrelid')}) AS create
  FROM pg_trigger t WHERE tgrelid = r.oid AND NOT tgisinternal
  UNION ALL SELECT 'policy', polname, ${columnsUsed('pg_policy', 'p.oid', 'polrelid')},
    json_build_array(${policySql}, ${partCommentSql('POLICY', 'pg_policy', 'p.oid', 'polname', 'polrelid')})
  FROM pg_policy p WHERE polrelid = r.oid AND NOT ${ours('polname')}
  UNION ALL SELECT 'other', rulename, ${columnsUsed('pg_rewrite', 'w.oid', 'ev_class')},
    json_build_array(rtrim(pg_get_ruledef(w.oid), ';'), ${partCommentSql('RULE', 'pg_rewrite', 'w.oid', 'rulename', 'ev_class')})
  FROM pg_rewrite w WHERE ev_class = r.oid AND ev_type <> '1'`,
  '1, 2',
);

export interface ViewRow extends PartRow {
  readonly sql: string;
  /** Null when it is the migrating user. */
  readonly owner: string | null;
  readonly options: string | null;
  /** The roles to which ALTER DEFAULT PRIVILEGES grants every new view. */
  readonly defaultGrantees: string | null;
  readonly grants: readonly Grant[];
  readonly uses: readonly { readonly schema: string; readonly name: string; readonly columns: readonly string[] }[];
}

export function roleName(oid: string): string {
  return `CASE ${oid} WHEN 0 THEN 'PUBLIC' ELSE ${oid}::regrole::text END`;
}

const me = 'quote_ident(current_user)::regrole';

// Names on the search path are printed without their schema, so a view would read differently from role to role.
const viewText = `(SELECT json_build_array(set_config('search_path', home, TRUE), pg_get_viewdef(c.oid),
    set_config('search_path', path, TRUE)) ->> 1
  FROM (SELECT current_setting('search_path') AS path, COALESCE(quote_ident(current_schema()), '') AS home OFFSET 0) found)`;

export const viewsQuery = forEach(
  `SELECT rtrim(ltrim(${viewText}), ';') AS sql, NULLIF(relowner, ${me})::regrole::text AS owner,
    array_to_string(reloptions, ', ') AS options,
    (SELECT string_agg(DISTINCT ${roleName('grantee')}, ', ') FROM pg_default_acl, aclexplode(defaclacl)
      WHERE defaclrole = ${me} AND defaclobjtype = 'r' AND defaclnamespace IN (0, relnamespace) AND grantee <> defaclrole
    ) AS "defaultGrantees",
    to_json(ARRAY(
      SELECT json_strip_nulls(json_build_object('privilege', privilege_type, 'grantee', ${roleName('grantee')},
        'column', lists.name, 'grantable', NULLIF(is_grantable, FALSE)))
      FROM (SELECT NULL::name AS name, relacl AS acl
        UNION ALL SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) lists, aclexplode(acl)
      WHERE grantee <> relowner)) AS grants,
    to_json(ARRAY(
      SELECT (SELECT json_build_object('schema', (SELECT nspname FROM pg_namespace WHERE oid = read.relnamespace),
          'name', read.relname,
          'columns', ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = read.oid AND attnum = ANY (used.numbers)))
        FROM pg_class read WHERE read.oid = used.refobjid)
      FROM (SELECT refobjid, array_agg(refobjsubid) AS numbers FROM pg_depend
        WHERE classid = 'pg_rewrite'::regclass AND refclassid = 'pg_class'::regclass AND refobjid <> c.oid
          AND objid = (SELECT oid FROM pg_rewrite WHERE ev_class = c.oid AND ev_type = '1')
        GROUP BY refobjid) used)) AS uses
  FROM pg_class c WHERE c.oid = r.oid AND relkind IN ('v', 'm')`,
  '1',
);

/** A table or view with all that the queries found on it. */
export interface RelationRows extends RelationRow {
  readonly columns: readonly ColumnRow[];
  readonly sequences: readonly SequenceRow[];
  readonly indexes: readonly IndexRow[];
  readonly constraints: readonly ConstraintRow[];
  /** Our own checks on unsigned and fixed columns. */
  readonly bounds: readonly ConstraintRow[];
  readonly unmanagedParts: readonly UnmanagedPartRow[];
  readonly view: ViewRow | undefined;
}

/** Gives a table or view the name that the Catalog has for it. */
export type NameOf = (relation: { readonly schema: string; readonly name: string }) => ObjectName;
