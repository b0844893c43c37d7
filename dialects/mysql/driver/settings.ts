import { HopeDbError, UsageError } from '../../../src/errors.js';
import { sessionSettings } from '../sql/script.js';
import { type MysqlVariant, variantOf } from '../variant.js';
import type { Client } from './client.js';

/** Sets up the session for migrating, and tells which variant the server is. */
export async function setUpSession(client: Client): Promise<MysqlVariant> {
  for (const sql of sessionSettings) await client.query(sql);
  const [server] = await client.query('SELECT VERSION() AS version, DATABASE() AS name');
  if (!server?.name) throw new UsageError('the connection names no database', { hint: 'end the URL with /NAME' });

  const version = String(server.version);
  const variant = variantOf(version);
  const { title, oldestVersion, statementTimeoutVariable } = variant;
  if (version.localeCompare(oldestVersion, 'en', { numeric: true }) < 0) {
    throw new HopeDbError(`the server is ${title} ${version}, and hope-db needs ${oldestVersion} or later`);
  }
  await client.query(
    `SET SESSION ${statementTimeoutVariable} = 0, sql_select_limit = ${2n ** 64n - 1n}, sql_quote_show_create = 1`,
  );
  return variant;
}
