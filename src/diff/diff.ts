import { type Place, throwIfErrors } from '../errors.js';
import { findColumn, keyOf } from '../model/lookup.js';
import type { ObjectName, PartKind, Schema, Table } from '../model/schema.js';
import type { View } from '../model/view.js';
import { columnsIn } from '../sql/expression.js';
import { type Takeover, takeoverOf } from './adoption/adoption.js';
import { revisionsOf } from './adoption/revisions.js';
import type { Change, Rename, SchemaChange } from './change.js';
import { ChangeList } from './change-list.js';
import { referencedFirst } from './dependency-order.js';
import { columnAttributes, patchBetween, same, tableAttributes } from './equality.js';
import type { RenameHints } from './match/hints.js';
import { Pairing } from './match/pairing.js';
import { withoutUnchangedTables } from './match/unchanged-tables.js';
import { objectChanges } from './objects/changes.js';
import { withRecordedReferences } from './recorded-references.js';
import { renameAndMove } from './rename-and-move.js';
import { keepsScripts, newScripts, scriptProblems } from './scripts.js';
import { noName, partKinds, partRules, partsOf, translatePart } from './table-parts.js';
import type { Pair } from './transition/transition.js';

interface SchemaDiffOptions extends RenameHints {
  /** Where a table of the new schema is declared, for errors. */
  readonly placeOf?: (table: ObjectName) => Place | undefined;
  /** Those that led to the old schema, whose `liquibase` entries may have the names from before. */
  readonly earlierRenames?: readonly Rename[];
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

const ownParts = partKinds.filter((kind) => !partRules[kind].refersToOtherTables);
const referringParts = partKinds.filter((kind) => partRules[kind].refersToOtherTables);

/** What makes one schema into another. The order of tables, columns and parts is no difference. */
export function diffSchemas(from: Schema, declared: Schema, options: SchemaDiffOptions = {}): SchemaDiff {
  const to = withRecordedReferences({ before: from, after: declared });
  const whole = { before: from, after: to };
  const { before, after, pairing, takeover } = pairUp(whole, options);
  const list = new ChangeList(from);
  const objects = objectChanges(from, to);

  const { revisions, problems } = revisionsOf(whole, pairing, takeover, options.placeOf);
  throwIfErrors(problems);
  for (const change of [...takeover.adoptions, ...revisions]) list.add(change);

  for (const change of objects.first) list.add(change);
  for (const view of viewsNotIn(after, before.views).reverse()) list.add({ kind: 'dropView', view });

  const moveSources = new Set(pairing.moves.map((move) => move.before.table));
  const remains = (table: Table): boolean => moveSources.has(table) || pairing.successorOf(table) !== undefined;
  const remaining = before.tables.filter(remains);
  for (const table of remaining) for (const kind of partKinds.toReversed()) dropStaleParts(list, table, kind, pairing);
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
  for (const table of existing) for (const kind of referringParts) addMissingParts(list, table, kind);
  for (const view of viewsNotIn(before, after.views)) list.add({ kind: 'createView', view });
  for (const change of objects.last) list.add(change);

  const guesses = pairing.matches
    .filter((match) => match.guessed)
    .map((match) => ({ table: match.before.table.name, from: match.before.column.name, to: match.after.column.name }));
  return { changes: list.changes, scripts: scriptsToRun(list, after, options), guesses };
}

/** Leaves the unchanged tables out, unless they may matter. */
function pairUp(
  whole: Pair<Schema>,
  options: SchemaDiffOptions,
): Pair<Schema> & { pairing: Pairing; takeover: Takeover } {
  const paired = (schemas: Pair<Schema>) => {
    const pairing = new Pairing(schemas.before, schemas.after, options);
    return { ...schemas, pairing, takeover: takeoverOf(whole, pairing, options.earlierRenames) };
  };
  // A rename hint may name any table, and an entry that is edited or taken over may have worked on any.
  if (options.renames?.length || options.noRenames?.length || !keepsScripts(whole)) return paired(whole);
  const changed = paired(withoutUnchangedTables(whole));
  return changed.takeover.isEmpty || !whole.before.tables.some(({ scripts }) => scripts.length)
    ? changed
    : paired(whole);
}

function viewsNotIn(schema: Schema, views: readonly View[]): View[] {
  const known = new Map(schema.views.map((view) => [keyOf(view.name), view]));
  return views.filter((view) => !same(view, known.get(keyOf(view.name))));
}

/** Drops the parts that renames alone would not turn into those of the new table. */
function dropStaleParts<Kind extends PartKind>(list: ChangeList, table: Table, kind: Kind, pairing: Pairing): void {
  const [successor, names] = [pairing.successorOf(table), pairing.newNames(table)];
  for (const part of partsOf(table, kind)) {
    const wanted = successor && partsOf(successor, kind).find(({ name }) => name === part.name);
    if (!same(wanted, translatePart(kind, part, names))) list.add(partRules[kind].drop(table.name, part));
  }
}

function dropColumns(list: ChangeList, table: Table, pairing: Pairing): void {
  if (!pairing.successorOf(table)) return;
  if (pairing.newNames(table).own(table.primaryKey).includes(noName)) {
    list.add({ kind: 'modifyPrimaryKey', table: table.name, from: table.primaryKey, to: [] });
  }
  const kept = new Set(pairing.matchesFrom(table).map((match) => match.before.column));
  for (const { name: column, computed } of kept) {
    // Its new expression comes later. The old one must not pass to another column that takes a dropped one's name.
    if (!computed || !pairing.newNames(table).own(columnsIn(computed.sql)).includes(noName)) continue;
    const to = { computed: { ...computed, sql: 'NULL' } };
    list.add({ kind: 'modifyColumn', table: table.name, column, from: { computed }, to });
  }
  for (const column of table.columns) {
    if (!kept.has(column)) list.add({ kind: 'dropColumn', table: table.name, column });
  }
}

/** Brings a table whose names are already right up to `wanted`, except for the parts that refer to other tables. */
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
  for (const kind of ownParts) addMissingParts(list, wanted, kind);
}

function addMissingParts<Kind extends PartKind>(list: ChangeList, wanted: Table, kind: Kind): void {
  const present = partsOf(list.draft.requireTable(wanted.name), kind);
  for (const part of partsOf(wanted, kind)) {
    if (!present.some(({ name }) => name === part.name)) list.add(partRules[kind].add(wanted.name, part));
  }
}

function scriptsToRun({ draft }: ChangeList, after: Schema, { placeOf }: SchemaDiffOptions): SchemaDiff['scripts'] {
  const tables = after.tables.map((table) => ({ table, recorded: draft.requireTable(table.name).scripts }));
  throwIfErrors(
    tables.flatMap(({ table, recorded }) =>
      scriptProblems(recorded, table).map((problem) => ({ ...problem, place: placeOf?.(table.name) })),
    ),
  );
  return tables.flatMap(({ table, recorded }) =>
    newScripts(recorded, table).map((script) => ({ kind: 'runScript' as const, table: table.name, script })),
  );
}
