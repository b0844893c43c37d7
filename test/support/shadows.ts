// What PostgreSQL's own catalog says of how tables were retyped.
import type { Client } from './clients.js';

/** Makes every table large, so that its columns are retyped through shadow columns. */
export const everyTableLarge = ['--large-table', '0'];

/** Gives a function that names the tables which have been written anew since: all, and those with a retyped column. */
export async function watchRewrites(db: Client) {
  const read = () =>
    db.query(`SELECT c.oid || '.' || attnum AS id, relname, relfilenode, atttypid || '.' || atttypmod AS type
      FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
      WHERE relkind = 'r' AND c.oid >= 16384`);
  const before = new Map((await read()).map((row) => [row.id, row]));
  return async () => {
    const all = (await read()).filter((row) => (before.get(row.id) ?? row).relfilenode !== row.relfilenode);
    const names = (rows: typeof all) => [...new Set(rows.map(({ relname }) => String(relname)))].sort();
    return { all: names(all), retyped: names(all.filter(({ id, type }) => before.get(id)?.type !== type)) };
  };
}

/** All that was made on the way and is still there, and what is yet to be validated. */
export async function leftovers(db: Client): Promise<string[]> {
  const rows = await db.query(`SELECT kind || ' ' || name AS found FROM (
      SELECT 'relation', relname FROM pg_class UNION ALL SELECT 'function', proname FROM pg_proc WHERE oid >= 16384
      UNION ALL SELECT 'type', typname FROM pg_type UNION ALL SELECT 'trigger', tgname FROM pg_trigger
      UNION ALL SELECT 'constraint', conname FROM pg_constraint
      UNION ALL SELECT 'column', attname FROM pg_attribute WHERE attrelid >= 16384) made (kind, name)
    WHERE name ~ 'hope_db_(shadow|trial)'
    UNION ALL SELECT 'unvalidated ' || conname FROM pg_constraint WHERE NOT convalidated`);
  return rows.map(({ found }) => String(found));
}
