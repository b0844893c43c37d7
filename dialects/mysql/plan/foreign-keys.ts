import type { Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql } from '../sql/keys.js';
import { foldName, qualify, quote, text } from '../sql/syntax.js';
import type { Flavor } from '../variant.js';
import { disturbsKeys } from './columns.js';
import type { Planning } from './context.js';
import { instant } from './cost.js';
import { hasForeignKey, once } from './done-if.js';

export function dropForeignKeys(planning: Planning): Step[] {
  const { altered, dropped } = planning.transition;
  const gone = new Set<string>();
  return [
    ...altered.flatMap((edit) => {
      const keys = [...edit.foreignKeys.dropped, ...detached(edit, planning).map(({ before }) => before)];
      return dropKeys(edit.before, keys, edit.after.name, planning);
    }),
    // Around a cycle, a table is dropped before one that refers to it.
    ...dropped.flatMap((table) => {
      const keys = table.foreignKeys.filter(({ target }) => gone.has(keyOf(target)));
      gone.add(keyOf(table.name));
      return dropKeys(table, keys, table.name, planning);
    }),
  ];
}

export function addForeignKeys(planning: Planning): Step[] {
  const { altered, created } = planning.transition;
  return [
    ...altered.flatMap((edit) => {
      const keys = [...edit.foreignKeys.added, ...detached(edit, planning).map(({ after }) => after)];
      return addKeys(edit.after, keys, planning);
    }),
    ...created.flatMap(({ table, filledFrom }) => (filledFrom ? addKeys(table, table.foreignKeys, planning) : [])),
  ];
}

/** The keys that stay, but must be dropped and added again: none can be renamed, nor its columns redefined. */
function detached(edit: TableEdit, planning: Planning): Pair<ForeignKey>[] {
  const disturbs = (table: TableEdit | undefined, columns: readonly string[]): boolean =>
    table?.columns.kept.some((pair) => columns.includes(pair.before.name) && disturbsKeys(pair, planning.flavor)) ??
    false;
  return edit.foreignKeys.kept.filter(
    ({ before, after }) =>
      before.name !== after.name ||
      foldName(edit.before.name).schema !== foldName(edit.after.name).schema ||
      disturbs(edit, before.columns) ||
      disturbs(planning.editOf(before.target), before.targetColumns),
  );
}

function dropKeys(table: Table, keys: readonly ForeignKey[], subject: ObjectName, { live }: Planning): Step[] {
  const names = [...new Set(keys.flatMap((key) => live?.foreignKeys(table, key) ?? key).map(({ name }) => name))];
  if (names[0] === undefined) return [];
  const clauses = names.map((name) => `DROP FOREIGN KEY ${quote(name)}`);
  const doneIf = once(`NOT ${hasForeignKey(table.name, names[0])}`);
  return [{ sql: alterSql(table.name, clauses), subject, doneIf, cost: instant }];
}

/**
 * The server checks a new foreign key by copying the table, with writers locked out. So the key is added unchecked,
 * which guards every write from then on, and the rows before it are read afterwards without a lock.
 */
function addKeys(table: Table, keys: readonly ForeignKey[], { flavor }: Planning): Step[] {
  if (!keys[0]) return [];
  const subject = table.name;
  const sql = addForeignKeysSql(
    table,
    keys,
    flavor.name === 'mariadb' ? 'SET STATEMENT foreign_key_checks = 0 FOR ' : '',
    flavor,
  );
  const add: Step = { sql, subject, doneIf: once(hasForeignKey(subject, keys[0].name)), cost: instant };
  const unchecked: Step[] =
    flavor.name === 'mariadb'
      ? [add]
      : [{ sql: 'SET foreign_key_checks = 0' }, add, { sql: 'SET foreign_key_checks = 1' }];
  return [
    ...unchecked,
    ...keys.map(
      (key): Step => ({ sql: failOnOrphans(table, key), subject, cost: { work: 'scan', blocks: 'nothing' } }),
    ),
  ];
}

/** Whether a key leads from another database to the connected one, whose name a plan does not know. */
export function leadsHome(table: Table, key: ForeignKey): boolean {
  return foldName(table.name).schema !== undefined && foldName(key.target).schema === undefined;
}

export function addForeignKeysSql(table: Table, keys: readonly ForeignKey[], prefix: string, flavor: Flavor): string {
  // The server looks for a bare target in the database of the table that refers to it. No name can hold a NUL.
  const clauses = keys.map(
    (key) => `ADD ${foreignKeySql(key, (leadsHome(table, key) ? '\0.' : '') + qualify(key.target))}`,
  );
  const sql = prefix + alterSql(table.name, clauses);
  const homeward = keys.find((key) => leadsHome(table, key));
  if (!homeward) return sql;
  if (flavor.name === 'mariadb') {
    return `EXECUTE IMMEDIATE CONCAT(${sql.split('\0').map(text).join(", '`', REPLACE(DATABASE(), '`', '``'), '`', ")})`;
  }
  throw new HopeDbError(
    `on MySQL, ${displayName(table.name)} cannot refer to ${displayName(homeward.target)}, which names no database`,
    { hint: `set "schema" on the table ${displayName(homeward.target)} too` },
  );
}

/** A subquery that gives two rows is the one error that a plain SELECT can raise at will on both engines. */
function failOnOrphans(table: Table, key: ForeignKey): string {
  const values = key.columns.map((name) => `child.${quote(name)}`);
  const match = key.targetColumns.map((name, position) => `parent.${quote(name)} = ${values[position]}`);
  const label = `fails if a row refers to none of ${displayName(key.target)}`.replace(/[^\w .]/g, '_').slice(0, 200);
  return [
    `SELECT (SELECT ${values[0]} UNION ALL SELECT ${values[0]}) AS ${quote(label)}`,
    `FROM ${qualify(table.name)} AS child WHERE ${values.map((value) => `${value} IS NOT NULL`).join(' AND ')}`,
    `AND NOT EXISTS (SELECT 1 FROM ${qualify(key.target)} AS parent WHERE ${match.join(' AND ')})`,
  ].join('\n');
}
