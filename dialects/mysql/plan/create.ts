import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { columnSql, commentSql } from '../sql/ddl.js';
import { foreignKeySql, hasLiveColumn, indexSql, liveColumnSql, supportingIndexes } from '../sql/keys.js';
import { foldName, qualify, quote, quoteAll } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { instant } from './cost.js';
import { hasForeignKey, hasTable, once } from './done-if.js';
import { addForeignKeysSql, leadsHome } from './foreign-keys.js';

/** Equal for names that some server confuses. */
export function nameKey(name: ObjectName): string {
  return keyOf(foldName(name)).toLowerCase();
}

export function createDatabases({ transition }: Planning): Step[] {
  const moved = transition.altered.filter(
    ({ before, after }) => foldName(before.name).schema !== foldName(after.name).schema,
  );
  const objects = [
    ...transition.created.map(({ table }) => table),
    ...moved.map(({ after }) => after),
    ...transition.createdViews.flatMap(({ view, replaces }) =>
      replaces && nameKey(replaces.name) === nameKey(view.name) ? [] : view,
    ),
  ];
  const schemas = new Set(objects.flatMap(({ name }) => foldName(name).schema ?? []));
  return [...schemas].map((name) => ({ sql: `CREATE DATABASE IF NOT EXISTS ${quote(name)} CHARACTER SET utf8mb4` }));
}

export function dropTables({ transition }: Planning): Step[] {
  return transition.dropped.map(({ name }) => ({ sql: `DROP TABLE IF EXISTS ${qualify(name)}`, subject: name }));
}

export function renameTables({ transition }: Planning, others: readonly Rename<ObjectName>[]): Step[] {
  const renames = [
    ...transition.altered.map(({ before, after }) => ({ from: before.name, to: after.name })),
    ...others,
  ].filter(({ from, to }) => qualify(from) !== qualify(to));
  const parked = new Map<ObjectName, ObjectName>();
  const park = (from: ObjectName, count: number): ObjectName => {
    const name = { ...from, name: `hope_db_renamed_${count}` };
    parked.set(name, renames.find((rename) => rename.from === from)?.to ?? from);
    return name;
  };
  return orderRenames(renames, nameKey, park).map(({ from, to }) => ({
    sql: `RENAME TABLE ${qualify(from)} TO ${qualify(to)}`,
    subject: parked.get(to) ?? to,
    doneIf: once(`NOT ${hasTable(from)}`),
    cost: instant,
  }));
}

/** The tables that start empty. A foreign key around a cycle waits until its target is there. */
export function createTables(planning: Planning): Step[] {
  const tables = planning.transition.created.flatMap(({ table, filledFrom }) => (filledFrom ? [] : table));
  const missing = new Set(tables.map(({ name }) => keyOf(name)));
  const closing: Step[] = [];
  const creating = tables.map((table) => {
    missing.delete(keyOf(table.name));
    const late = table.foreignKeys.filter((key) => missing.has(keyOf(key.target)) || leadsHome(table, key));
    if (late[0]) {
      closing.push({
        sql: addForeignKeysSql(table, late, '', planning.flavor),
        subject: table.name,
        doneIf: once(hasForeignKey(table.name, late[0].name)),
      });
    }
    return createTable(
      table,
      table.name,
      table.foreignKeys.filter((key) => !late.includes(key)),
      planning,
    );
  });
  return [...creating, ...closing];
}

export function createTable(
  table: Table,
  name: ObjectName,
  foreignKeys: readonly ForeignKey[],
  planning: Planning,
): Step {
  const { flavor, dialect } = planning;
  const parts = [
    ...table.columns.map((column) => {
      const setting = {
        flavor,
        table: table.name,
        collation: planning.collationOf(table, column),
        type: planning.borrowedType(table, column),
      };
      return `${quote(column.name)} ${columnSql(column, setting)}`;
    }),
    ...(hasLiveColumn(table) ? [liveColumnSql(table)] : []),
    ...(table.primaryKey.length > 0 ? [`PRIMARY KEY (${quoteAll(table.primaryKey)})`] : []),
    ...[...table.indexes, ...supportingIndexes(table)].map(indexSql),
    ...foreignKeys.map((key) => foreignKeySql(key)),
  ];
  const options = dialect.sql.tableOptions + (table.comment ? ` ${commentSql(table.comment)}` : '');
  return {
    sql: `CREATE TABLE ${qualify(name)} (\n  ${parts.join(',\n  ')}\n)${options}`,
    subject: table.name,
    doneIf: once(hasTable(name)),
  };
}
