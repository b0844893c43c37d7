import { columnWithRole } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import { fold, qualify, text } from '../sql/syntax.js';
import { failIfAny, whileMoving } from './moving.js';
import { ifCitus, sequentially } from './session.js';

/** The table that a tenant table is to share its shards' places with. */
export type Colocation = (table: Table) => ObjectName;

export function distributeEmpty(table: Table, colocation: Colocation): string {
  return ifCitus(`${sequentially};\n${distribute(table, colocation)}`);
}

/** Citus leaves the coordinator's copy of the rows behind, where it would go stale and still be held to constraints. */
export function distributeWithRows(tables: readonly Table[], colocation: Colocation): string {
  const sql = whileMoving(tables, {
    first: [
      failIfAny(
        `emptying the local copy would empty the subscribers too, so set publish = 'insert, update, delete' on the publications, or take these out of their publications first: `,
        `SELECT DISTINCT tablename::text FROM pg_publication_tables JOIN pg_publication USING (pubname)
  WHERE pubtruncate AND format('%I.%I', schemaname, tablename)::regclass = ANY (hope_db_tables)`,
      ),
    ],
    move: tables.flatMap((table) => [
      distribute(table, colocation),
      `PERFORM truncate_local_data_after_distributing_table(${text(qualify(table.name))})`,
    ]),
  });
  return `-- On Citus, blocks reads and writes while it copies the rows to the workers\n${sql}`;
}

function distribute(table: Table, colocation: Colocation): string {
  const name = text(qualify(table.name));
  const tenant = table.distribution === 'tenant' && columnWithRole(table, 'tenant_id');
  if (!tenant) return `PERFORM create_reference_table(${name})`;
  // With none to go by, as for the first table, Citus takes the group that has its default number of shards.
  const other = `SELECT logicalrelid::text FROM pg_dist_partition WHERE logicalrelid = to_regclass(${text(qualify(colocation(table)))}) AND partmethod = 'h'`;
  return `PERFORM create_distributed_table(${name}, ${text(fold(tenant.name))}, colocate_with => COALESCE(\n  (${other}), 'default'))`;
}
