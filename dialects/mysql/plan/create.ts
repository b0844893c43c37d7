import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { inComputingOrder } from '../sql/column-order.js';
import { checkSql, columnSql, commentSql } from '../sql/ddl.js';
import { allIndexes, asCreated, foreignKeySql, hasLiveColumn, indexSql, liveColumnSql } from '../sql/keys.js';
import { foldName, qualify, quote, quoteAll, tableOptions } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { addKeysStep, addUnchecked, mustBeAddedInPlace, refersToConnectedDatabase } from './keys/foreign-keys.js';
import { nameKey } from './rename.js';
import { hasTable, selectIf } from './steps.js';

export function createDatabases(planning: Planning): Step[] {
  const { transition } = planning;
  const objects = [
    ...transition.created.map(({ table }) => table),
    ...transition.altered.filter((edit) => planning.changesDatabase(edit)).map(({ after }) => after),
    ...transition.createdViews.flatMap(({ view, replaces }) =>
      replaces && nameKey(replaces.name) === nameKey(view.name) ? [] : view,
    ),
  ];
  const schemas = new Set(objects.flatMap(({ name }) => foldName(name).schema ?? []));
  return [...schemas].map((name) => ({ sql: `CREATE DATABASE IF NOT EXISTS ${quote(name)} CHARACTER SET utf8mb4` }));
}

/** The tables that start empty. A foreign key around a cycle waits until its target is there. */
export function createTables(planning: Planning): Step[] {
  const tables = planning.transition.created.flatMap(({ table, filledFrom }) => (filledFrom ? [] : table));
  const missing = new Set(tables.map(({ name }) => keyOf(name)));
  const laterKeys: Step[] = [];
  const creating = tables.map((table) => {
    missing.delete(keyOf(table.name));
    const inPlace = table.foreignKeys.filter((key) => mustBeAddedInPlace(table, key, planning));
    const others = table.foreignKeys.filter((key) => !inPlace.includes(key));
    const late = others.filter((key) => missing.has(keyOf(key.target)) || refersToConnectedDatabase(table, key));
    if (late.length > 0) laterKeys.push(addKeysStep(table, late, planning.variant));
    laterKeys.push(...addUnchecked(table, inPlace, planning.variant));
    const foreignKeys = others.filter((key) => !late.includes(key));
    return createTable(table, table.name, foreignKeys, planning);
  });
  return [...creating, ...laterKeys];
}

/** Creates `table` as `name`, which may be temporary, with those of its foreign keys that can be made by now. */
export function createTable(table: Table, name: ObjectName, keys: readonly ForeignKey[], planning: Planning): Step {
  const { name: subject, comment, columns, primaryKey, indexes, checks = [], collation, ...others } = table;
  // `keys` stand for `foreignKeys`, and the others mean nothing to MySQL's DDL. Every primary key is PRIMARY.
  const { foreignKeys, primaryKeyName, entity, secondary, scripts, rowLevelSecurity, distribution, ...rest } = others;
  rest satisfies NothingLeft;
  const { variant } = planning;
  const parts = [
    ...inComputingOrder(columns).map(
      (column) => `${quote(column.name)} ${columnSql(column, planning.columnContext(table, column))}`,
    ),
    ...(hasLiveColumn(table) ? [liveColumnSql(table)] : []),
    ...(primaryKey.length > 0 ? [`PRIMARY KEY (${quoteAll(primaryKey)})`] : []),
    ...allIndexes(table, variant).map(indexSql),
    ...keys.map((key) => foreignKeySql(asCreated(key, variant))),
    ...checks.map((check) => checkSql(check, variant)),
  ];
  const options = tableOptions(collation ?? variant.collation) + (comment ? ` ${commentSql(comment)}` : '');
  const sql = `CREATE TABLE ${qualify(name)} (\n  ${parts.join(',\n  ')}\n)${options}`;
  return { sql, subject, doneIf: selectIf(hasTable(name)) };
}
