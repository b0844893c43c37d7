import { HopeDbError } from '../../../src/errors.js';
import { ledgerTablePattern, tablesOfLedger } from '../../../src/model/ledger-names.js';
import type { Row } from '../../api/connection.js';
import { fold, quoteStored, text } from '../sql/syntax.js';
import type { MigrationSession } from './client.js';

export type SessionSettings = Readonly<Record<string, string>>;

/** What plans assume of the session that runs them. */
export const migrationSettings: SessionSettings = {
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
  TimeZone: 'UTC',
  extra_float_digits: '3',
  // A limit that is meant for the app's queries would stop an index build at every try.
  statement_timeout: '0',
  'hope_db.unscoped': 'on',
};

/** What reading values and the catalog also assumes. JIT is off, as compiling a catalog query outlasts running it. */
const readingSettings: SessionSettings = {
  DateStyle: 'ISO, YMD',
  bytea_output: 'hex',
  quote_all_identifiers: 'off',
  jit: 'off',
};

/** Limits that would end a migration part-way. PostgreSQL has the second from 14, and the third from 17. */
const timeouts = ['idle_in_transaction_session_timeout', 'idle_session_timeout', 'transaction_timeout'];

export interface SessionFacts {
  readonly database: string;
  /** Where unqualified tables, the ledger among them, are. */
  readonly schema: string;
  /** A pooler is in between, so each transaction may run in another server session. */
  readonly pooled: boolean;
  /** Unqualified names only lead to `schema` once `settings` are in force. */
  readonly redirected: boolean;
  readonly settings: SessionSettings;
  /** The database has the extension. */
  readonly citus: boolean;
}

interface SessionRow {
  readonly process: number;
  readonly database: string;
  readonly path: readonly string[];
  readonly shadowed: boolean;
  readonly citus: boolean;
  /** The first schema on the search path that has a ledger. */
  readonly ledger: string | null;
  /** Those of `timeouts` that the server has. */
  readonly timeouts: readonly string[];
}

export const hasCitus = "EXISTS (SELECT 1 FROM pg_extension WHERE extname = 'citus')";

const isLedger = `relkind = 'r' AND relname LIKE ${text(ledgerTablePattern)}`;

/** Where this ledger is. Failing that, where another is, which may be this one under its former name. */
const ledgerOnPathSql = (table: string): string => `SELECT nspname FROM pg_class
  JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = ANY (current_schemas(false)) AND ${isLedger}
  ORDER BY relname <> ${text(table)}, array_position(current_schemas(false), nspname) LIMIT 1`;

// With the usual search path, a migration that creates a schema named like the user would hide the ledger from the
// next run. Such a schema is known by having tables but no ledger.
const sessionQuery = (table: string): string => `
SELECT pg_backend_pid() AS process, current_database() AS database, to_json(current_schemas(false)) AS path,
  current_schema() = current_user
    AND to_regclass(${text(table)}) IS NOT NULL
    AND to_regclass(quote_ident(current_user) || ${text(`.${table}`)}) IS NULL
    AND EXISTS (SELECT FROM pg_class WHERE relnamespace = to_regnamespace(quote_ident(current_user))) AS shadowed,
  (${ledgerOnPathSql(table)}) AS ledger, ${hasCitus} AS citus,
  to_json(ARRAY(SELECT name FROM unnest(ARRAY[${timeouts.map(text).join(', ')}]) name
    WHERE current_setting(name, true) IS NOT NULL)) AS timeouts`;

/** `schemaOption` beats `schemaInUrl`, and is the one way to start a ledger beside another on the search path. */
export async function describeSession(
  session: MigrationSession,
  schemaOption?: string,
  schemaInUrl?: string,
  ledger?: string,
): Promise<SessionFacts> {
  const [found] = await session.query<SessionRow>(sessionQuery(tablesOfLedger(ledger).ledger));
  if (!found) throw new Error('the server did not describe the session');
  const ownPath = found.shadowed ? [...found.path.slice(1), ...found.path.slice(0, 1)] : found.path;
  // No other schema follows the chosen one, or its missing tables would be found there.
  const chosen = schemaOption ?? schemaInUrl;
  const path = chosen === undefined ? ownPath : [fold(chosen)];
  const [schema = 'public'] = path;
  if (schemaOption === undefined && found.ledger !== null && found.ledger !== schema) {
    if (schemaInUrl === undefined) throw ledgerFurtherAlong(schema, found.ledger);
    await requireNotBuiltElsewhere(session, schema, 'name it with --schema, or with schema= in a list of targets');
  }
  return {
    database: found.database,
    schema,
    pooled: found.process !== session.announcedProcess,
    citus: found.citus,
    redirected: path[0] !== found.path[0],
    settings: {
      ...migrationSettings,
      ...readingSettings,
      ...Object.fromEntries(found.timeouts.map((name) => [name, '0'])),
      ...(path.length > 0 && { search_path: path.map(quoteStored).join(', ') }),
    },
  };
}

function ledgerFurtherAlong(first: string, further: string): HopeDbError {
  return new HopeDbError(`the ledger is in the schema ${further}, but ${first} comes before it on the search path`, {
    details: [`New tables in ${first} would hide those in ${further}. Nothing was changed.`],
    hint: `to go on with that ledger, pass --schema ${further} or put ${further} first in search_path; to start another, pass --schema ${first}`,
  });
}

/**
 * Refuses a URL's `schema` that has no ledger where the search path has one. Earlier releases ignored the parameter,
 * so the tables that this URL built are there. `howToStart` says how to use the schema all the same.
 */
export async function requireNotBuiltElsewhere(
  session: { query(sql: string): Promise<readonly Row[]> },
  schema: string,
  howToStart: string,
): Promise<void> {
  const [found] =
    await session.query(`SELECT * FROM (${ledgerOnPathSql(tablesOfLedger().ledger)}) found WHERE NOT EXISTS (
    SELECT FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE ${isLedger} AND nspname = ${text(schema)})`);
  if (!found) return;
  throw new HopeDbError(`the URL names the schema ${schema}, but this database was migrated in ${found.nspname}`, {
    details: [`${schema} has no ledger. Nothing was changed.`],
    hint: `to use the tables in ${found.nspname}, remove the schema from the URL; to start again in ${schema}, ${howToStart}`,
  });
}

export function applySql(settings: SessionSettings, scope: 'session' | 'transaction'): string {
  const calls = Object.entries(settings).map(
    ([name, value]) => `set_config(${text(name)}, ${text(value)}, ${scope === 'transaction'})`,
  );
  return `SELECT ${calls.join(', ')}`;
}

/** All that SET can change. `role` is first, as it decides what may be set. */
export async function allSettings(connection: Pick<MigrationSession, 'query'>): Promise<SessionSettings> {
  const sql = `SELECT json_object_agg(name, setting ORDER BY name <> 'role') AS settings FROM (
  SELECT 'role' AS name, current_setting('role') AS setting
  UNION ALL SELECT name, setting FROM pg_settings
  WHERE context IN ('user', 'superuser') AND name !~ '^(transaction_.*|lock_timeout)$') settings`;
  return (await connection.query<{ settings: SessionSettings }>(sql))[0]?.settings ?? {};
}

export async function currentSettings(session: MigrationSession, names: readonly string[]): Promise<SessionSettings> {
  const values = names.map((name) => `COALESCE(current_setting(${text(name)}, true), '') AS ${quoteStored(name)}`);
  const [found] = await session.query<SessionSettings>(`SELECT ${values.join(', ')}`);
  return found ?? {};
}
