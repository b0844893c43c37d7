import { orderRenames } from '../../../src/diff/rename-order.js';
import type { CreatedTable, Edits, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, Index, ObjectName, Table } from '../../../src/model/schema.js';
import { selectSql } from '../../shared/sql/select.js';
import { Changes, keyIsInColumnOrder } from '../change-types.js';
import type { Flavor } from '../dbms-groups.js';
import { type Element, sqlElement } from '../element.js';
import { dialectOf, respell } from '../group-sql.js';
import { addColumn, isDisturbed, modifyColumn, type Speaker } from './columns.js';
import { Moves } from './move-columns.js';

/** An edit with the keys and indexes that go before the columns change, and those that come after. */
interface Work extends TableEdit {
  readonly remakesPrimaryKey: boolean;
}

/** A transition in Liquibase's own change types. Throws for what they cannot do without risk to the rows. */
export function planChanges(transition: Transition, flavor: Flavor): Element[] {
  const dialect = dialectOf(flavor);
  const changes = new Changes(dialect.sql);
  const speaker = { flavor, dialect, changes };
  const { created, dropped, droppedViews, createdViews } = transition;
  refuseUnsupported(transition);
  const moves = new Moves(transition, speaker);
  const work = transition.altered.map((edit) => workOf(edit, moves, speaker));

  const addKeys = (table: Table, keys: readonly ForeignKey[]): Element[] =>
    keys.map((key) => changes.addForeignKey(table.name, key));
  const dropKeys = (table: Table, keys: readonly ForeignKey[]): Element[] =>
    keys.map((key) => changes.dropForeignKey(table.name, key));
  return [
    ...droppedViews.map(({ name }) => changes.dropView(name)),
    ...moves.parking,
    ...dropped.flatMap((table) => dropKeys(table, table.foreignKeys)),
    ...work.flatMap(({ before, foreignKeys }) => dropKeys(before, foreignKeys.dropped)),
    ...dropped.map(({ name }) => changes.dropTable(name)),
    ...work.flatMap((edit) => dropParts(edit, changes)),
    ...renameTables(work, changes),
    ...work.flatMap((edit) => alterTable(edit, speaker)),
    ...created.flatMap((table) => createTable(table, moves, speaker)),
    ...work.flatMap(({ after, foreignKeys }) => addKeys(after, foreignKeys.added)),
    ...created.flatMap(({ table }) => addKeys(table, table.foreignKeys)),
    ...createdViews.map(({ view }) =>
      sqlElement(
        `CREATE VIEW ${dialect.sql.qualify(view.name)} AS\n${respell(selectSql(view.query, dialect), flavor)}`,
      ),
    ),
  ];
}

function refuseUnsupported({ created, altered }: Transition): void {
  const refuse = ({ name }: Table, what: string): never => {
    throw new HopeDbError(`Liquibase cannot ${what} there, as table ${displayName(name)} needs`);
  };
  for (const table of [...created.map(({ table }) => table), ...altered.map(({ after }) => after)]) {
    if (table.indexes.some((index) => index.amongLive)) refuse(table, 'make a key that leaves out deleted rows');
  }
  for (const { before, after } of altered) {
    if (before.name.schema !== after.name.schema) refuse(after, 'move a table to another schema');
  }
}

/** These engines share no way to rename a key or an index, so one with a new name is made again too. */
function workOf(edit: TableEdit, moves: Moves, { dialect }: Speaker): Work {
  const disturbed = new Set(
    edit.columns.kept.filter((pair) => isDisturbed(pair, dialect)).map(({ before }) => before.name),
  );
  function remake<Thing extends Index | ForeignKey>({ added, dropped, kept }: Edits<Thing>): Edits<Thing> {
    const remade = kept.filter(
      ({ before, after }) => before.name !== after.name || before.columns.some((name) => disturbed.has(name)),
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
      kept: [...edit.columns.kept, ...moves.parkedFor(edit.after)],
      dropped: [...edit.columns.dropped, ...edit.columns.movedOut],
    },
    indexes: remake(edit.indexes),
    foreignKeys: remake(edit.foreignKeys),
    remakesPrimaryKey: edit.primaryKeyChanged || edit.before.primaryKey.some((name) => disturbed.has(name)),
  };
}

function dropParts({ before, indexes, remakesPrimaryKey }: Work, changes: Changes): Element[] {
  return [
    ...indexes.dropped.map((index) => changes.dropIndex(before.name, index)),
    ...(remakesPrimaryKey && before.primaryKey.length > 0 ? [changes.dropPrimaryKey(before.name)] : []),
  ];
}

function renameTables(work: readonly Work[], changes: Changes): Element[] {
  const renames = work
    .map(({ before, after }) => ({ from: before.name, to: after.name }))
    .filter(({ from, to }) => from.name !== to.name);
  const parked = (name: ObjectName, count: number): ObjectName => ({ ...name, name: `hope_db_renaming_${count}` });
  return orderRenames(renames, keyOf, parked).map(({ from, to }) => changes.renameTable(from, to));
}

function alterTable({ after, columns, indexes, remakesPrimaryKey }: Work, speaker: Speaker): Element[] {
  const [table, { changes, dialect }] = [after.name, speaker];
  const renames = columns.kept
    .map((pair) => ({ from: pair.before.name, to: pair.after.name }))
    .filter(({ from, to }) => from !== to);
  return [
    // SQL Server keeps a default as a constraint, which holds on to its column.
    ...columns.dropped.flatMap((column) => [
      ...(dialect.sql.defaultValue(column) ? [changes.restrict('dropDefaultValue', table, column)] : []),
      changes.dropColumn(table, column.name),
    ]),
    ...orderRenames(renames, String, (_, count) => `hope_db_renaming_${count}`).map(({ from, to }) =>
      changes.renameColumn(table, from, to),
    ),
    ...columns.kept.flatMap((pair) => modifyColumn(table, pair, speaker)),
    ...columns.added.map((column) => addColumn(table, column, speaker)),
    ...(remakesPrimaryKey && after.primaryKey.length > 0 ? [changes.addPrimaryKey(after)] : []),
    ...indexes.added.map((index) => changes.createIndex(table, index)),
  ];
}

function createTable(created: CreatedTable, moves: Moves, speaker: Speaker): Element[] {
  const [{ table }, { changes }] = [created, speaker];
  const defined = table.columns.filter(({ definition }) => definition !== undefined);
  const keyWaits = !keyIsInColumnOrder(table) || defined.some(({ name }) => table.primaryKey.includes(name));
  const columns = table.columns.filter((column) => !defined.includes(column));
  return [
    changes.createTable({ ...table, columns, primaryKey: keyWaits ? [] : table.primaryKey }),
    ...defined.map((column) => addColumn(table.name, column, speaker)),
    ...(keyWaits ? [changes.addPrimaryKey(table)] : []),
    ...moves.fill(created),
    ...table.indexes.map((index) => changes.createIndex(table.name, index)),
  ];
}
