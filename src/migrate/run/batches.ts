import type { Connection } from '../../../dialects/api/connection.js';
import type { SqlSyntax } from '../../../dialects/api/dialect.js';
import type { Batches } from '../../../dialects/api/plan.js';

export interface BatchStatement {
  readonly sql: string;
  /** The last key that it covers, as SQL literals. The final batch has none: it takes all that is left. */
  readonly end?: readonly string[];
  /** How many rows it covers. */
  readonly rows: number;
}

/** The statement that rewrites the next `size` rows after the key `start`. */
export async function nextBatch(
  connection: Connection,
  batches: Batches,
  start: readonly string[] | undefined,
  size: number,
): Promise<BatchStatement> {
  const { sql } = connection.dialect;
  const key = batches.key.map((name) => sql.quote(name));
  const lower = start ? [compareKeys(key, start, '>', '>')] : [];
  const rest = `FROM ${sql.qualify(batches.table)}${start ? ` WHERE ${lower}` : ''}`;
  const [row] = await connection.query(
    `SELECT ${key.map((column, at) => `${column} AS key_${at}`).join(', ')} ${rest}` +
      ` ORDER BY ${key.join(', ')} LIMIT 1 OFFSET ${size - 1}`,
  );
  const end = row && key.map((_, at) => literalOf(row[`key_${at}`], sql));
  const upper = end ? [compareKeys(key, end, '<', '<=')] : [];
  const rows = end ? size : Number((await connection.query(`SELECT COUNT(*) AS count ${rest}`))[0]?.count);
  return { sql: [batches.sql, ...lower, ...upper].join(' AND '), end, rows };
}

/** Compares column by column, because not every engine uses an index for `(a, b) > (1, 2)`. */
function compareKeys(key: readonly string[], values: readonly string[], side: '<' | '>', last: string): string {
  const [[column, ...columns], [value, ...rest]] = [key, values];
  if (columns.length === 0) return `${column} ${last} ${value}`;
  return `${column} ${side}= ${value} AND (${column} ${side} ${value} OR ${compareKeys(columns, rest, side, last)})`;
}

function literalOf(value: unknown, sql: SqlSyntax): string {
  if (value instanceof Uint8Array) return sql.literal(Buffer.from(value).toString('hex'), { name: 'BLOB' });
  return typeof value === 'string' ? sql.text(value) : String(value);
}
