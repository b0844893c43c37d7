import type { Row } from '../../test/support/clients.js';
import { plainFields } from '../schemas/plain.js';

export interface Reader {
  get(id: number): Promise<Row | undefined>;
  /** The first 100 rows after that key. */
  find(id: number): Promise<Row[]>;
}

export type Write = (rows: readonly Row[]) => Promise<unknown>;

/** An engine's driver on a plain table, as a careful user would write it. Each write is one transaction. */
export interface Driver extends Reader {
  readonly name: string;
  /** The ways to insert, by their titles. */
  readonly inserts: Record<string, Write>;
  /** On `title0`. */
  readonly upserts: Record<string, Write>;
  /** Empties the table, and starts its keys again. */
  empty(): Promise<unknown>;
  /** Readies the table for reading. */
  settle(): Promise<unknown>;
  close(): Promise<unknown>;
}

export const names = plainFields.map(({ name }) => name);
export const updatedNames = names.filter((name) => name !== 'title0');
// MySQL and SQLite would otherwise give the names in capitals, as they are stored.
export const select = `SELECT ${['id', ...names].map((name) => `${name} AS ${name}`).join(', ')} FROM T0`;
export const insert = `INSERT INTO T0 (${names.join(', ')})`;
export const onConflict = `ON CONFLICT (title0) DO UPDATE SET ${updatedNames.map((name) => `${name} = excluded.${name}`)}`;

export const batchSize = 1000;

export function* batches(rows: readonly Row[]): Iterable<readonly Row[]> {
  for (let start = 0; start < rows.length; start += batchSize) yield rows.slice(start, start + batchSize);
}
