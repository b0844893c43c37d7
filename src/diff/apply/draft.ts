import { HopeDbError } from '../../errors.js';
import { displayName, keyOf, sameName } from '../../model/lookup.js';
import {
  emptySchema,
  type ForeignKey,
  type ObjectName,
  type Schema,
  type SqlObject,
  type Table,
} from '../../model/schema.js';
import { namesReadBy, type View } from '../../model/view.js';
import { type Change, isSqlChange, type Rename } from '../change.js';
import { readFirst } from '../dependency-order.js';
import { same, tableDifference } from '../equality.js';
import type { SchemaIndex } from '../transition/transition.js';
import { editTable, replaceName, requireColumn, type TableChange, verifyNewTable } from './edit-table.js';
import { editObjects } from './objects.js';
import { verifyComputations, verifyForeignKeys, verifyReads } from './references.js';
import { VersionedMap } from './versioned-map.js';

/** All that a draft needs to go on from where another was. Its tables and views are in the order of their making. */
export interface DraftState extends Schema {
  readonly renames: readonly Rename[];
}

/** A schema that changes are applied to, one by one. A change takes no longer in a larger schema. */
export class SchemaDraft implements SchemaIndex {
  readonly #tables = new VersionedMap<Table>((table) => table.foreignKeys.map((key) => key.target));
  readonly #views = new VersionedMap<View>((view) => namesReadBy(view.query));
  /** Names whose own references, or the references to which, may have broken since the last `verify`. */
  readonly #unverified = new Map<string, ObjectName>();
  #objects: readonly SqlObject[];
  /** Those that were applied, in order. */
  readonly renames: Rename[];

  constructor(schema: Schema & Partial<DraftState> = emptySchema) {
    this.renames = [...(schema.renames ?? [])];
    this.#objects = schema.objects ?? [];
    for (const table of schema.tables) this.#tables.set(table.name, table);
    for (const view of schema.views) this.#views.set(view.name, view);
  }

  table(name: ObjectName): Table | undefined {
    return this.#tables.get(name);
  }

  view(name: ObjectName): View | undefined {
    return this.#views.get(name);
  }

  tables(): Table[] {
    return this.#tables.all();
  }

  views(): View[] {
    return readFirst(this.#views.all());
  }

  objects(): readonly SqlObject[] {
    return this.#objects;
  }

  /** The tables with a foreign key to a table. */
  referrersOf(name: ObjectName): Table[] {
    return this.#tables.usersOf(name);
  }

  /** The views that read a table or view. */
  readersOf(name: ObjectName): View[] {
    return this.#views.usersOf(name);
  }

  requireTable(name: ObjectName): Table {
    const table = this.table(name);
    if (!table) throw new HopeDbError(`there is no table ${displayName(name)}`);
    return table;
  }

  toSchema(): Schema {
    return { tables: this.tables(), views: this.views(), ...(this.#objects.length > 0 && { objects: this.#objects }) };
  }

  state(): DraftState {
    return { tables: this.tables(), views: this.#views.all(), objects: this.#objects, renames: [...this.renames] };
  }

  /** The schema as it is now, whatever is applied later. */
  snapshot(): SchemaIndex {
    const [tables, views, objects] = [this.#tables.freeze(), this.#views.freeze(), this.#objects];
    return {
      table: (name) => this.#tables.get(name, tables),
      view: (name) => this.#views.get(name, views),
      tables: () => this.#tables.all(tables),
      views: () => readFirst(this.#views.all(views)),
      objects: () => objects,
    };
  }

  /** Applies a changeset's changes. References must resolve at the end, and wherever SQL runs. */
  applyAll(changes: readonly Change[]): void {
    for (const change of changes) {
      if (isSqlChange(change)) this.verify();
      this.apply(change);
    }
    this.verify();
  }

  /** Throws a `HopeDbError`, and changes nothing, if the change was written for a schema in another state. */
  apply(change: Change): void {
    switch (change.kind) {
      case 'sql':
      case 'adopt':
      case 'disown':
        break;
      case 'createTable':
        this.#requireFree(change.table.name);
        verifyNewTable(change.table);
        this.#set(change.table.name, change.table);
        break;
      case 'dropTable':
        this.#dropTable(change.table);
        break;
      case 'renameTable':
        this.#renameTable(change.from, change.to);
        break;
      case 'moveColumn':
        this.#moveColumn(change.column, change.from, change.to);
        break;
      case 'createView':
        this.#requireFree(change.view.name);
        this.#views.set(change.view.name, change.view);
        this.#markUnverified(change.view.name);
        break;
      case 'dropView':
        this.#dropView(change.view);
        break;
      case 'createObject':
      case 'dropObject':
      case 'replaceObject':
        this.#objects = editObjects(this.#objects, change);
        break;
      default:
        this.#editTable(change);
    }
    if (change.kind === 'renameTable' || change.kind === 'renameColumn') this.renames.push(change);
  }

  /** Throws unless the foreign keys, computed columns and views that changes have touched lead to things that exist. */
  verify(): void {
    const tables = new Set<Table | undefined>();
    const views = new Set<View | undefined>();
    for (const name of this.#unverified.values()) {
      for (const table of [this.table(name), ...this.referrersOf(name)]) tables.add(table);
      for (const view of [this.view(name), ...this.readersOf(name)]) views.add(view);
    }
    for (const table of tables) if (table) verifyForeignKeys(table, this);
    for (const table of tables) if (table) verifyComputations(table);
    for (const view of views) if (view) verifyReads(view, this);
    this.#unverified.clear();
  }

  #editTable(change: TableChange): void {
    const table = withoutEmptyChecks(editTable(this.requireTable(change.table), change));
    this.#tables.set(table.name, table);
    if (mayBreakReferences(change)) this.#markUnverified(table.name);
    if (change.kind === 'renameColumn') {
      const { from, to } = change;
      this.#editKeysTo(table.name, (key) => ({ ...key, targetColumns: replaceName(key.targetColumns, from, to) }));
    }
  }

  #dropTable(expected: Table): void {
    const difference = tableDifference(this.requireTable(expected.name), expected);
    if (difference) {
      throw new HopeDbError(
        `table ${displayName(expected.name)} is not as the change that drops it describes it: see its ${difference}`,
      );
    }
    this.#set(expected.name, undefined);
  }

  #renameTable(from: ObjectName, to: ObjectName): void {
    const table = this.requireTable(from);
    this.#requireFree(to);
    this.#set(from, undefined);
    this.#set(to, { ...table, name: to });
    this.#editKeysTo(from, (key) => ({ ...key, target: to }));
  }

  #moveColumn(name: string, from: ObjectName, to: ObjectName): void {
    const source = this.requireTable(from);
    const column = requireColumn(source, name);
    const withColumn = editTable(this.requireTable(to), { kind: 'addColumn', table: to, column });
    this.#set(from, editTable(source, { kind: 'dropColumn', table: from, column }));
    this.#set(to, withColumn);
  }

  #dropView(expected: View): void {
    const view = this.view(expected.name);
    const name = displayName(expected.name);
    if (!view) throw new HopeDbError(`there is no view ${name}`);
    if (!same(view, expected)) throw new HopeDbError(`view ${name} is not as the change that drops it describes it`);
    this.#views.set(view.name, undefined);
    this.#markUnverified(view.name);
  }

  #editKeysTo(target: ObjectName, edit: (key: ForeignKey) => ForeignKey): void {
    for (const table of this.referrersOf(target)) {
      const foreignKeys = table.foreignKeys.map((key) => (sameName(key.target, target) ? edit(key) : key));
      this.#tables.set(table.name, { ...table, foreignKeys });
    }
  }

  #requireFree(name: ObjectName): void {
    if (this.table(name)) throw new HopeDbError(`there is already a table ${displayName(name)}`);
    if (this.view(name)) throw new HopeDbError(`there is already a view ${displayName(name)}`);
  }

  #set(name: ObjectName, table: Table | undefined): void {
    this.#tables.set(name, table);
    this.#markUnverified(name);
  }

  #markUnverified(name: ObjectName): void {
    this.#unverified.set(keyOf(name), name);
  }
}

/** `checks` is left out when there are none, so that a table equals the one that the protos give. */
function withoutEmptyChecks(table: Table): Table {
  if (table.checks?.length !== 0) return table;
  const { checks, ...rest } = table;
  return rest;
}

function mayBreakReferences(change: TableChange): boolean {
  if (change.kind === 'modifyColumn') return (change.to.type ?? change.to.computed) !== undefined;
  if (change.kind === 'addColumn') return change.column.computed !== undefined;
  return change.kind === 'dropColumn' || change.kind === 'renameColumn' || change.kind === 'addForeignKey';
}
