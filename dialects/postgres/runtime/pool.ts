import type { Pool as Driver, FieldDef, PoolClient } from 'pg';
import { UsageError } from '../../../src/errors.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { Row } from '../../api/connection.js';
import type { Pool, Result, Session, Statement } from '../../api/runtime.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectWith, requirePool } from '../driver/open.js';
import { requireNotBuiltElsewhere } from '../driver/settings.js';
import { PostgresUrl } from '../driver/url.js';
import { fold } from '../sql/syntax.js';
import { explainRefusal, withCauseOfFailedCommit } from './citus.js';
import { postgresRuntime } from './dialect.js';
import { type Answer, sendQuery } from './query.js';
import { ClientSettings } from './settings.js';

const bytea = 17;
const typesByOid: ReadonlyMap<number, ColumnType> = new Map<number, ColumnType>([
  [16, { name: 'BOOLEAN' }],
  [20, { name: 'BIGINT' }],
  [21, { name: 'SMALLINT' }],
  [23, { name: 'INTEGER' }],
  [114, { name: 'JSON' }],
  [700, { name: 'FLOAT' }],
  [701, { name: 'DOUBLE' }],
  [1114, { name: 'TIMESTAMP' }],
  [1184, { name: 'TIMESTAMP_WITH_TIMEZONE' }],
  [3802, { name: 'JSON' }],
]);
const keptAsText = new Set([...typesByOid.keys(), 25, 1042, 1043, 1082, 1083, 1266, 1700]);

export async function openPool(source: string | object): Promise<Pool> {
  if (typeof source !== 'string') {
    requirePool(source);
    return poolOver(source, new ClientSettings({ isShared: true }), async () => {});
  }
  const url = new PostgresUrl(source);
  url.emitWarnings();
  const { default: pg } = await loadDriver('pg', () => import('pg'));
  const schema = url.schema === undefined ? undefined : fold(url.schema);
  // A search path that starts with the schema is kept: its other schemas may hold operators, as those of citext.
  let isFirstOnPath = false;
  // As an option of the pool, the timeout would also fail queries that only wait their turn.
  const driver = await connectWith(url, async (Client) => {
    // The pool drops a connection that is lost while idle. Without a listener, its error would end the process.
    const pool = new pg.Pool({ Client, max: url.poolSize, allowExitOnIdle: true }).on('error', ignore);
    try {
      (await pool.connect()).release();
      if (schema !== undefined) {
        const query = async (sql: string): Promise<Row[]> => (await pool.query(sql)).rows;
        await requireNotBuiltElsewhere({ query }, schema, `run "hope-db migrate --schema ${schema}"`);
        isFirstOnPath = (await query('select current_schema() as name'))[0]?.name === schema;
      }
      return pool;
    } catch (error) {
      await pool.end();
      throw error;
    }
  });
  const settings = new ClientSettings({ schema: isFirstOnPath ? undefined : schema, isShared: url.pooler });
  return poolOver(driver, settings, () => driver.end());
}

function poolOver(driver: Driver, settings: ClientSettings, close: () => Promise<void>): Pool {
  async function acquire(): Promise<Session> {
    const client = await driver.connect();
    const session = new PostgresSession(client, settings);
    try {
      if (Reflect.get(client, 'binary')) {
        throw new UsageError('the pool asks for results in binary, which pg cannot read whole', {
          hint: 'give the client a pool without the option "binary"',
        });
      }
      await settings.hold(client);
      return session;
    } catch (error) {
      session.release(true);
      throw error;
    }
  }
  return { dialect: postgresRuntime, acquire, close };
}

/**
 * Makes a parsed array or interval print as the server's text, which a string field over such a column reads. A value
 * that can neither be made to nor does so already, as from a parser of the app's, gives way to the text.
 */
function keepingText(parse: (text: string) => unknown): (text: string) => unknown {
  return (text) => {
    const value = parse(text);
    const canTell =
      typeof value === 'object' && value !== null && Object.isExtensible(value) && !ArrayBuffer.isView(value);
    if (canTell) return Object.defineProperty(value, 'toString', { value: () => text, configurable: true });
    return typeof value === 'number' && String(value) === text ? value : text;
  };
}

const beginsTransaction = /^(\s*(?:begin|start\s+transaction)\b[^;]*)(;\s*|; set local .*|)$/is;
const endsTransaction = /^\s*(commit|rollback|end|abort)(\s+(work|transaction))?[\s;]*$/i;

let cursorsOpened = 0;

class PostgresSession implements Session {
  /** Given with each query, so that no parser of the app's is used or changed for a type that has a codec. */
  private readonly getTypeParser = (oid: number): ((text: string) => unknown) =>
    keptAsText.has(oid) ? String : oid === bytea ? parseBytes : keepingText(this.client.getTypeParser(oid));

  private inTransaction = false;

  constructor(
    private readonly client: PoolClient,
    private readonly settings: ClientSettings,
  ) {
    // A connection that is lost between two statements would otherwise end the process. The next statement fails.
    client.on('error', ignore);
  }

  async run({ sql, parameters = [] }: Statement): Promise<Result> {
    // The driver would write a Date in the process's zone, and a timestamp without a zone ignores the offset.
    const answer = await this.send(sql, parameters.map(inUtc)).catch((error: unknown) => {
      throw explainRefusal(error);
    });
    const { rows = [], rowCount, fields = [] } = (Array.isArray(answer) ? answer.at(-1) : answer) ?? {};
    const columns = () => fields.map(({ name, dataTypeID }: FieldDef) => ({ name, type: typesByOid.get(dataTypeID) }));
    return { rows, affected: rowCount ?? 0, columns };
  }

  /** A cursor of the server's own, unlike a suspended portal, leaves the connection free between two chunks. */
  async *stream({ sql, parameters }: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result> {
    const cursor = `hope_db_cursor_${++cursorsOpened}`;
    if (!inTransaction) await this.run({ sql: 'begin' });
    try {
      await this.run({ sql: `declare ${cursor} no scroll cursor for ${sql}`, parameters });
      for (let count = chunkSize; count === chunkSize; ) {
        const chunk = await this.run({ sql: `fetch ${chunkSize} from ${cursor}` });
        count = chunk.rows.length;
        yield chunk;
      }
    } finally {
      // This fails only after an error that says more.
      await this.run({ sql: inTransaction ? `close ${cursor}` : 'commit' }).catch(ignore);
    }
  }

  abortedBy(): boolean {
    return true;
  }

  release(broken = false): void {
    this.client.off('error', ignore);
    this.settings.release(this.client);
    this.client.release(broken);
  }

  private send(sql: string, values: unknown[]): Promise<Answer> {
    const { client, settings } = this;
    const query = { text: sql, values, getTypeParser: this.getTypeParser };
    if (this.inTransaction) {
      this.inTransaction = !endsTransaction.test(sql);
      if (this.inTransaction) return sendQuery(client, query);
      return withCauseOfFailedCommit(client, () => sendQuery(client, query));
    }
    const [, begin, rest = ''] = beginsTransaction.exec(sql) ?? [];
    if (begin === undefined) return settings.runAlone(client, query);
    this.inTransaction = true;
    return settings.begin(client, begin, rest);
  }
}

/** A Date gets here only from raw SQL. */
function inUtc(value: unknown): unknown {
  return value instanceof Date && /^(?!0000)\d{4}-/.test(value.toJSON()) ? value.toISOString() : value;
}

function parseBytes(text: string): Uint8Array {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescaped = text.replace(/\\(\\|\d{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

function ignore(): void {}
