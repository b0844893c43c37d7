import type { CustomTypesConfig, Pool as Driver, FieldDef, PoolClient, QueryArrayConfig, QueryArrayResult } from 'pg';
import type { ColumnType } from '../../../src/model/schema.js';
import type { Pool, Result, Session, Statement } from '../../api/runtime.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectionFailure } from '../../shared/driver/redact.js';
import { clientConfig, requirePool } from '../driver/open.js';
import { postgresRuntime } from './dialect.js';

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
    return poolOver(source, async () => {});
  }
  const { default: pg } = await loadDriver('pg', () => import('pg'));
  // As an option of the pool, the timeout would also fail queries that only wait their turn.
  class Client extends pg.Client {
    constructor() {
      super(clientConfig(String(source)));
    }
  }
  // The pool drops a connection that is lost while idle. Without a listener, its error would end the process.
  const driver = new pg.Pool({ Client, allowExitOnIdle: true }).on('error', ignore);
  try {
    (await driver.connect()).release();
  } catch (error) {
    await driver.end();
    throw connectionFailure(source, error);
  }
  return poolOver(driver, () => driver.end());
}

function poolOver(driver: Driver, close: () => Promise<void>): Pool {
  return { dialect: postgresRuntime, acquire: async () => new PostgresSession(await driver.connect()), close };
}

/** Makes a parsed array or interval print as the server's text, which a string field over such a column reads. */
function keepingText(parse: (text: string) => unknown): (text: string) => unknown {
  return (text) => {
    const value = parse(text);
    const canTell =
      typeof value === 'object' && value !== null && Object.isExtensible(value) && !ArrayBuffer.isView(value);
    return canTell ? Object.defineProperty(value, 'toString', { value: () => text, configurable: true }) : value;
  };
}

let cursorsOpened = 0;

class PostgresSession implements Session {
  /** Given with each query, so that no parser of the app's is used or changed for a type that has a codec. */
  private readonly types: CustomTypesConfig = {
    getTypeParser: (oid: number) =>
      oid === bytea ? parseBytes : keptAsText.has(oid) ? String : keepingText(this.client.getTypeParser(oid)),
  };

  constructor(private readonly client: PoolClient) {
    // A connection that is lost between two statements would otherwise end the process. The next statement fails.
    client.on('error', ignore);
  }

  async run({ sql, parameters = [] }: Statement): Promise<Result> {
    const query: QueryArrayConfig<unknown[]> = { text: sql, rowMode: 'array', types: this.types };
    const answer: QueryArrayResult | QueryArrayResult[] = await this.client.query(query, [...parameters]);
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
    this.client.release(broken);
  }
}

function parseBytes(text: string): Uint8Array {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescaped = text.replace(/\\(\\|\d{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

function ignore(): void {}
