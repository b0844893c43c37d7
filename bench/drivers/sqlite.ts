import Database from 'better-sqlite3';
import type { Row } from '../../test/support/clients.js';
import { type Driver, insert, names, onConflict, select, type Write } from './driver.js';

const values = `VALUES (${names.map(() => '?')})`;

/** The driver binds neither a date nor a boolean. */
function bindable(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'boolean' ? Number(value) : value;
}

export function sqliteDriver(url: string): Driver {
  const db = new Database(url.slice('sqlite:'.length));
  const get = db.prepare<[number], Row>(`${select} WHERE id = ?`);
  const find = db.prepare<[number], Row>(`${select} WHERE id > ? ORDER BY id LIMIT 100`);
  function writing(sql: string): Write {
    const statement = db.prepare(sql);
    const write = db.transaction((rows: readonly Row[]) => {
      for (const row of rows) statement.run(names.map((name) => bindable(row[name])));
    });
    return async (rows) => write(rows);
  }

  return {
    name: 'better-sqlite3',
    get: async (id) => get.get(id),
    find: async (id) => find.all(id),
    inserts: { 'better-sqlite3': writing(`${insert} ${values}`) },
    upserts: { 'better-sqlite3': writing(`${insert} ${values} ${onConflict}`) },
    empty: async () => db.exec("DELETE FROM T0; DELETE FROM sqlite_sequence WHERE name = 'T0'"),
    settle: async () => db.exec('ANALYZE'),
    close: async () => db.close(),
  };
}
