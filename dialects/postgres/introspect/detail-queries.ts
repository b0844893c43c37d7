// The queries behind `TableDetails`. `r.oid` is the table, and `tree` holds it with its partitions and heirs.
// A catalog column that PostgreSQL 13 lacks is read through JSON.

import { columnName, indexColumns, indexes, listOf } from './detail-parts.js';
import { forEach, roleName } from './queries.js';
import { shadowObstacles } from './shadow-obstacles.js';

const commentOn = (catalog: string, object: string): string =>
  `(SELECT description FROM pg_description WHERE objoid = ${object} AND classoid = '${catalog}'::regclass AND objsubid = 0)`;

const optionsSql = (options: string): string =>
  `CASE WHEN ${options} IS NOT NULL THEN (SELECT string_agg(format('%I = %L', option_name, option_value), ', ')
    FROM pg_options_to_table(${options})) END`;

const grantsIn = (acl: string, owner: string): string =>
  `CASE WHEN ${acl} IS NOT NULL THEN ${listOf(`SELECT privilege_type AS privilege, ${roleName('grantee')} AS grantee,
    NULLIF(is_grantable, FALSE) AS grantable FROM aclexplode(${acl}) WHERE grantee <> ${owner}`)} END`;

const partitioning = `CASE WHEN t.relkind = 'p' THEN jsonb_build_object(
  'key', ARRAY(SELECT DISTINCT ${columnName('partrelid', 'number')}
    FROM tree JOIN pg_partitioned_table ON partrelid = tree.oid, unnest(partattrs::int2[]) number),
  'leaves', COALESCE(${listOf(`SELECT relname AS name, (SELECT nspname FROM pg_namespace WHERE oid = relnamespace) AS schema,
    NULLIF(relkind = 'f', FALSE) AS foreign FROM tree JOIN pg_class USING (oid) WHERE relkind <> 'p'`)}, '[]')) END`;

// The index of a partition takes its tablespace and storage parameters from the table's, so only others are its own.
const indexSettings = listOf(
  `SELECT c.relname AS name, ${indexColumns} AS columns, whole.relname AS "partOf",
    NULLIF(indisreplident, FALSE) AS "replicaIdentity", NULLIF(indisclustered, FALSE) AS clustered,
    (SELECT quote_ident(spcname) FROM pg_tablespace
      WHERE oid = c.reltablespace AND oid IS DISTINCT FROM whole.reltablespace) AS tablespace,
    ${optionsSql('NULLIF(c.reloptions, whole.reloptions)')} AS "storageParameters",
    ${commentOn('pg_class', 'c.oid')} AS comment,
    (SELECT ${commentOn('pg_constraint', 'k.oid')} FROM pg_constraint k
      WHERE conrelid = indrelid AND conindid = indexrelid AND contype IN ('p', 'u', 'x')) AS "constraintComment",
    ${listOf(`SELECT attnum AS position, attstattarget AS target FROM pg_attribute
      WHERE attrelid = indexrelid AND attstattarget >= 0 AND indexprs IS NOT NULL`)} AS "statisticsTargets",
    NULLIF(indisprimary AND indrelid = r.oid AND (NOT indimmediate OR indnatts > indnkeyatts), FALSE) AS "unusualKey"
  FROM ${indexes} LEFT JOIN LATERAL (SELECT * FROM pg_class
    WHERE c.relispartition AND indrelid <> r.oid AND oid = pg_partition_root(c.oid) OFFSET 0) whole ON TRUE
  WHERE indrelid = r.oid OR c.relispartition`,
  ['name', 'columns', 'partOf'],
);

// Only the documented options are a user's. A server may keep its own beside them, such as `pg_attver`.
const columnOptions = `NULLIF(ARRAY(SELECT entry FROM unnest(attoptions) entry WHERE entry ~ '^n_distinct(_inherited)?='), '{}')`;

const columnSettings = listOf(
  `SELECT attname AS name, NULLIF(attstattarget, -1) AS "statisticsTarget",
    CASE NULLIF(attstorage, (SELECT typstorage FROM pg_type WHERE oid = atttypid))
      WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' WHEN 'x' THEN 'EXTENDED' END AS storage,
    CASE WHEN attlen = -1 THEN CASE to_json(a) ->> 'attcompression' WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END END AS compression,
    ${optionsSql(columnOptions)} AS options, ${grantsIn('attacl', 't.relowner')} AS grants
  FROM pg_attribute a WHERE attrelid = r.oid AND attnum > 0 AND NOT attisdropped`,
  ['name'],
);

const sequenceSettings = listOf(
  `SELECT ${columnName('r.oid', 'used.number')} AS column, s.relname AS name, NULLIF(seqcache, 1)::text AS cache,
    NULLIF(format_type(seqtypid, NULL), 'bigint') AS type,
    ${commentOn('pg_class', 's.oid')} AS comment, ${grantsIn('s.relacl', 's.relowner')} AS grants,
    NULLIF(seqincrement <> 1 OR seqcycle OR seqmin <> 1
      OR seqmax NOT IN (32767, 2147483647, 9223372036854775807), FALSE) AS "ownRange"
  FROM (SELECT refobjsubid AS number, objid AS sequence FROM pg_depend
      WHERE refclassid = 'pg_class'::regclass AND refobjid = r.oid AND classid = 'pg_class'::regclass AND deptype = 'i'
    UNION ALL SELECT adnum, d.refobjid FROM pg_attrdef a, LATERAL (SELECT refobjid FROM pg_depend
      WHERE classid = 'pg_attrdef'::regclass AND objid = a.oid AND refclassid = 'pg_class'::regclass OFFSET 0) d
      WHERE adrelid = r.oid) used,
    LATERAL (SELECT * FROM pg_sequence WHERE seqrelid = used.sequence OFFSET 0) q,
    LATERAL (SELECT * FROM pg_class WHERE oid = seqrelid OFFSET 0) s`,
  ['column', 'name'],
);

const foreignKeyComments = listOf(
  `SELECT conname AS name, ${commentOn('pg_constraint', 'k.oid')} AS comment
  FROM pg_constraint k WHERE conrelid = r.oid AND contype = 'f'`,
  ['name'],
);

// Up to PostgreSQL 14 a generated column itself depends on those that it reads. From 15 on its expression does.
const generatedColumn = `CASE WHEN refobjid <> r.oid THEN NULL
  WHEN classid = 'pg_class'::regclass AND objid = r.oid THEN ${columnName('r.oid', 'objsubid')}
  WHEN classid = 'pg_attrdef'::regclass THEN (SELECT ${columnName('adrelid', 'adnum')} FROM pg_attrdef
    WHERE oid = objid AND adnum <> refobjsubid) END`;

const dependentKind = `CASE classid
  WHEN 'pg_proc'::regclass THEN 'blocking' WHEN 'pg_publication_rel'::regclass THEN 'blocking'
  WHEN 'pg_rewrite'::regclass THEN (SELECT 'blocking' FROM pg_rewrite WHERE oid = objid AND ev_class = refobjid)
  WHEN 'pg_statistic_ext'::regclass THEN 'following'
  WHEN 'pg_constraint'::regclass THEN (SELECT 'rescanned' FROM pg_constraint
    WHERE oid = objid AND contype = 'c' AND convalidated AND (conislocal OR conrelid = r.oid)) END`;

// The server keeps a plain index through a widening, but not one that is partitioned, partial or on an expression.
const columnDependents = listOf(
  `SELECT kind, COALESCE(generated, pg_describe_object(classid, objid, 0)) AS name, array_agg(DISTINCT used) AS columns,
    (SELECT format('ALTER STATISTICS %s.%I SET STATISTICS %s', stxnamespace::regnamespace, stxname, stxstattarget)
      FROM pg_statistic_ext WHERE classid = 'pg_statistic_ext'::regclass AND oid = objid AND stxstattarget >= 0) AS restore
  FROM tree, LATERAL (SELECT classid, objid, refobjid, ${generatedColumn} AS generated, ${dependentKind} AS other,
      ${columnName('refobjid', 'refobjsubid')} AS used
    FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = tree.oid AND refobjsubid > 0 OFFSET 0) d,
    LATERAL (SELECT CASE WHEN generated IS NULL THEN other ELSE 'generated' END AS kind) k
  WHERE kind IS NOT NULL GROUP BY kind, generated, classid, objid
  UNION ALL SELECT kind, 'index ' || c.relname, ${indexColumns}, NULL FROM ${indexes}, LATERAL (VALUES
    ('rescanned', c.relkind = 'I' OR indexprs IS NOT NULL OR indpred IS NOT NULL), ('following', indrelid <> r.oid)) k (kind, applies)
  WHERE applies AND NOT c.relispartition`,
);

// In `tgtype`, 4 is INSERT and 16 is UPDATE. In `ev_type`, 2 is UPDATE and 3 is INSERT.
const writeHooks = listOf(
  `SELECT DISTINCT hook.* FROM tree, LATERAL (
    SELECT 'trigger ' || tgname AS name, NULLIF(tgtype & 16 > 0, FALSE) AS "onUpdate",
      (SELECT format('%s.%I', connamespace::regnamespace, conname) FROM pg_constraint
        WHERE oid = tgconstraint AND condeferred) AS deferred
    FROM pg_trigger WHERE tgrelid = tree.oid AND NOT tgisinternal AND tgenabled <> 'D' AND tgtype & 20 > 0
    UNION ALL SELECT 'rule ' || rulename, NULLIF(ev_type = '2', FALSE), NULL
    FROM pg_rewrite WHERE ev_class = tree.oid AND ev_type IN ('2', '3') AND ev_enabled <> 'D' OFFSET 0) hook`,
);

const megabytes = '(SELECT NULLIF(div(sum(pg_total_relation_size(oid)), 1048576), 0) FROM tree)';

/** Citus gives this trigger to each table that it takes over. Its own catalog can be named only where it is installed. */
const inShards = `(SELECT bool_or(TRUE) FROM pg_trigger WHERE tgrelid = r.oid AND tgisinternal
  AND tgfoid = to_regproc('pg_catalog.citus_truncate_trigger'))`;

const keyOfIndex = "FROM pg_constraint WHERE conrelid = indrelid AND conindid = indexrelid AND contype IN ('p', 'u')";

const indexDefinitions = listOf(
  `SELECT c.relname AS name, ${indexColumns} AS columns, pg_get_indexdef(indexrelid) AS sql,
    (SELECT CASE contype WHEN 'p' THEN 'PRIMARY KEY' ELSE 'UNIQUE' END ${keyOfIndex}) AS constraint
  FROM ${indexes} WHERE indrelid = r.oid`,
);

const withTree = `WITH RECURSIVE tree (oid) AS (
    SELECT r.oid UNION SELECT inhrelid FROM tree, LATERAL (SELECT inhrelid FROM pg_inherits WHERE inhparent = tree.oid OFFSET 0) heirs
  )`;

export const detailsQuery = forEach(
  `${withTree}
  SELECT EXISTS (SELECT FROM pg_publication) AS "anyPublication", jsonb_strip_nulls(jsonb_build_object(
    'megabytes', ${megabytes}, 'inShards', ${inShards},
    'partitioning', ${partitioning}, 'indexSettings', ${indexSettings}, 'columnSettings', ${columnSettings},
    'sequenceSettings', ${sequenceSettings}, 'foreignKeyComments', ${foreignKeyComments},
    'columnDependents', ${columnDependents}, 'writeHooks', ${writeHooks}))::json AS details
  FROM pg_class t WHERE t.oid = r.oid`,
  '1',
);

/** What only shadow columns need. The server takes as long to plan it as all the other details. */
export const shadowDetailsQuery = forEach(
  `${withTree}
  SELECT jsonb_strip_nulls(jsonb_build_object(
    'indexDefinitions', ${indexDefinitions}, 'shadowObstacles', ${shadowObstacles}))::json AS details
  FROM pg_class t WHERE t.oid = r.oid`,
  't.oid',
);

/** A publication of a partition counts as one of the whole table. */
export const publicationsQuery = `SELECT relation, jsonb_agg(DISTINCT jsonb_strip_nulls(jsonb_build_object('name', pubname,
    'listed', NULLIF(EXISTS (SELECT FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid IN (c.oid, relation)), FALSE),
    'needsIdentity', NULLIF(pubupdate OR pubdelete, FALSE),
    'byPrimaryKey', NULLIF(CASE WHEN relkind = 'p' THEN EXISTS (SELECT FROM pg_partition_tree(c.oid)
      JOIN pg_class leaf ON leaf.oid = relid WHERE isleaf AND leaf.relreplident = 'd') ELSE relreplident = 'd' END, FALSE),
    'columns', (SELECT to_json(t) -> 'attnames' FROM pg_publication_rel entry
      WHERE prpubid = p.oid AND prrelid = c.oid AND to_json(entry) ->> 'prattrs' IS NOT NULL),
    'rowFilter', to_json(t) ->> 'rowfilter')))::json AS publications
  FROM pg_publication_tables t JOIN pg_publication p USING (pubname) JOIN pg_namespace n ON nspname = schemaname
    JOIN pg_class c ON relnamespace = n.oid AND relname = tablename,
    LATERAL (SELECT COALESCE(pg_partition_root(c.oid)::oid, c.oid) AS relation) whole
  WHERE relation = ANY ($1::oid[]) GROUP BY relation`;
