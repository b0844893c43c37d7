// Citus undistributes a table by building another and dropping the first with CASCADE. It refuses one that has an
// identity, and makes again only some of what it drops.
import type { Table } from '../../../src/model/schema.js';
import { roleName } from '../introspect/queries.js';
import { refuseDroppedIdentities } from './dropped-identities.js';
import { afterwards, executeEach, failIfAny, whileMoving } from './moving.js';
import { onCoordinator } from './session.js';

/** The tables, and all that CASCADE would drop with them. */
const dependents = `(WITH RECURSIVE held (classid, objid) AS (
    SELECT 'pg_class'::regclass::oid, unnest(hope_db_tables)
    UNION SELECT more.* FROM held, LATERAL (
      SELECT classid, objid FROM pg_depend WHERE refclassid = held.classid AND refobjid = held.objid
      UNION ALL SELECT 'pg_class'::regclass::oid, ev_class FROM pg_rewrite
      WHERE held.classid = 'pg_rewrite'::regclass AND oid = held.objid AND ev_type = '1') more
  ) SELECT * FROM held) held`;

/** Their names, without those of what the server makes and names by itself. */
const dependentNames = `SELECT type || ' ' || identity FROM ${dependents}, pg_identify_object(classid, objid, 0)
  WHERE type NOT IN ('toast table', 'type', 'default value') AND schema IS DISTINCT FROM 'pg_toast'
    AND NOT EXISTS (SELECT FROM pg_trigger WHERE tableoid = classid AND oid = objid AND tgisinternal)
    AND NOT EXISTS (SELECT FROM pg_constraint WHERE tableoid = classid AND oid = objid AND contype = 'n')`;

const comments = `SELECT format('COMMENT ON %s %s IS %L',
    regexp_replace(type, '^.* (?=column$|constraint$)| object$', ''), identity, description)
  FROM ${dependents} JOIN pg_description ON classoid = classid AND objoid = objid,
    pg_identify_object(classid, objid, objsubid)`;

const privileges = `${dependents} JOIN pg_class c ON c.tableoid = classid AND c.oid = objid,
  LATERAL (SELECT NULL::name, relacl UNION ALL SELECT attname, attacl FROM pg_attribute
    WHERE attrelid = c.oid AND NOT attisdropped) lists (name, acl), aclexplode(acl)
  WHERE grantee <> relowner`;
const kind = "CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END";
const grants = `SELECT format('GRANT %s%s ON %s %s TO %s%s', privilege_type, ' (' || quote_ident(name) || ')', ${kind},
    c.oid::regclass, ${roleName('grantee')}, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END) FROM ${privileges}`;
/** Default privileges may have given the new tables and views more than the old ones had. */
const revocations = `SELECT DISTINCT format('REVOKE ALL ON %s %s FROM %s', ${kind}, c.oid::regclass, ${roleName('grantee')})
  FROM ${privileges}`;

const identityColumns = `(SELECT * FROM pg_attribute WHERE attrelid = ANY (hope_db_tables) AND attidentity <> ''
  AND NOT attisdropped OFFSET 0) `;
const addIdentities = `SELECT format('ALTER TABLE %s ALTER COLUMN %I ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %s '
      'START %s INCREMENT %s MINVALUE %s MAXVALUE %s CACHE %s %s CYCLE); SELECT setval(%L, %s, %L)',
    attrelid::regclass, attname, CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END,
    (pg_identify_object('pg_class'::regclass, seqrelid, 0)).identity,
    seqstart, seqincrement, seqmin, seqmax, seqcache, CASE WHEN NOT seqcycle THEN 'NO' END,
    seqrelid::regclass, nextval(seqrelid), FALSE)
  FROM ${identityColumns}a JOIN pg_sequence
    ON seqrelid = pg_get_serial_sequence(attrelid::regclass::text, attname)::regclass`;
const dropIdentities = `SELECT format('ALTER TABLE %s ALTER COLUMN %I DROP IDENTITY', attrelid::regclass, attname)
  FROM ${identityColumns}a`;

/** Brings the rows back to the coordinator. If anything on the tables would be lost, it fails instead. */
export function undistribute(tables: readonly Table[]): string {
  const sql = whileMoving(tables, {
    variables: 'hope_db_had text[]; hope_db_grants text[]',
    first: [
      refuseDroppedIdentities,
      `hope_db_had := ARRAY(${dependentNames})`,
      `hope_db_grants := ARRAY(${grants})`,
      afterwards(addIdentities),
      afterwards(comments),
    ],
    move: [
      // The workers' identities go with their tables.
      onCoordinator(executeEach(dropIdentities)),
      executeEach(`SELECT format('SELECT undistribute_table(%L)', logicalrelid) FROM pg_dist_partition
  WHERE logicalrelid = ANY (hope_db_tables)`),
    ],
    last: [
      executeEach(revocations),
      executeEach('SELECT unnest(hope_db_grants)'),
      failIfAny(
        'Citus would drop these with the distributed tables, so drop them first and create them again afterwards: ',
        `SELECT unnest(hope_db_had) EXCEPT ${dependentNames}`,
      ),
    ],
  });
  return `-- On Citus, blocks reads and writes while it copies the rows to the coordinator\n${sql}`;
}
