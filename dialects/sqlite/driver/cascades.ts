import type { Database } from 'better-sqlite3';
import { type ReportedForeignKey, writesChildRows } from '../introspect/foreign-key-graph.js';
import { quote, quoteAll } from '../sql/syntax.js';
import { run } from './client.js';

interface ReferentialAction {
  readonly queue: string;
  readonly setUp: readonly string[];
  readonly apply: string;
}

/**
 * Runs `work`, and then the ON DELETE and ON UPDATE actions that SQLite leaves out while foreign keys are off.
 * Temporary triggers only queue the keys: a trigger that deleted rows would not fire again for a self-reference.
 */
export function withCascades<Result>(
  db: Database,
  foreignKeys: readonly ReportedForeignKey[],
  work: () => Result,
): Result {
  const actions = foreignKeys
    .filter((key) => key.parentColumns.length === key.columns.length)
    .flatMap((key, at) => [
      ...(writesChildRows(key.onDelete) ? [action(db, key, 'DELETE', `hope_db_deleted_${at}`)] : []),
      ...(writesChildRows(key.onUpdate) ? [action(db, key, 'UPDATE', `hope_db_updated_${at}`)] : []),
    ]);
  try {
    for (const sql of actions.flatMap(({ setUp }) => setUp)) run(db, sql);
    const result = work();
    while (actions.some((pending) => applyQueued(db, pending)));
    return result;
  } finally {
    for (const { queue } of actions) {
      run(db, `DROP TRIGGER IF EXISTS temp.${queue}_trigger`);
      run(db, `DROP TABLE IF EXISTS temp.${queue}`);
    }
  }
}

function applyQueued(db: Database, { queue, apply }: ReferentialAction): boolean {
  const last = run<{ last: number | null }>(db, `SELECT max(rowid) AS last FROM ${queue}`)[0]?.last;
  if (!last) return false;
  run(db, apply, [last]);
  run(db, `DELETE FROM ${queue} WHERE rowid <= ?`, [last]);
  return true;
}

function action(db: Database, key: ReportedForeignKey, event: 'DELETE' | 'UPDATE', queue: string): ReferentialAction {
  const [child, columns] = [`main.${quote(key.child)}`, key.columns];
  const [oldKey, newKey] = [columns.map((_, at) => `hope_db_old_${at}`), columns.map((_, at) => `hope_db_new_${at}`)];
  const keyOf = (row: string): string => key.parentColumns.map((name) => `${row}.${quote(name)}`).join(', ');
  const when = event === 'UPDATE' ? `WHEN (${keyOf('OLD')}) IS NOT (${keyOf('NEW')})` : '';
  // The queue has the parent's affinities, under which the key 5 is also a child's '5'.
  const copies = [oldKey, newKey].flatMap((names) =>
    key.parentColumns.map((name, at) => `${quote(name)} AS ${names[at]}`),
  );
  const setUp = [
    `CREATE TEMP TABLE ${queue} AS SELECT ${copies.join(', ')} FROM main.${quote(key.parent)} WHERE FALSE`,
    `CREATE TEMP TRIGGER ${queue}_trigger AFTER ${event} ON main.${quote(key.parent)} ${when} BEGIN ` +
      `INSERT INTO ${queue} VALUES (${keyOf('OLD')}, ${keyOf(event === 'UPDATE' ? 'NEW' : 'OLD')}); END`,
  ];

  const kind = event === 'DELETE' ? key.onDelete : key.onUpdate;
  const queued = `SELECT ${oldKey.join(', ')} FROM ${queue} WHERE rowid <= ?`;
  if (kind === 'CASCADE' && event === 'DELETE') {
    return { queue, setUp, apply: `DELETE FROM ${child} WHERE (${quoteAll(columns)}) IN (${queued})` };
  }
  const values =
    kind === 'CASCADE' ? newKey : columns.map((name) => (kind === 'SET NULL' ? 'NULL' : defaultOf(db, key, name)));
  const apply =
    `UPDATE ${child} SET (${quoteAll(columns)}) = (${values.join(', ')}) FROM ${queue} ` +
    `WHERE ${queue}.rowid <= ? AND (${quoteAll(columns)}) = (${oldKey.join(', ')})`;
  return { queue, setUp, apply };
}

function defaultOf(db: Database, { child }: ReportedForeignKey, column: string): string {
  const sql = `SELECT dflt_value AS value FROM pragma_table_info(?, 'main') WHERE name = ? COLLATE NOCASE`;
  return `(${run<{ value: string | null }>(db, sql, [child, column])[0]?.value ?? 'NULL'})`;
}
