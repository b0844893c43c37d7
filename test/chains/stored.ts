import { expect } from 'vitest';
import type { TestDatabase } from '../support/engines.js';
import { type Cell, insertRows, qualify } from '../support/rows.js';
import type { Data, Row } from './rows.js';
import type { NewRow } from './samples.js';
import { viewsOf } from './sql-files.js';
import { evaluate } from './views.js';
import type { Entity, Field, Type, Value, World } from './world.js';
import { byUid, hasUuids, isComposite, storedMember, tableOf, targetOf } from './world.js';

const number: Type = { kind: 'integer', name: 'BIGINT' };
/** A key that is a UUID ends in its row's id. */
const uuidPrefix = 'abcdef00-0000-4000-8000-';

interface StoredColumn {
  name: string;
  type: Type;
  isComputed?: boolean;
  of(row: Row): Value;
}

/** On MySQL and MariaDB a schema is a database, which every test on the server can see. */
export function otherSchemaOf(db: TestDatabase): string {
  return db.family === 'mysql' ? `${db.name}_other` : 'other';
}

const placed = (db: TestDatabase, owner: Entity, name: string) =>
  owner.inOtherSchema ? `${otherSchemaOf(db)}.${name}` : name;
const partOf = (id: Value) => (id === null ? null : Number(id) % 2);

function columnsOf(world: World, owner: Entity, field: Field): StoredColumn[] {
  const { column: name, type } = field;
  const of = (row: Row) => row.values.get(field.uid) ?? null;
  if (type.kind !== 'reference' || !isComposite(targetOf(world, owner, field.uid))) {
    return [{ name, type, of, isComputed: Boolean(field.computed) }];
  }
  return [
    { name: `${name}_ID`, type, of },
    { name: `${name}_PART`, type: number, of: (row) => partOf(of(row)) },
  ];
}

/** The entity's tables, primary first, with the columns whose values the model follows. */
function tablesOf(world: World, owner: Entity): [string, StoredColumn[]][] {
  const id: StoredColumn = { name: 'ID', type: { kind: 'reference', target: owner.uid }, of: (row) => row.id };
  const part: StoredColumn = { name: 'PART', type: number, of: (row) => partOf(row.id) };
  const primary = owner.part ? [id, part] : [id];
  if (owner.wires.includes('DELETABLE'))
    primary.push({ name: 'DELETED', type: { kind: 'boolean' }, of: (row) => row.deleted });
  if (owner.wires.includes('TENANTABLE')) primary.push({ name: 'TENANT_ID', type: number, of: (row) => row.tenant });

  const tables = new Map([[owner.table, primary]]);
  for (const field of owner.fields) {
    const earlier = tables.get(tableOf(owner, field)) ?? (isComposite(owner) ? [id, part] : [id]);
    tables.set(tableOf(owner, field), [...earlier, ...columnsOf(world, owner, field)]);
  }
  return [...tables];
}

/** Inserts a row that the model allows, and expects the engine to refuse any other. */
export async function insert(db: TestDatabase, world: World, { owner, row, isAllowed }: NewRow): Promise<void> {
  async function insertAll() {
    for (const [table, columns] of tablesOf(world, owner)) {
      const written = columns.filter(({ isComputed }) => !isComputed);
      const cells = written.map(({ name, type, of }) => [name, encode(world, of(row), type)]);
      await insertRows(db, placed(db, owner, table), [Object.fromEntries(cells)]);
    }
  }
  if (isAllowed) return insertAll();
  await db.run('BEGIN');
  const refusal = expect(insertAll(), `${owner.table} ${JSON.stringify([...row.values])}`).rejects;
  await refusal.toThrow(/unique|duplicate|null|constraint/i).finally(() => db.run('ROLLBACK'));
}

/** Holds every table and view against the model. */
export async function expectData(db: TestDatabase, world: World, data: Data): Promise<void> {
  async function read(relation: string, selected: string, types: Type[]): Promise<Value[][]> {
    const found = await db.query(`SELECT ${selected} FROM ${qualify(db, relation)}`);
    return found.map((row) => Object.values(row).map((cell, at) => decode(cell, types[at] ?? number)));
  }

  for (const owner of world.entities) {
    const compare = async (relation: string, selected: string, columns: StoredColumn[]) => {
      const expected = (data.get(owner.uid) ?? []).map((row) => columns.map((column) => column.of(row)));
      const types = columns.map(({ type }) => type);
      expect(spell(await read(relation, selected, types)), relation).toEqual(spell(expected));
    };
    for (const [table, columns] of tablesOf(world, owner)) {
      await compare(placed(db, owner, table), columns.map(({ name }) => db.quote(name)).join(', '), columns);
    }
    for (const file of owner.files) {
      const columns = file.fields.flatMap((uid) => columnsOf(world, owner, byUid(owner.fields, uid)));
      for (const view of viewsOf(file)) await compare(view, '*', columns);
    }
    for (const view of owner.views) {
      const { types, rows, canonical } = evaluate(world, data, owner, view);
      const found = await read(placed(db, owner, `V${view.uid}`), '*', types);
      expect(spell(found.map(canonical)), `V${view.uid}`).toEqual(spell(rows));
    }
  }
}

/** Averages agree to the places that the narrowest type keeps. */
function spell(rows: Value[][]): string[] {
  const rounded = (value: Value) => (typeof value === 'number' ? Number(value.toFixed(4)) : value);
  return rows.map((row) => JSON.stringify(row.map(rounded))).sort();
}

function encode(world: World, value: Value, type: Type): Cell {
  if (value === null) return null;
  const text = String(value);
  switch (type.kind) {
    case 'boolean':
      return value;
    case 'decimal':
      return Number(value).toFixed(type.scale);
    case 'date':
      return text.slice(0, 10);
    case 'timestamp':
      return new Date(text);
    case 'enum':
      return String(storedMember(type, value));
    case 'list':
      return type.array && world.engine === 'postgres' ? `{${text.slice(1, -1)}}` : text;
    case 'reference':
      return hasUuids(byUid(world.entities, type.target)) ? uuidPrefix + text.padStart(12, '0') : text;
    default:
      return text;
  }
}

function decode(cell: unknown, type: Type): Value {
  if (cell === null) return null;
  switch (type.kind) {
    case 'text':
    case 'uuid':
      return cell as string;
    case 'boolean':
      return cell === 0 || cell === 1 ? cell === 1 : (cell as boolean);
    case 'date':
      return `${cell}T00:00:00.000Z`;
    case 'timestamp':
      return new Date(`${String(cell).replace(' ', 'T')}Z`).toISOString();
    case 'enum':
      return type.choice.members.find(({ uid }) => cell === storedMember(type, uid))?.uid ?? `unknown ${cell}`;
    case 'list': {
      const items: unknown[] = Array.isArray(cell) ? cell : JSON.parse(String(cell));
      return JSON.stringify(items.map((item) => decode(item, type.item)));
    }
    default:
      return Number(String(cell).replace(uuidPrefix, ''));
  }
}
