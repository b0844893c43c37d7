import { HopeDbError } from '../../errors.js';
import { displayName, findColumn } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import type { Change, Patch } from '../change.js';
import { columnAttributes, same, sameColumn, tableAttributes } from '../equality.js';

/** A change to the inside of one table. */
export type TableChange = Extract<Change, { readonly table: ObjectName }>;

/** The table after a change. Throws if the change was written for a table in another state. */
export function editTable(table: Table, change: TableChange): Table {
  const owner = `table ${displayName(table.name)}`;
  switch (change.kind) {
    case 'modifyTable':
      return patched(table, change, tableAttributes, owner);
    case 'addColumn':
      return { ...table, columns: added(table.columns, change.column, `${owner} already has a column`) };
    case 'dropColumn':
      return dropColumn(table, change.column);
    case 'renameColumn':
      return renameColumn(table, change.from, change.to);
    case 'modifyColumn': {
      const column = requireColumn(table, change.column);
      const modified = patched(column, change, columnAttributes, columnTitle(table, column));
      return { ...table, columns: table.columns.map((other) => (other === column ? modified : other)) };
    }
    case 'modifyPrimaryKey':
      if (!same(table.primaryKey, change.from)) {
        throw new HopeDbError(`the primary key of ${owner} is (${table.primaryKey}), not (${change.from})`);
      }
      requireColumns(table, change.to);
      return { ...table, primaryKey: change.to };
    case 'createIndex':
      requireColumns(table, change.index.columns);
      return { ...table, indexes: added(table.indexes, change.index, `${owner} already has an index`) };
    case 'dropIndex':
      return { ...table, indexes: removed(table.indexes, change.index, owner, 'index') };
    case 'addForeignKey':
      requireColumns(table, change.foreignKey.columns);
      return {
        ...table,
        foreignKeys: added(table.foreignKeys, change.foreignKey, `${owner} already has a foreign key`),
      };
    case 'dropForeignKey':
      return { ...table, foreignKeys: removed(table.foreignKeys, change.foreignKey, owner, 'foreign key') };
    case 'runScript':
      if (table.scripts.some(({ version }) => version === change.script.version)) {
        throw new HopeDbError(`${owner} already has liquibase version ${change.script.version}`);
      }
      return { ...table, scripts: [...table.scripts, change.script].sort((a, b) => a.version - b.version) };
    case 'forgetScript': {
      const scripts = table.scripts.filter(({ version }) => version !== change.script.version);
      if (scripts.length < table.scripts.length) return { ...table, scripts };
      throw new HopeDbError(`${owner} has no liquibase version ${change.script.version}`);
    }
  }
}

/** Throws if a new table repeats a name or uses a column that it does not have. */
export function checkNewTable(table: Table): void {
  for (const parts of [table.columns, table.indexes, table.foreignKeys]) {
    const names = new Set<string>();
    for (const { name } of parts) {
      if (names.has(name)) throw new HopeDbError(`table ${displayName(table.name)} has ${name} twice`);
      names.add(name);
    }
  }
  requireColumns(table, table.primaryKey);
  for (const { columns } of [...table.indexes, ...table.foreignKeys]) requireColumns(table, columns);
}

export function requireColumn(table: Table, name: string): Column {
  const column = findColumn(table, name);
  if (!column) throw new HopeDbError(`table ${displayName(table.name)} has no column ${name}`);
  return column;
}

export function replaceName(names: readonly string[], from: string, to: string): string[] {
  return names.map((name) => (name === from ? to : name));
}

function requireColumns(table: Table, names: readonly string[]): void {
  for (const name of names) requireColumn(table, name);
}

function dropColumn(table: Table, expected: Column): Table {
  const column = requireColumn(table, expected.name);
  if (!sameColumn(column, expected)) {
    throw new HopeDbError(`${columnTitle(table, column)} is not as the change that drops it describes it`);
  }
  const user = [{ name: 'the primary key', columns: table.primaryKey }, ...table.indexes, ...table.foreignKeys].find(
    ({ columns }) => columns.includes(column.name),
  );
  if (user) throw new HopeDbError(`${columnTitle(table, column)} is still part of ${user.name}`);
  return { ...table, columns: table.columns.filter((other) => other !== column) };
}

function renameColumn(table: Table, from: string, to: string): Table {
  requireColumn(table, from);
  if (findColumn(table, to)) throw new HopeDbError(`table ${displayName(table.name)} already has a column ${to}`);
  return {
    ...table,
    columns: table.columns.map((column) => (column.name === from ? { ...column, name: to } : column)),
    primaryKey: replaceName(table.primaryKey, from, to),
    indexes: table.indexes.map((index) => ({ ...index, columns: replaceName(index.columns, from, to) })),
    foreignKeys: table.foreignKeys.map((key) => ({ ...key, columns: replaceName(key.columns, from, to) })),
  };
}

function patched<Thing extends object, Key extends keyof Thing & string>(
  thing: Thing,
  { from, to }: Patch<Pick<NoInfer<Thing>, NoInfer<Key>>>,
  keys: readonly Key[],
  title: string,
): Thing {
  const result = { ...thing, ...to };
  for (const key of keys) {
    if (from[key] === undefined && to[key] === undefined) continue;
    if (!same(thing[key], from[key])) {
      throw new HopeDbError(`the "${key}" of ${title} is not the one that the change starts from`, {
        details: [`expected: ${shown(from[key])}`, `found:    ${shown(thing[key])}`],
      });
    }
    if (to[key] === undefined) Reflect.deleteProperty(result, key);
  }
  return result;
}

interface Named {
  readonly name: string;
}

function added<Thing extends Named>(things: readonly Thing[], thing: Thing, complaint: string): Thing[] {
  if (things.some(({ name }) => name === thing.name)) throw new HopeDbError(`${complaint} ${thing.name}`);
  return [...things, thing];
}

function removed<Thing extends Named>(things: readonly Thing[], expected: Thing, owner: string, noun: string): Thing[] {
  const thing = things.find(({ name }) => name === expected.name);
  if (!thing) throw new HopeDbError(`${owner} has no ${noun} ${expected.name}`);
  if (!same(thing, expected)) {
    throw new HopeDbError(`${noun} ${thing.name} of ${owner} is not as the change that drops it describes it`);
  }
  return things.filter((other) => other !== thing);
}

function columnTitle(table: Table, column: Column): string {
  return `column ${displayName(table.name)}.${column.name}`;
}

function shown(value: unknown): string {
  return JSON.stringify(value) ?? 'none';
}
