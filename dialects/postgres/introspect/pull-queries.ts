// What `pull` needs beyond a Catalog. Each query after the first takes the names of the schemas.

const notOfAnExtension = (catalog: string, object: string): string =>
  `NOT EXISTS (SELECT FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${object} AND deptype = 'e')`;

const relations = `pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname = ANY ($1::name[])
  AND NOT starts_with(c.relname, 'hope_db_') AND ${notOfAnExtension('pg_class', 'c.oid')}`;

/** Takes whether to give all of the user's schemas, or only the default one. */
export const schemasQuery = `SELECT nspname AS name, nspname = current_schema() AS "isDefault" FROM pg_namespace n
  WHERE nspname = current_schema() OR $1 AND nspname !~ '^pg_' AND nspname <> 'information_schema'
    AND has_schema_privilege(oid, 'USAGE') AND ${notOfAnExtension('pg_namespace', 'n.oid')} ORDER BY 1`;

export interface RelationFacts {
  readonly schema: string;
  readonly name: string;
  readonly kind: string;
  readonly isPartition: boolean;
  readonly inherits: boolean;
  readonly unlogged: boolean;
  readonly options: string | null;
  readonly secured: boolean;
  readonly forced: boolean;
  /** The statement for each index, by its name. */
  readonly indexes: readonly (readonly [string, string])[];
  readonly columns: readonly ColumnFacts[];
  /** The targets of its foreign keys to anything but a primary key of built-in types. */
  readonly awaits: readonly { readonly schema: string; readonly name: string }[];
}

export interface ColumnFacts {
  readonly name: string;
  /** The default, or the expression of a computed column. */
  readonly expression: string | null;
  readonly identity: '' | 'a' | 'd';
  readonly computed: '' | 's' | 'v';
  /** Its type or collation is not built in, and so is not there when the table is created. */
  readonly hasOwnType: boolean;
  /** The same goes for something in its expression. */
  readonly usesOwnObjects: boolean;
}

/** Every object that the server did not come with has an OID from here on. */
const firstUserOid = 16384;

export const relationFactsQuery = `SELECT n.nspname AS schema, c.relname AS name, c.relkind AS kind,
    c.relispartition AS "isPartition", EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid) AS inherits,
    c.relpersistence = 'u' AS unlogged, array_to_string(c.reloptions, ', ') AS options,
    c.relrowsecurity AS secured, c.relforcerowsecurity AS forced,
    to_json(ARRAY(SELECT json_build_array((SELECT relname FROM pg_class WHERE oid = indexrelid), pg_get_indexdef(indexrelid))
      FROM pg_index WHERE indrelid = c.oid)) AS indexes,
    to_json(ARRAY(SELECT json_build_object('name', attname, 'expression', pg_get_expr(d.adbin, d.adrelid),
        'identity', attidentity, 'computed', attgenerated,
        'hasOwnType', atttypid >= ${firstUserOid} OR attcollation >= ${firstUserOid},
        'usesOwnObjects', EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_attrdef'::regclass AND objid = d.oid
          AND refobjid >= ${firstUserOid} AND refobjid <> c.oid))
      FROM pg_attribute LEFT JOIN LATERAL (SELECT * FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum OFFSET 0) d ON TRUE
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped)) AS columns,
    to_json(ARRAY(SELECT (SELECT json_build_object('schema', (SELECT nspname FROM pg_namespace WHERE oid = t.relnamespace),
        'name', t.relname) FROM pg_class t WHERE t.oid = confrelid)
      FROM pg_constraint WHERE conrelid = c.oid AND contype = 'f'
        AND (NOT (SELECT indisprimary FROM pg_index WHERE indexrelid = conindid) OR EXISTS (SELECT FROM pg_attribute
          WHERE attrelid = confrelid AND attnum = ANY (confkey) AND atttypid >= ${firstUserOid})))) AS awaits
  FROM ${relations} WHERE c.relkind IN ('r', 'p', 'm', 'f')`;

export interface SequenceFacts {
  readonly schema: string;
  readonly name: string;
  readonly type: string;
  /** The clauses that are not the defaults for its type. */
  readonly settings: string;
  readonly isOwned: boolean;
}

export const sequenceFactsQuery = `SELECT n.nspname AS schema, c.relname AS name, format_type(seqtypid, NULL) AS type,
    concat_ws(' ', 'INCREMENT ' || NULLIF(seqincrement, 1),
      CASE WHEN seqmin <> 1 OR seqincrement < 0 THEN 'MINVALUE ' || seqmin END,
      CASE WHEN seqmax NOT IN (32767, 2147483647, 9223372036854775807) THEN 'MAXVALUE ' || seqmax END,
      CASE WHEN seqstart <> 1 THEN 'START ' || seqstart END,
      'CACHE ' || NULLIF(seqcache, 1), CASE WHEN seqcycle THEN 'CYCLE' END) AS settings,
    EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype IN ('a', 'i')) AS "isOwned"
  FROM ${relations} JOIN pg_sequence ON seqrelid = c.oid ORDER BY c.oid`;

const inSchemas = (namespace: string): string =>
  `${namespace} IN (SELECT oid FROM pg_namespace WHERE nspname = ANY ($1::name[]))`;

const enumSql = `format('CREATE TYPE %s AS ENUM (%s)', t.oid::regtype,
  (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid))`;

const domainSql = `concat_ws(' ', format('CREATE DOMAIN %s AS %s', t.oid::regtype, format_type(typbasetype, typtypmod)),
  CASE WHEN typcollation NOT IN (0, 100) THEN 'COLLATE ' || typcollation::regcollation END,
  'DEFAULT ' || typdefault, CASE WHEN typnotnull THEN 'NOT NULL' END,
  (SELECT string_agg(format('CONSTRAINT %I %s', conname, pg_get_constraintdef(oid)), ' ' ORDER BY conname)
    FROM pg_constraint WHERE contypid = t.oid AND contype = 'c'))`;

const compositeSql = `format('CREATE TYPE %s AS (%s)', t.oid::regtype,
  (SELECT string_agg(format('%I %s', attname, format_type(atttypid, atttypmod)), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = typrelid AND NOT attisdropped))`;

/** Extensions, types and routines in the order that they were made. `sql` is null for what cannot be restated. */
export const sharedObjectsQuery = `SELECT what, sql FROM (
    SELECT 0::oid AS oid, 'extension ' || extname AS what,
      format('CREATE EXTENSION IF NOT EXISTS %I', extname)
        || CASE WHEN extnamespace::regnamespace::text = quote_ident(current_schema()) THEN ''
          ELSE ' SCHEMA ' || extnamespace::regnamespace END || ' CASCADE' AS sql
    FROM pg_extension WHERE ${inSchemas('extnamespace')}
    UNION ALL SELECT t.oid, 'type ' || t.oid::regtype,
      CASE typtype WHEN 'e' THEN ${enumSql} WHEN 'd' THEN ${domainSql} WHEN 'c' THEN ${compositeSql} END
    FROM pg_type t WHERE ${inSchemas('typnamespace')} AND ${notOfAnExtension('pg_type', 't.oid')}
      AND (typtype IN ('e', 'd', 'r') OR (SELECT relkind FROM pg_class WHERE oid = typrelid) = 'c')
    UNION ALL SELECT p.oid, 'routine ' || p.oid::regprocedure,
      CASE WHEN prokind IN ('f', 'p') THEN rtrim(pg_get_functiondef(p.oid), E'\\n') END
    FROM pg_proc p WHERE ${inSchemas('pronamespace')} AND NOT starts_with(proname, 'hope_db_')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype IN ('e', 'i'))
    UNION ALL SELECT k.oid, 'collation ' || collname, NULL
    FROM pg_collation k WHERE ${inSchemas('collnamespace')} AND ${notOfAnExtension('pg_collation', 'k.oid')}
    UNION ALL SELECT o.oid, 'operator ' || o.oid::regoperator, NULL
    FROM pg_operator o WHERE ${inSchemas('oprnamespace')} AND ${notOfAnExtension('pg_operator', 'o.oid')}
  ) objects ORDER BY oid, what`;
