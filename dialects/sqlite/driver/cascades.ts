import type { Database } from 'better-sqlite3';
import { acts, type Link } from '../introspect/foreign-key-graph.js';
import { quote, quoteAll } from '../sql/syntax.js';
import { run } from './client.js';

interface Action {
  readonly queue: string;
  readonly setUp: readonly string[];
  readonly apply: string;
}

/**
 * Runs `work`, and then the ON DELETE and ON UPDATE actions that SQLite leaves out while foreign keys are off.
 * Temporary triggers only note the keys, because a trigger that did the deleting would not fire itself down a tree.
 */
export function withCascades<Result>(db: Database, links: readonly Link[], work: () => Result): Result {
  const actions = links
    .filter((link) => link.parentColumns.length === link.columns.length)
    .flatMap((link, at) => [
      ...(acts(link.onDelete) ? [action(db, link, 'DELETE', `hope_db_deleted_${at}`)] : []),
      ...(acts(link.onUpdate) ? [action(db, link, 'UPDATE', `hope_db_updated_${at}`)] : []),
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

function applyQueued(db: Database, { queue, apply }: Action): boolean {
  const last = run<{ last: number | null }>(db, `SELECT max(rowid) AS last FROM ${queue}`)[0]?.last;
  if (!last) return false;
  run(db, apply, [last]);
  run(db, `DELETE FROM ${queue} WHERE rowid <= ?`, [last]);
  return true;
}

function action(db: Database, link: Link, event: 'DELETE' | 'UPDATE', queue: string): Action {
  const [child, columns] = [`main.${quote(link.child)}`, link.columns];
  const [oldKey, newKey] = [columns.map((_, at) => `hope_db_old_${at}`), columns.map((_, at) => `hope_db_new_${at}`)];
  const keyOf = (row: string): string => link.parentColumns.map((name) => `${row}.${quote(name)}`).join(', ');
  const when = event === 'UPDATE' ? `WHEN (${keyOf('OLD')}) IS NOT (${keyOf('NEW')})` : '';
  const setUp = [
    `CREATE TEMP TABLE ${queue} (${[...oldKey, ...newKey].join(', ')})`,
    `CREATE TEMP TRIGGER ${queue}_trigger AFTER ${event} ON main.${quote(link.parent)} ${when} BEGIN ` +
      `INSERT INTO ${queue} VALUES (${keyOf('OLD')}, ${keyOf(event === 'UPDATE' ? 'NEW' : 'OLD')}); END`,
  ];

  const kind = event === 'DELETE' ? link.onDelete : link.onUpdate;
  const queued = `SELECT ${oldKey.join(', ')} FROM ${queue} WHERE rowid <= ?`;
  if (kind === 'CASCADE' && event === 'DELETE') {
    return { queue, setUp, apply: `DELETE FROM ${child} WHERE (${quoteAll(columns)}) IN (${queued})` };
  }
  const values =
    kind === 'CASCADE' ? newKey : columns.map((name) => (kind === 'SET NULL' ? 'NULL' : defaultOf(db, link, name)));
  const apply =
    `UPDATE ${child} SET (${quoteAll(columns)}) = (${values.join(', ')}) FROM ${queue} ` +
    `WHERE ${queue}.rowid <= ? AND (${quoteAll(columns)}) = (${oldKey.join(', ')})`;
  return { queue, setUp, apply };
}

function defaultOf(db: Database, { child }: Link, column: string): string {
  const sql = `SELECT dflt_value AS value FROM pragma_table_info(?, 'main') WHERE name = ? COLLATE NOCASE`;
  return `(${run<{ value: string | null }>(db, sql, [child, column])[0]?.value ?? 'NULL'})`;
}
