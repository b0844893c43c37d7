import { HopeDbError } from '../../errors.js';
import type { NothingLeft } from '../../model/exhaustive.js';
import { displayName, findColumn } from '../../model/lookup.js';
import type { Column, ObjectName, Part, PartKind, Table } from '../../model/schema.js';
import type { Change, Patch } from '../change.js';
import { columnAttributes, same, tableAttributes } from '../equality.js';
import {
  type NameTranslation,
  partKinds,
  partRules,
  partsOf,
  translateComputation,
  translateParts,
} from '../table-parts.js';

/** A change to the inside of one table. */
export type TableChange = Extract<Change, { readonly table: ObjectName }>;

/** The table after a change. Throws if the change was written for a table in another state. */
export function editTable(table: Table, change: TableChange): Table {
  const owner = `table ${displayName(table.name)}`;
  switch (change.kind) {
    case 'modifyTable':
      return patched(table, change, tableAttributes, owner);
    case 'addColumn':
      requireNoColumn(table, change.column.name);
      return { ...table, columns: [...table.columns, change.column] };
    case 'dropColumn':
      return dropColumn(table, change.column);
    case 'renameColumn':
      return renameColumn(table, change.from, change.to);
    case 'modifyColumn': {
      const column = requireColumn(table, change.column);
      const modified = patched(column, change, columnAttributes, columnTitle(table, column));
      return { ...table, columns: table.columns.map((other) => (other === column ? modified : other)) };
    }
    case 'fillColumn':
      requireColumn(table, change.column);
      return table;
    case 'modifyPrimaryKey':
      if (!same(table.primaryKey, change.from)) {
        throw new HopeDbError(`the primary key of ${owner} is (${table.primaryKey}), not (${change.from})`);
      }
      requireColumns(table, change.to);
      return { ...table, primaryKey: change.to };
    case 'createIndex':
      return addPart(table, 'indexes', change.index);
    case 'dropIndex':
      return dropPart(table, 'indexes', change.index);
    case 'addForeignKey':
      return addPart(table, 'foreignKeys', change.foreignKey);
    case 'dropForeignKey':
      return dropPart(table, 'foreignKeys', change.foreignKey);
    case 'addCheck':
      return addPart(table, 'checks', change.check);
    case 'dropCheck':
      return dropPart(table, 'checks', change.check);
    case 'reviseScript': {
      const { from, to } = change;
      const rest = from ? editTable(table, { kind: 'forgetScript', table: table.name, script: from }) : table;
      return to ? editTable(rest, { kind: 'runScript', table: table.name, script: to }) : rest;
    }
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
export function verifyNewTable(table: Table): void {
  const parts = partKinds.map((kind) => partsOf(table, kind));
  for (const named of [table.columns, ...parts]) {
    const names = new Set<string>();
    for (const { name } of named) {
      if (names.has(name)) throw new HopeDbError(`table ${displayName(table.name)} has ${name} twice`);
      names.add(name);
    }
  }
  requireColumns(table, table.primaryKey);
  for (const ofKind of parts) for (const { columns } of ofKind) requireColumns(table, columns);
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

function requireNoColumn(table: Table, name: string): void {
  if (findColumn(table, name)) throw new HopeDbError(`table ${displayName(table.name)} already has a column ${name}`);
}

function dropColumn(table: Table, expected: Column): Table {
  const column = requireColumn(table, expected.name);
  if (!same(column, expected)) {
    throw new HopeDbError(`${columnTitle(table, column)} is not as the change that drops it describes it`);
  }
  const primaryKey = { name: 'the primary key', columns: table.primaryKey };
  const users = [primaryKey, ...partKinds.flatMap((kind) => partsOf(table, kind))];
  const user = users.find(({ columns }) => columns.includes(column.name));
  if (user) throw new HopeDbError(`${columnTitle(table, column)} is still part of ${user.name}`);
  return { ...table, columns: table.columns.filter((other) => other !== column) };
}

function renameColumn(table: Table, from: string, to: string): Table {
  requireColumn(table, from);
  requireNoColumn(table, to);
  // Each attribute that names a column must follow the rename.
  const { name, entity, secondary, comment, primaryKeyName, collation, rowLevelSecurity, scripts, ...withColumns } =
    table;
  const { columns, primaryKey, indexes, foreignKeys, checks, distribution, ...rest } = withColumns;
  rest satisfies NothingLeft;
  const names: NameTranslation = { own: (own) => replaceName(own, from, to) };
  return {
    ...table,
    columns: columns.map((column) =>
      translateComputation(column.name === from ? { ...column, name: to } : column, names),
    ),
    primaryKey: names.own(primaryKey),
    ...translateParts({ indexes, foreignKeys, checks }, names),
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

function addPart<Kind extends PartKind>(table: Table, kind: Kind, part: Part<Kind>): Table {
  const [parts, { article, noun }] = [partsOf(table, kind), partRules[kind]];
  requireColumns(table, part.columns);
  if (!parts.some(({ name }) => name === part.name)) return { ...table, [kind]: [...parts, part] };
  throw new HopeDbError(`table ${displayName(table.name)} already has ${article} ${noun} ${part.name}`);
}

function dropPart<Kind extends PartKind>(table: Table, kind: Kind, expected: Part<Kind>): Table {
  const [parts, { noun }, owner] = [partsOf(table, kind), partRules[kind], `table ${displayName(table.name)}`];
  const part = parts.find(({ name }) => name === expected.name);
  if (!part) throw new HopeDbError(`${owner} has no ${noun} ${expected.name}`);
  if (same(part, expected)) return { ...table, [kind]: parts.filter((other) => other !== part) };
  throw new HopeDbError(`${noun} ${part.name} of ${owner} is not as the change that drops it describes it`);
}

function columnTitle(table: Table, column: Column): string {
  return `column ${displayName(table.name)}.${column.name}`;
}

function shown(value: unknown): string {
  return JSON.stringify(value) ?? 'none';
}
