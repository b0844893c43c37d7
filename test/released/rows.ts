import { catalogOf } from '../support/catalog.js';
import type { Client, Row } from '../support/clients.js';

export type Rows = Record<string, Row[]>;

/** The rows of every table and view but those of migration runners, as the driver gives them, with bytes in hex. */
export async function rowsOf(db: Client): Promise<Rows> {
  const { tables, views } = await catalogOf(db);
  const rows: Rows = {};
  for (const { table, type } of [...tables, ...views]) {
    const name = String(table);
    if (type === 'SEQUENCE' || /^(knex_|kysely_|databasechangelog)/i.test(name)) continue;
    const found = await db.query(`SELECT * FROM "${name.replace('.', '"."')}"`);
    rows[name] = found
      .map((row) =>
        JSON.stringify(
          Object.fromEntries(
            Object.keys(row)
              .sort()
              .map((key) => [key, plain(row[key])]),
          ),
        ),
      )
      .sort()
      .map((text) => JSON.parse(text));
  }
  return rows;
}

function plain(value: unknown): unknown {
  return value instanceof Uint8Array ? `0x${Buffer.from(value).toString('hex')}` : value;
}
