import pg from 'pg';
import type { Row } from '../../test/support/clients.js';
import { type PlainKind, plainFields } from '../schemas/plain.js';
import { batches, batchSize, type Driver, insert, names, onConflict, select, type Write } from './driver.js';

const types: Record<PlainKind, string> = {
  title: 'text',
  label: 'text',
  count: 'int',
  serial: 'bigint',
  flag: 'boolean',
  price: 'numeric',
  moment: 'timestamptz',
  note: 'text',
};

const tuple = (row: number): string => `(${names.map((_, column) => `$${row * names.length + column + 1}`)})`;
const tuples = `VALUES ${Array.from({ length: batchSize }, (_, row) => tuple(row))}`;
const arrays = `SELECT * FROM unnest(${plainFields.map(({ kind }, column) => `$${column + 1}::${types[kind]}[]`)})`;

function byColumn(batch: readonly Row[]): unknown[] {
  return names.map((name) => batch.map((row) => row[name]));
}

function byRow(batch: readonly Row[]): unknown[] {
  const values: unknown[] = [];
  for (const row of batch) for (const name of names) values.push(row[name]);
  return values;
}

export function postgresDriver(url: string): Driver {
  const pool = new pg.Pool({ connectionString: url });
  /** By a statement that is prepared once. */
  function writing(name: string, text: string, valuesOf: (batch: readonly Row[]) => unknown[]): Write {
    return async (rows) => {
      const connection = await pool.connect();
      try {
        await connection.query('BEGIN');
        for (const batch of batches(rows)) await connection.query({ name, text, values: valuesOf(batch) });
        await connection.query('COMMIT');
      } finally {
        connection.release();
      }
    };
  }

  return {
    name: 'pg',
    get: async (id) => (await pool.query(`${select} WHERE id = $1`, [id])).rows[0],
    find: async (id) => (await pool.query(`${select} WHERE id > $1 ORDER BY id LIMIT $2`, [id, 100])).rows,
    inserts: {
      'pg, `unnest`': writing('arrays', `${insert} ${arrays}`, byColumn),
      'pg, `VALUES`': writing('tuples', `${insert} ${tuples}`, byRow),
    },
    upserts: { 'pg, `unnest`': writing('upsert', `${insert} ${arrays} ${onConflict}`, byColumn) },
    empty: () => pool.query('TRUNCATE t0 RESTART IDENTITY; CHECKPOINT'),
    settle: () => pool.query('VACUUM ANALYZE t0'),
    close: () => pool.end(),
  };
}
