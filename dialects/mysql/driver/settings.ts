import { HopeDbError, UsageError } from '../../../src/errors.js';
import { isAtLeast, type Server } from '../server.js';
import { sessionSettings } from '../sql/script.js';
import { type MysqlVariant, variantOf } from '../variant.js';
import type { Client } from './client.js';

/** Each server runs only the comments that are marked for it and for a version that it has reached. */
const serverQuery = [
  'SELECT VERSION() AS version, DATABASE() AS name',
  '/*!80013 , @@sql_require_primary_key AS requiresKey */',
  '/*!80030 , @@sql_generate_invisible_primary_key AS generatesKey */',
  '/*M! , @@innodb_force_primary_key AS requiresKey */',
].join(' ');

/** A server's own values would cut results short, refuse a row check, or end the session at a COMMIT or a pause. */
const pinned = [
  `sql_select_limit = ${2n ** 64n - 1n}`,
  'sql_quote_show_create = 1',
  'sql_big_selects = 1',
  'sql_auto_is_null = 0',
  "completion_type = 'NO_CHAIN'",
  'wait_timeout = 28800',
];
const noIdleTimeouts =
  '/*M! , idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0, idle_write_transaction_timeout = 0 */';

/** Sets up the session for migrating, and tells which variant the server is and how it is set. */
export async function setUpSession(
  client: Client,
): Promise<{ variant: MysqlVariant; server: Server; database: string }> {
  for (const sql of sessionSettings) await client.query(sql);
  const [server] = await client.query(serverQuery);
  if (!server?.name) throw new UsageError('the connection names no database', { hint: 'end the URL with /NAME' });

  const version = String(server.version);
  const variant = variantOf(version);
  const { title, oldestVersion, statementTimeoutVariable } = variant;
  if (!isAtLeast(version, oldestVersion)) {
    throw new HopeDbError(`the server is ${title} ${version}, and hope-db needs ${oldestVersion} or later`);
  }
  await client.query(`SET SESSION ${[`${statementTimeoutVariable} = 0`, ...pinned].join(', ')} ${noIdleTimeouts}`);
  const [requiresPrimaryKey, generatesPrimaryKey] = [server.requiresKey, server.generatesKey].map(
    (on) => Number(on) === 1,
  );
  return { variant, server: { version, requiresPrimaryKey, generatesPrimaryKey }, database: String(server.name) };
}
