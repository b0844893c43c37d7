import { groupBy } from '../../../src/group-by.js';
import type { ForeignKeyViolation, Session, Statement } from '../../api/runtime.js';

type Run = Session['run'];

/** SQLite's error names no foreign key. So the statement runs again with the keys deferred, to see which it breaks. */
export async function findViolation(
  run: Run,
  tables: readonly string[],
  statement: Statement | undefined,
): Promise<ForeignKeyViolation | undefined> {
  const keys: ForeignKey[] = [];
  for (const table of tables) keys.push(...(await foreignKeysOf(run, table)));
  // The search reads whole tables, which an insert into a table with one key can do without.
  if (keys.length === 1 && statement?.sql.startsWith('insert')) return keys[0]?.violation;

  await run({ sql: 'savepoint hope_db_violation' });
  if (statement) await runUnchecked(run, statement);
  const broken = await danglingRows(run, keys);
  await run({ sql: 'rollback to hope_db_violation' });
  if (broken.size <= 1 || !statement) return [...broken.keys()][0]?.violation;

  // Some rows were written while foreign keys were off, and dangled already.
  const before = await danglingRows(run, [...broken.keys()]);
  return [...broken].find(([key, count]) => count > (before.get(key) ?? 0))?.[0].violation;
}

interface ForeignKey {
  readonly table: string;
  readonly id: string;
  readonly violation: ForeignKeyViolation;
}

async function foreignKeysOf(run: Run, table: string): Promise<ForeignKey[]> {
  const sql = 'select id, "from" from pragma_foreign_key_list(?) order by id, seq';
  const { rows } = await run({ sql, parameters: [table] });
  return [...groupBy(rows, ([id]) => String(id))].map(([id, parts]) => ({
    table,
    id,
    violation: { kind: 'foreignKey', table, columns: parts.map(([, column]) => String(column)) },
  }));
}

async function runUnchecked(run: Run, statement: Statement): Promise<void> {
  const wasDeferring = Number((await run({ sql: 'pragma defer_foreign_keys' })).rows[0]?.[0]) === 1;
  await run({ sql: 'pragma defer_foreign_keys = on' });
  try {
    await run(statement);
  } finally {
    // This forgets the transaction's count of broken keys, which rolling back to the savepoint then restores.
    if (!wasDeferring) await run({ sql: 'pragma defer_foreign_keys = off' });
  }
}

/** How many rows lead nowhere, for each of the keys that has any. */
async function danglingRows(run: Run, keys: readonly ForeignKey[]): Promise<Map<ForeignKey, number>> {
  const counts = new Map<ForeignKey, number>();
  for (const [table, ofTable] of groupBy(keys, (key) => key.table)) {
    const sql = 'select fkid, count(*) from pragma_foreign_key_check(?) group by fkid';
    for (const [id, count] of (await run({ sql, parameters: [table] })).rows) {
      const key = ofTable.find((one) => one.id === String(id));
      if (key) counts.set(key, Number(count));
    }
  }
  return counts;
}
