import type { Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql } from '../sql/keys.js';
import { foldName, qualify, quote, text } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { changesDatabase } from './alter-plan.js';
import { needsForeignKeysDropped } from './columns.js';
import type { Planning } from './context.js';
import { instant, onlineScan } from './cost.js';
import { alterStep, hasForeignKey, selectIf } from './steps.js';

export function dropForeignKeys(planning: Planning): Step[] {
  const { altered, dropped } = planning.transition;
  const droppedEarlier = new Set<string>();
  return [
    ...altered.flatMap((edit) => {
      const keys = [...edit.foreignKeys.dropped, ...recreatedKeys(edit, planning).map(({ before }) => before)];
      return dropKeys(edit.before, keys, edit.after.name, planning);
    }),
    // Around a cycle, a table is dropped before one that refers to it.
    ...dropped.flatMap((table) => {
      const keys = table.foreignKeys.filter(({ target }) => droppedEarlier.has(keyOf(target)));
      droppedEarlier.add(keyOf(table.name));
      return dropKeys(table, keys, table.name, planning);
    }),
  ];
}

export function addForeignKeys(planning: Planning): Step[] {
  const { altered, created } = planning.transition;
  return [
    ...altered.flatMap((edit) => {
      const keys = [...edit.foreignKeys.added, ...recreatedKeys(edit, planning).map(({ after }) => after)];
      return addKeys(edit.after, keys, planning);
    }),
    ...created.flatMap(({ table, filledFrom }) => (filledFrom ? addKeys(table, table.foreignKeys, planning) : [])),
  ];
}

/** The keys that stay, but must be dropped and added again: none can be renamed, nor its columns redefined. */
function recreatedKeys(edit: TableEdit, planning: Planning): Pair<ForeignKey>[] {
  const changesColumns = (table: TableEdit | undefined, columns: readonly string[]): boolean =>
    table?.columns.kept.some(
      (pair) => columns.includes(pair.before.name) && needsForeignKeysDropped(pair, planning.variant),
    ) ?? false;
  return edit.foreignKeys.kept.filter(({ before, after }) => {
    // A foreign key whose `cascade` changes is not among the kept.
    const { name, columns, target, targetColumns, cascade, ...rest } = before;
    rest satisfies NothingLeft;
    return (
      name !== after.name ||
      changesDatabase(edit) ||
      changesColumns(edit, columns) ||
      changesColumns(planning.editOf(target), targetColumns)
    );
  });
}

function dropKeys(table: Table, keys: readonly ForeignKey[], subject: ObjectName, { catalog }: Planning): Step[] {
  const names = [...new Set(keys.flatMap((key) => catalog?.foreignKeys(table, key) ?? key).map(({ name }) => name))];
  if (names[0] === undefined) return [];
  const clauses = names.map((name) => `DROP FOREIGN KEY ${quote(name)}`);
  return [{ ...alterStep(table.name, clauses, `NOT ${hasForeignKey(table.name, names[0])}`), subject }];
}

/**
 * The server checks a new foreign key by copying the table, with writers locked out. So the key is added unchecked,
 * which guards every write from then on, and the existing rows are then verified by a SELECT that takes no lock.
 */
function addKeys(table: Table, keys: readonly ForeignKey[], { variant }: Planning): Step[] {
  if (!keys[0]) return [];
  const subject = table.name;
  const prefix = variant.hasSetStatement ? 'SET STATEMENT foreign_key_checks = 0 FOR ' : '';
  const sql = addForeignKeysSql(table, keys, prefix, variant);
  const add: Step = { sql, subject, doneIf: selectIf(hasForeignKey(subject, keys[0].name)), cost: instant };
  return [
    ...(prefix ? [add] : [{ sql: 'SET foreign_key_checks = 0' }, add, { sql: 'SET foreign_key_checks = 1' }]),
    ...keys.map((key): Step => ({ sql: failOnOrphans(table, key), subject, cost: onlineScan })),
  ];
}

/** Whether a key leads from another database to the connected one, whose name a plan does not know. */
export function refersToConnectedDatabase(table: Table, key: ForeignKey): boolean {
  return foldName(table.name).schema !== undefined && foldName(key.target).schema === undefined;
}

export function addForeignKeysSql(
  table: Table,
  keys: readonly ForeignKey[],
  prefix: string,
  variant: MysqlVariant,
): string {
  // The server looks for an unqualified target in the referring table's database. A NUL, which no name can hold, marks
  // where the connected database's name must go.
  const clauses = keys.map((key) => `ADD ${foreignKeySql(key, refersToConnectedDatabase(table, key) ? '\0.' : '')}`);
  const sql = prefix + alterSql(table.name, clauses);
  const toConnected = keys.find((key) => refersToConnectedDatabase(table, key));
  if (!toConnected) return sql;
  if (variant.hasExecuteImmediate) {
    return `EXECUTE IMMEDIATE CONCAT(${sql.split('\0').map(text).join(", '`', REPLACE(DATABASE(), '`', '``'), '`', ")})`;
  }
  throw new HopeDbError(
    `on ${variant.title}, ${displayName(table.name)} cannot refer to ${displayName(toConnected.target)}, which names no database`,
    { hint: `set "schema" on the table ${displayName(toConnected.target)} too` },
  );
}

/** A subquery that gives two rows is the one error that a plain SELECT can raise at will on both MySQL and MariaDB. */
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
