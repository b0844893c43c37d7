import { orderRenames } from '../../../src/diff/rename-order.js';
import type { CreatedTable, Edits, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Check, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { expressionSql } from '../../../src/sql/expression.js';
import { selectSql } from '../../shared/sql/select.js';
import { ChangeTypes, keyIsInColumnOrder } from '../change-types.js';
import type { DbmsGroup } from '../dbms-groups.js';
import { type Element, sqlElement } from '../element.js';
import { adaptSql, dialectOf } from '../group-sql.js';
import { addColumn, type GroupContext, modifyColumn, needsKeysDropped } from './columns.js';
import { ColumnMoves } from './move-columns.js';
import { refuseUnsupported } from './unsupported.js';

/** A table's edit, in which the keys and indexes that must be made again count as both dropped and added. */
interface AlterPlan extends TableEdit {
  readonly remakesPrimaryKey: boolean;
}

/** A transition in Liquibase's own change types. Throws for what they cannot do without risk to the rows. */
export function planChanges(transition: Transition, group: DbmsGroup): Element[] {
  const dialect = dialectOf(group);
  const changes = new ChangeTypes(dialect.sql);
  const context = { group, dialect, changes };
  const { created, dropped, droppedViews, createdViews } = transition;
  refuseUnsupported(transition, group);
  const moves = new ColumnMoves(transition, context);
  const plans = transition.altered.map((edit) => alterPlanOf(edit, moves, context));

  const addKeys = (table: Table, keys: readonly ForeignKey[]): Element[] =>
    keys.map((key) => changes.addForeignKey(table.name, key));
  const dropKeys = (table: Table, keys: readonly ForeignKey[]): Element[] =>
    keys.map((key) => changes.dropForeignKey(table.name, key));
  return [
    ...droppedViews.map(({ name }) => changes.dropView(name)),
    ...moves.copying,
    ...dropped.flatMap((table) => dropKeys(table, table.foreignKeys)),
    ...plans.flatMap(({ before, foreignKeys }) => dropKeys(before, foreignKeys.dropped)),
    ...dropped.map(({ name }) => changes.dropTable(name)),
    ...plans.flatMap((plan) => dropParts(plan, context)),
    ...renameTables(plans, changes),
    ...plans.flatMap((plan) => alterTable(plan, context)),
    ...created.flatMap((table) => createTable(table, moves, context)),
    ...plans.flatMap(({ after, foreignKeys }) => addKeys(after, foreignKeys.added)),
    ...created.flatMap(({ table }) => addKeys(table, table.foreignKeys)),
    ...createdViews.map(({ view }) =>
      sqlElement(
        `CREATE VIEW ${dialect.sql.qualify(view.name)} AS\n${adaptSql(selectSql(view.query, dialect), group)}`,
      ),
    ),
  ];
}

/**
 * These engines share no way to rename a key, index or check, so one with a new name is made again too. SQL Server
 * renames no column under a check.
 */
function alterPlanOf(edit: TableEdit, moves: ColumnMoves, { dialect }: GroupContext): AlterPlan {
  const changed = new Set(
    edit.columns.kept.filter((pair) => needsKeysDropped(pair, dialect)).map(({ before }) => before.name),
  );
  const isRenamed = (name: string): boolean =>
    edit.columns.kept.some(({ before, after }) => before.name === name && after.name !== name);
  function remake<Thing extends Index | ForeignKey | Check>({ added, dropped, kept }: Edits<Thing>): Edits<Thing> {
    const remade = kept.filter(
      ({ before, after }) =>
        before.name !== after.name ||
        ('sql' in before && before.columns.some(isRenamed)) ||
        before.columns.some((name) => changed.has(name)),
    );
    return {
      added: [...added, ...remade.map(({ after }) => after)],
      dropped: [...dropped, ...remade.map(({ before }) => before)],
      kept: kept.filter((pair) => !remade.includes(pair)),
    };
  }
  return {
    ...edit,
    columns: {
      ...edit.columns,
      kept: [...edit.columns.kept, ...moves.temporariesFor(edit.after)],
      dropped: [...edit.columns.dropped, ...edit.columns.movedOut],
    },
    indexes: remake(edit.indexes),
    foreignKeys: remake(edit.foreignKeys),
    checks: remake(edit.checks),
    remakesPrimaryKey: edit.primaryKeyChanged || edit.before.primaryKey.some((name) => changed.has(name)),
  };
}

function dropParts({ before, indexes, checks, remakesPrimaryKey }: AlterPlan, context: GroupContext): Element[] {
  const {
    changes,
    dialect: { sql },
  } = context;
  return [
    ...checks.dropped.map(({ name }) =>
      sqlElement(`ALTER TABLE ${sql.qualify(before.name)} DROP CONSTRAINT ${sql.quote(name)}`),
    ),
    ...indexes.dropped.map((index) => changes.dropIndex(before.name, index)),
    ...(remakesPrimaryKey && before.primaryKey.length > 0 ? [changes.dropPrimaryKey(before.name)] : []),
  ];
}

function renameTables(plans: readonly AlterPlan[], changes: ChangeTypes): Element[] {
  const renames = plans
    .map(({ before, after }) => ({ from: before.name, to: after.name }))
    .filter(({ from, to }) => from.name !== to.name);
  return orderRenames(renames, keyOf, (name, count) => ({ ...name, name: temporaryName('renaming', count) })).map(
    ({ from, to }) => changes.renameTable(from, to),
  );
}

/** `planChanges` adds the foreign keys. A change to the table's `comment` or `rowLevelSecurity` is not exported. */
function alterTable(
  { after, columns, indexes, checks, remakesPrimaryKey }: AlterPlan,
  context: GroupContext,
): Element[] {
  const { changes, dialect } = context;
  const { name: table, primaryKey, columns: _columns, indexes: _indexes, checks: _checks, ...others } = after;
  const {
    foreignKeys,
    comment,
    rowLevelSecurity,
    distribution,
    scripts,
    entity,
    secondary,
    primaryKeyName,
    collation,
    ...rest
  } = others;
  rest satisfies NothingLeft;
  const renames = columns.kept
    .map((pair) => ({ from: pair.before.name, to: pair.after.name }))
    .filter(({ from, to }) => from !== to);
  return [
    // SQL Server keeps a default as a constraint, which prevents dropping its column.
    ...columns.dropped.flatMap((column) => [
      ...(dialect.sql.defaultValue(column) ? [changes.alterColumn('dropDefaultValue', table, column)] : []),
      changes.dropColumn(table, column.name),
    ]),
    ...orderRenames(renames, String, (_, count) => temporaryName('renaming', count)).map(({ from, to }) =>
      changes.renameColumn(table, from, to),
    ),
    ...columns.kept.flatMap((pair) => modifyColumn(table, pair, context)),
    ...columns.added.map((column) => addColumn(table, column, context)),
    ...(remakesPrimaryKey && primaryKey.length > 0 ? [changes.addPrimaryKey(after)] : []),
    ...indexes.added.map((index) => changes.createIndex(table, index)),
    ...checks.added.map((check) => addCheck(after, check, context)),
  ];
}

function createTable(created: CreatedTable, moves: ColumnMoves, context: GroupContext): Element[] {
  const [{ table }, { changes }] = [created, context];
  const defined = table.columns.filter(({ definition }) => definition !== undefined);
  const addsKeyLater = !keyIsInColumnOrder(table) || defined.some(({ name }) => table.primaryKey.includes(name));
  const columns = table.columns.filter((column) => !defined.includes(column));
  return [
    changes.createTable({ ...table, columns, checks: undefined, primaryKey: addsKeyLater ? [] : table.primaryKey }),
    ...defined.map((column) => addColumn(table.name, column, context)),
    ...(addsKeyLater ? [changes.addPrimaryKey(table)] : []),
    ...moves.fill(created),
    ...table.indexes.map((index) => changes.createIndex(table.name, index)),
    ...(table.checks ?? []).map((check) => addCheck(table, check, context)),
  ];
}

/** Liquibase's open-source change types have none for a check. */
function addCheck(table: Table, check: Check, { dialect: { sql } }: GroupContext): Element {
  const constraint = `CONSTRAINT ${sql.quote(check.name)} CHECK (${expressionSql(check.sql, sql.quote)})`;
  return sqlElement(`ALTER TABLE ${sql.qualify(table.name)} ADD ${constraint}`);
}
