// What `pull` needs beyond tables and views. Each query after the first takes the names of the schemas.
import { notOfAnExtension, ours } from './queries.js';

const relations = `pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname = ANY ($1::name[])
  AND NOT ${ours('c.relname')} AND ${notOfAnExtension('pg_class', 'c.oid')}`;

/** Takes whether to give all of the user's schemas, or only the default one. */
export const schemasQuery = `SELECT nspname AS name, nspname = current_schema() AS "isDefault" FROM pg_namespace n
  WHERE nspname = current_schema() OR $1 AND nspname !~ '^pg_' AND nspname <> 'information_schema'
    AND has_schema_privilege(oid, 'USAGE') AND ${notOfAnExtension('pg_namespace', 'n.oid')} ORDER BY 1`;

export const foreignTablesQuery = `SELECT n.nspname AS schema, c.relname AS name FROM ${relations} WHERE c.relkind = 'f' ORDER BY 1, 2`;

export interface SequenceFacts {
  readonly schema: string;
  readonly name: string;
  readonly type: string;
  /** The clauses that are not the defaults for its type. */
  readonly settings: string;
}

export const sequenceFactsQuery = `SELECT n.nspname AS schema, c.relname AS name, format_type(seqtypid, NULL) AS type,
    concat_ws(' ', 'INCREMENT ' || NULLIF(seqincrement, 1),
      CASE WHEN seqmin <> 1 OR seqincrement < 0 THEN 'MINVALUE ' || seqmin END,
      CASE WHEN seqmax NOT IN (32767, 2147483647, 9223372036854775807) THEN 'MAXVALUE ' || seqmax END,
      CASE WHEN seqstart <> 1 THEN 'START ' || seqstart END,
      'CACHE ' || NULLIF(seqcache, 1), CASE WHEN seqcycle THEN 'CYCLE' END) AS settings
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

const routineName = `CASE WHEN pronamespace::regnamespace::text = quote_ident(current_schema()) THEN ''
  ELSE pronamespace::regnamespace || '.' END || quote_ident(proname)`;

const supportFunction = (key: string, column: string): string => `'${key} = ' || NULLIF(${column}::oid, 0)::regproc`;

const aggregateSql = `(SELECT format(E'CREATE AGGREGATE %s(%s) (\\n  %s\\n)', ${routineName},
    COALESCE(NULLIF(pg_get_function_arguments(p.oid), ''), '*'),
    concat_ws(E',\\n  ', 'SFUNC = ' || aggtransfn, 'STYPE = ' || format_type(aggtranstype, NULL),
      'SSPACE = ' || NULLIF(aggtransspace, 0), 'INITCOND = ' || quote_literal(agginitval),
      ${supportFunction('FINALFUNC', 'aggfinalfn')}, CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
      'FINALFUNC_MODIFY = ' || CASE aggfinalmodify WHEN 's' THEN 'SHAREABLE' WHEN 'w' THEN 'READ_WRITE' END,
      ${supportFunction('COMBINEFUNC', 'aggcombinefn')}, ${supportFunction('SERIALFUNC', 'aggserialfn')},
      ${supportFunction('DESERIALFUNC', 'aggdeserialfn')},
      'PARALLEL = ' || CASE proparallel WHEN 's' THEN 'SAFE' WHEN 'r' THEN 'RESTRICTED' END))
  FROM pg_aggregate WHERE aggfnoid = p.oid AND aggkind = 'n' AND aggmtransfn = 0 AND aggsortop = 0)`;

/** The server always gives a routine's schema, which would tie the file to that one. */
const routineSql = `overlay(rtrim(pg_get_functiondef(p.oid), E'\\n')
  PLACING format('CREATE %s %s', CASE prokind WHEN 'p' THEN 'PROCEDURE' ELSE 'FUNCTION' END, ${routineName})
  FROM 1 FOR length(format('CREATE OR REPLACE %s %s.%I', CASE prokind WHEN 'p' THEN 'PROCEDURE' ELSE 'FUNCTION' END,
    pronamespace::regnamespace, proname)))`;

export interface ObjectRow {
  readonly schema: string;
  readonly name: string;
  /** Its kind and name, for a warning. */
  readonly what: string;
  /** Null for what cannot be restated. */
  readonly sql: string | null;
  /** It is an enum type, which a column's `native_enum` may make. */
  readonly isDeclarable: boolean;
}

/** Extensions, types and routines. */
export const objectsQuery = `SELECT nspname AS schema, name, what, sql, "isDeclarable" FROM (
    SELECT extnamespace AS namespace, extname AS name, 'extension ' || extname AS what,
      format('CREATE EXTENSION IF NOT EXISTS %I', extname)
        || CASE WHEN extnamespace::regnamespace::text = quote_ident(current_schema()) THEN ''
          ELSE ' SCHEMA ' || extnamespace::regnamespace END
        || CASE WHEN EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_extension'::regclass AND objid = e.oid
          AND refclassid = classid) THEN ' CASCADE' ELSE '' END AS sql, FALSE AS "isDeclarable"
    FROM pg_extension e
    UNION ALL SELECT typnamespace, typname, 'type ' || t.oid::regtype,
      CASE typtype WHEN 'e' THEN ${enumSql} WHEN 'd' THEN ${domainSql} WHEN 'c' THEN ${compositeSql} END, typtype = 'e'
    FROM pg_type t WHERE ${inSchemas('typnamespace')} AND ${notOfAnExtension('pg_type', 't.oid')}
      AND (typtype IN ('e', 'd', 'r') OR (SELECT relkind FROM pg_class WHERE oid = typrelid) = 'c')
    UNION ALL SELECT pronamespace, proname, 'routine ' || p.oid::regprocedure,
      CASE WHEN prokind IN ('f', 'p') THEN ${routineSql} WHEN prokind = 'a' THEN ${aggregateSql} END, FALSE
    FROM pg_proc p WHERE ${inSchemas('pronamespace')} AND NOT ${ours('proname')}
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype IN ('e', 'i'))
    UNION ALL SELECT collnamespace, collname, 'collation ' || collname, NULL, FALSE
    FROM pg_collation k WHERE ${inSchemas('collnamespace')} AND ${notOfAnExtension('pg_collation', 'k.oid')}
    UNION ALL SELECT oprnamespace, oprname, 'operator ' || o.oid::regoperator, NULL, FALSE
    FROM pg_operator o WHERE ${inSchemas('oprnamespace')} AND ${notOfAnExtension('pg_operator', 'o.oid')}
  ) objects JOIN pg_namespace n ON n.oid = namespace AND nspname = ANY ($1::name[]) ORDER BY what`;
