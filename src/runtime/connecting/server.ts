import type { Pool } from '../../../dialects/api/runtime.js';
import { StoredNames, storedNamesTable } from '../../model/stored-names.js';
import { PoolChannel } from '../channel/pool-channel.js';

export async function rowsOf(pool: Pool, sql: string): Promise<readonly (readonly unknown[])[]> {
  return (await new PoolChannel(pool).run({ sql })).rows;
}

/** Asked before one of hope-db's own tables is read, so that a database without it logs no error. */
export async function isReadable(pool: Pool, table: string): Promise<boolean> {
  return (await rowsOf(pool, pool.dialect.whetherReadable(table))).length > 0;
}

export async function readStoredNames(pool: Pool): Promise<StoredNames> {
  const hasAny = await isReadable(pool, storedNamesTable);
  const rows = hasAny ? await rowsOf(pool, `select declared, spelling from ${storedNamesTable}`) : [];
  return StoredNames.fromRows(rows, pool.dialect.fold);
}

/** Gives whether the role is exempt. */
export async function warnIfExemptFromPolicies(pool: Pool): Promise<boolean> {
  const { roleExemptFromPolicies } = pool.dialect;
  const [row] = roleExemptFromPolicies ? await rowsOf(pool, roleExemptFromPolicies) : [];
  if (!row) return false;
  process.emitWarning(`row-level security does not apply to the role ${row[0]}, which ${row[1]}`, {
    type: 'HopeDbWarning',
    code: 'HOPE_DB_POLICIES_BYPASSED',
    detail: "Raw SQL reaches every tenant's rows. Connect as a role that is neither a superuser nor has BYPASSRLS.",
  });
  return true;
}
