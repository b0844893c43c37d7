import type { TableEdit, Transition } from '../../src/diff/transition/transition.js';
import { HopeDbError } from '../../src/errors.js';
import { usesDbOptions } from '../../src/model/column.js';
import { familyOf } from '../../src/model/column-type.js';
import type { Column, Index, Table } from '../../src/model/schema.js';
import type { Dialect } from '../api/dialect.js';
import { alterSql } from '../mysql/sql/ddl.js';
import { indexSql } from '../mysql/sql/keys.js';
import * as pg from '../postgres/sql/ddl.js';
import { identityName, primaryKeyName } from '../postgres/sql/names.js';
import { ChangeTypes, keyIsInColumnOrder } from './change-types.js';
import type { Element } from './element.js';

/** A statement that a plan may hold, and the changes for which Liquibase does exactly the same. */
type Replacement = readonly [sql: string, changes: () => Element[]];

/**
 * Liquibase's change types for the statements of an engine's plan, by their SQL. Any other statement stays SQL.
 *
 * A Step does not say what it does, so this writes each statement that the transitions could lead to, with the engine's
 * own DDL functions. That is safe because only identical text is replaced, in its place in the plan: a statement that
 * the planner combined or worded otherwise matches nothing. And an attribute that enters the DDL cannot be lost in the
 * replacement, because `ChangeTypes` does not compile until it expresses or refuses that attribute.
 */
export function changesBySql(transitions: readonly Transition[], dialect: Dialect): Map<string, Element[]> {
  const found = new Map<string, Element[]>();
  const changes = new ChangeTypes(dialect.sql);
  for (const [sql, build] of transitions.flatMap((transition) => candidates(transition, dialect, changes))) {
    try {
      found.set(sql, build());
    } catch (error) {
      // Liquibase cannot express it, so it stays SQL.
      if (!(error instanceof HopeDbError)) throw error;
    }
  }
  return found;
}

function candidates(transition: Transition, dialect: Dialect, changes: ChangeTypes): Replacement[] {
  const { created, dropped, altered } = transition;
  switch (dialect.name) {
    case 'postgres':
      return [
        ...created.flatMap(({ table }) => postgresTable(table, dialect, changes)),
        ...dropped.map(
          ({ name }): Replacement => [`DROP TABLE ${dialect.sql.qualify(name)}`, () => [changes.dropTable(name)]],
        ),
        ...altered.flatMap((edit) => postgresEdit(edit, dialect, changes)),
      ];
    // Liquibase cannot give a table its collation, and its column changes reset whatever they do not restate.
    case 'mysql':
    case 'mariadb':
      return altered.flatMap((edit) => mysqlEdit(edit, dialect, changes));
    // Liquibase rebuilds SQLite tables in a way of its own, which loses constraints.
    case 'sqlite':
      return [];
  }
}

function postgresTable(table: Table, dialect: Dialect, changes: ChangeTypes): Replacement[] {
  const { name, columns, foreignKeys } = table;
  const indexes = postgresIndexes(table, table.indexes, changes);
  if (!keyIsInColumnOrder(table) || !columns.every((column) => liquibaseCanMake(column, table, dialect)))
    return indexes;
  const keys = table.indexes.filter(pg.isConstraint);
  const bare = { ...table, comment: undefined, columns: columns.map(withoutComment) };
  const build = (): Element[] => [
    changes.createTable(bare, primaryKeyName(name)),
    ...keys.map((key) => changes.createIndex(name, key)),
    ...foreignKeys.map((key) => changes.addForeignKey(name, key)),
  ];
  const create = pg.createTable(table, [...keys.map(pg.uniqueKeySql), ...foreignKeys.map(pg.foreignKeySql)]);
  return [[create, build], ...indexes];
}

function postgresEdit(edit: TableEdit, dialect: Dialect, changes: ChangeTypes): Replacement[] {
  const { before, after, columns } = edit;
  const { quote } = dialect.sql;
  const on = ({ name }: Table, action: string, change: () => Element): Replacement => [
    pg.alterTable(name, [action]),
    () => [change()],
  ];
  return [
    on(before, `RENAME TO ${quote(after.name.name)}`, () => changes.renameTable(before.name, after.name)),
    ...columns.kept
      .map((pair) => [pair.before.name, pair.after.name] as const)
      .filter(([from, to]) => from !== to)
      .map(([from, to]) =>
        on(before, `RENAME COLUMN ${quote(from)} TO ${quote(to)}`, () => changes.renameColumn(before.name, from, to)),
      ),
    ...columns.dropped.map(({ name }) =>
      on(before, `DROP COLUMN ${quote(name)}`, () => changes.dropColumn(before.name, name)),
    ),
    ...columns.added
      .filter((column) => !column.generated && liquibaseCanMake(column, after, dialect))
      .map((column) =>
        on(after, `ADD COLUMN ${pg.columnSql(after.name, column)}`, () =>
          changes.addColumn(after.name, withoutComment(column)),
        ),
      ),
    ...edit.indexes.added
      .filter(pg.isConstraint)
      .map((key) => on(after, `ADD ${pg.uniqueKeySql(key)}`, () => changes.createIndex(after.name, key))),
    ...edit.foreignKeys.added.map((key) =>
      on(after, `ADD ${pg.foreignKeySql(key)}`, () => changes.addForeignKey(after.name, key)),
    ),
    ...postgresIndexes(after, edit.indexes.added, changes),
  ];
}

function postgresIndexes(table: Table, indexes: readonly Index[], changes: ChangeTypes): Replacement[] {
  return indexes
    .filter((index) => index.kind !== 'uniqueKey')
    .map((index) => [pg.createIndex(table, index), () => [changes.createIndex(table.name, index)]]);
}

/** Whether Liquibase makes the column as hope-db does. It rewrites some defaults, and cannot name a sequence. */
function liquibaseCanMake(column: Column, table: Table, { sql }: Dialect): boolean {
  const { name, type, definition, generated } = column;
  if (definition !== undefined || usesDbOptions(column) || generated?.strategy === 'sequence') return false;
  if (generated?.strategy === 'identity') {
    return identityName(table.name, name) === `${sql.fold(table.name.name)}_${sql.fold(name)}_seq`;
  }
  if (column.default?.kind === 'now') return type.name === 'TIMESTAMP';
  return !column.default || ['boolean', 'integer', 'decimal', 'text'].includes(familyOf(type));
}

/** The plan sets comments in statements of their own. */
function withoutComment(column: Column): Column {
  return { ...column, comment: undefined };
}

function mysqlEdit(edit: TableEdit, { sql }: Dialect, changes: ChangeTypes): Replacement[] {
  const { before, after, columns, indexes } = edit;
  const { name } = after;
  const on = (clause: string, change: () => Element): Replacement => [alterSql(name, [clause]), () => [change()]];
  const rename: Replacement = [
    `RENAME TABLE ${sql.qualify(before.name)} TO ${sql.qualify(name)}`,
    () => [changes.renameTable(before.name, name)],
  ];
  return [
    ...(sql.foldName(before.name).schema === sql.foldName(name).schema ? [rename] : []),
    ...columns.dropped.map((column) =>
      on(`DROP COLUMN ${sql.quote(column.name)}`, () => changes.dropColumn(name, column.name)),
    ),
    ...indexes.added.map((index) => on(`ADD ${indexSql(index)}`, () => changes.createIndex(name, index))),
    ...indexes.dropped.map((index) => on(`DROP INDEX ${sql.quote(index.name)}`, () => changes.dropIndex(name, index))),
  ];
}
