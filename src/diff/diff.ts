import { type Place, throwIfErrors } from '../errors.js';
import { findColumn, keyOf } from '../model/lookup.js';
import type { ForeignKey, ObjectName, Schema, Table } from '../model/schema.js';
import type { View } from '../model/view.js';
import type { Change, SchemaChange } from './change.js';
import { ChangeList } from './change-list.js';
import { referencedFirst } from './dependency-order.js';
import { columnAttributes, patchBetween, same, tableAttributes } from './equality.js';
import type { RenameHints } from './match/hints.js';
import { Pairing } from './match/pairing.js';
import { withoutUnchangedTables } from './match/unchanged-tables.js';
import { renameAndMove } from './renames.js';
import { newScripts, scriptProblems } from './scripts.js';

export interface DiffOptions extends RenameHints {
  /** Where a table of the new schema is declared, for errors. */
  readonly placeOf?: (table: ObjectName) => Place | undefined;
}

export interface SchemaDiff {
  /** In an order in which they apply. */
  readonly changes: readonly SchemaChange[];
  /** New `liquibase` entries, to run after the changes. */
  readonly scripts: readonly Extract<Change, { kind: 'runScript' }>[];
  readonly guesses: readonly Guess[];
}

/** A rename that rests on the field's number and type alone. */
export interface Guess {
  /** The table that had the column, by its old name. */
  readonly table: ObjectName;
  readonly from: string;
  readonly to: string;
}

/**
 * What makes one schema into another. The order of tables, columns and indexes is no difference. Tables and columns
 * without identities, such as those of a live database, pair by name.
 */
export function diffSchemas(from: Schema, to: Schema, options: DiffOptions = {}): SchemaDiff {
  const whole = { before: from, after: to };
  // A hint may name any table.
  const { before, after } =
    options.renames?.length || options.noRenames?.length ? whole : withoutUnchangedTables(whole);
  const pairing = new Pairing(before, after, options);
  const list = new ChangeList(from);

  for (const view of viewsNotIn(after, before.views).reverse()) list.add({ kind: 'dropView', view });

  const givers = new Set(pairing.moves.map((move) => move.before.table));
  const remains = (table: Table): boolean => givers.has(table) || pairing.successorOf(table) !== undefined;
  const remaining = before.tables.filter(remains);
  for (const table of remaining) dropStaleKeys(list, table, pairing);
  for (const table of referencedFirst(before.tables.filter((old) => !remains(old))).reverse()) {
    list.add({ kind: 'dropTable', table });
  }
  for (const table of remaining) dropColumns(list, table, pairing);

  renameAndMove(list, remaining, after, pairing);

  const existing = after.tables.filter(({ name }) => list.draft.table(name));
  for (const table of existing) completeTable(list, table);
  for (const table of referencedFirst(after.tables.filter(({ name }) => !list.draft.table(name)))) {
    list.add({ kind: 'createTable', table: { ...table, scripts: [] } });
  }
  for (const { name, foreignKeys } of existing) {
    for (const foreignKey of missing(foreignKeys, list.draft.requireTable(name).foreignKeys)) {
      list.add({ kind: 'addForeignKey', table: name, foreignKey });
    }
  }
  for (const view of viewsNotIn(before, after.views)) list.add({ kind: 'createView', view });

  const guesses = pairing.matches
    .filter((match) => match.guessed)
    .map((match) => ({ table: match.before.table.name, from: match.before.column.name, to: match.after.column.name }));
  return { changes: list.changes, scripts: scriptsToRun(list, after, options), guesses };
}

function viewsNotIn(schema: Schema, views: readonly View[]): View[] {
  const known = new Map(schema.views.map((view) => [keyOf(view.name), view]));
  return views.filter((view) => !same(view, known.get(keyOf(view.name))));
}

/** Drops the indexes and foreign keys that renames alone would not turn into those of the new table. */
function dropStaleKeys(list: ChangeList, table: Table, pairing: Pairing): void {
  const successor = pairing.successorOf(table);
  const followed = (key: ForeignKey): unknown => {
    const columns = pairing.follow(table, key.columns);
    const target = pairing.oldTable(key.target);
    // A live table may refer to one that is no part of the comparison.
    if (!target) return { ...key, columns };
    const targetColumns = pairing.follow(target, key.targetColumns);
    return { ...key, columns, target: pairing.successorOf(target)?.name, targetColumns };
  };

  for (const foreignKey of table.foreignKeys) {
    const wanted = successor?.foreignKeys.find(({ name }) => name === foreignKey.name);
    if (!same(wanted, followed(foreignKey))) list.add({ kind: 'dropForeignKey', table: table.name, foreignKey });
  }
  for (const index of table.indexes) {
    const wanted = successor?.indexes.find(({ name }) => name === index.name);
    const columns = pairing.follow(table, index.columns);
    if (!same(wanted, { ...index, columns })) list.add({ kind: 'dropIndex', table: table.name, index });
  }
}

function dropColumns(list: ChangeList, table: Table, pairing: Pairing): void {
  if (!pairing.successorOf(table)) return;
  if (!pairing.follow(table, table.primaryKey)) {
    list.add({ kind: 'modifyPrimaryKey', table: table.name, from: table.primaryKey, to: [] });
  }
  const livingOn = new Set(pairing.matchesFrom(table).map((match) => match.before.column));
  for (const column of table.columns) {
    if (!livingOn.has(column)) list.add({ kind: 'dropColumn', table: table.name, column });
  }
}

/** Brings a table whose names are already right up to `wanted`, but for foreign keys. */
function completeTable(list: ChangeList, wanted: Table): void {
  const table = wanted.name;
  const present = list.draft.requireTable(table);
  const attributes = patchBetween(present, wanted, tableAttributes);
  if (attributes) list.add({ kind: 'modifyTable', table, ...attributes });

  for (const column of wanted.columns) {
    const old = findColumn(present, column.name);
    const patch = old && patchBetween(old, column, columnAttributes);
    if (!old) list.add({ kind: 'addColumn', table, column });
    if (patch) list.add({ kind: 'modifyColumn', table, column: column.name, ...patch });
  }
  if (!same(present.primaryKey, wanted.primaryKey)) {
    list.add({ kind: 'modifyPrimaryKey', table, from: present.primaryKey, to: wanted.primaryKey });
  }
  for (const index of missing(wanted.indexes, present.indexes)) list.add({ kind: 'createIndex', table, index });
}

function missing<Thing extends { readonly name: string }>(
  wanted: readonly Thing[],
  present: readonly Thing[],
): Thing[] {
  return wanted.filter((thing) => !present.some(({ name }) => name === thing.name));
}

function scriptsToRun({ draft }: ChangeList, after: Schema, { placeOf }: DiffOptions): SchemaDiff['scripts'] {
  const tables = after.tables.map((table) => ({ table, recorded: draft.requireTable(table.name).scripts }));
  throwIfErrors(
    tables
      // A table that no message declares, such as a live one, has no entries to compare.
      .filter(({ table }) => table.entity !== undefined)
      .flatMap(({ table, recorded }) =>
        scriptProblems(recorded, table).map((problem) => ({ ...problem, place: placeOf?.(table.name) })),
      ),
  );
  return tables.flatMap(({ table, recorded }) =>
    newScripts(recorded, table).map((script) => ({ kind: 'runScript' as const, table: table.name, script })),
  );
}
