import type { Connection } from '../../../dialects/api/connection.js';
import type { SqlSyntax } from '../../../dialects/api/dialect.js';
import type { Transition } from '../../diff/transition/transition.js';
import { linkToPrimary, sameName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { type StoredName, StoredNames, storedNameKey, storedNamesTable } from '../../model/stored-names.js';
import { otherLedgerNames } from '../ledger/others.js';

const lastRead = new WeakMap<Connection, StoredNames>();

export async function readStoredNames(connection: Connection): Promise<StoredNames> {
  const { sql } = connection.dialect;
  const rows = (await connection.hasTable(storedNamesTable))
    ? await connection.query(`SELECT declared, spelling FROM ${tableIn(sql)}`)
    : [];
  const cells = rows.map(({ declared, spelling }) => [declared, spelling]);
  const storedNames = StoredNames.fromRows(cells, sql.fold);
  lastRead.set(connection, storedNames);
  return storedNames;
}

/** Only `baseline` changes the stored names of tables and views, so one reading serves a whole run. */
export async function resolveStoredNames(connection: Connection, names: readonly ObjectName[]): Promise<ObjectName[]> {
  const storedNames = lastRead.get(connection) ?? (await readStoredNames(connection));
  return names.map((name) => storedNames.object(name));
}

/** Replaces what was recorded before, for `own` only if other ledgers share the table. A database whose names are all as declared gets no table for them. */
export async function recordStoredNames(
  connection: Connection,
  entries: ReadonlyMap<string, StoredName>,
  own: readonly ObjectName[] = [],
): Promise<void> {
  if (entries.size === 0 && !(await connection.hasTable(storedNamesTable))) return;
  const { sql } = connection.dialect;
  const [key, text] = [sql.type({ name: 'VARCHAR', length: 255 }), sql.type({ name: 'CLOB' })];
  const columns = `declared ${key} NOT NULL PRIMARY KEY, spelling ${text} NOT NULL`;
  await connection.execute([`CREATE TABLE IF NOT EXISTS ${tableIn(sql)} (${columns})${sql.tableOptions}`]);
  const inserts = [...entries].map(([declared, stored]) => insertSql(declared, stored, sql));
  const keys = new Set([...own.map(storedNameKey), ...entries.keys()]);
  const isShared = (await otherLedgerNames(connection)).length > 0;
  const conditions = isShared ? [...keys].map((key) => ` WHERE declared = ${sql.text(key)}`) : [''];
  const deletes = conditions.map((where) => `DELETE FROM ${tableIn(sql)}${where}`);
  await connection.transaction(() => connection.execute([...deletes, ...inserts]));
  lastRead.delete(connection);
}

/** A renamed table keeps its columns' stored names, and a secondary table's key takes those of its primary table. */
export function carriedStoredNames(
  { created, altered }: Transition,
  storedNames: StoredNames,
): Map<string, StoredName> {
  const carried = new Map<string, StoredName>();
  const current = (name: ObjectName): StoredName =>
    carried.get(storedNameKey(name)) ?? storedNames.of(name) ?? { columns: [] };
  const carry = (to: ObjectName, columns: StoredName['columns']): void => {
    if (JSON.stringify(columns.toSorted()) === JSON.stringify(current(to).columns.toSorted())) return;
    carried.set(storedNameKey(to), { ...current(to), columns });
  };
  if (storedNames.isEmpty) return carried;

  for (const { before, after } of altered.filter((edit) => !sameName(edit.before.name, edit.after.name))) {
    carry(after.name, storedNames.of(before.name)?.columns ?? []);
  }
  for (const table of [...created.map((one) => one.table), ...altered.map((edit) => edit.after)]) {
    const link = linkToPrimary(table);
    if (!link) continue;
    const key = current(link.target).columns.filter(([name]) => link.columns.includes(name));
    carry(table.name, [...key, ...current(table.name).columns.filter(([name]) => !link.columns.includes(name))]);
  }
  return carried;
}

export function saveStoredNamesSql(entries: ReadonlyMap<string, StoredName>, sql: SqlSyntax): string[] {
  return [...entries].flatMap(([declared, stored]) => [
    `DELETE FROM ${tableIn(sql)} WHERE declared = ${sql.text(declared)}`,
    insertSql(declared, stored, sql),
  ]);
}

function insertSql(declared: string, stored: StoredName, sql: SqlSyntax): string {
  return `INSERT INTO ${tableIn(sql)} VALUES (${sql.text(declared)}, ${sql.text(JSON.stringify(stored))})`;
}

function tableIn(sql: SqlSyntax): string {
  return sql.qualify({ name: storedNamesTable });
}
