import type { Dice } from './dice.js';
import { convert, type Data, fillComputed, findsTargets, keepsConstraints, type Row } from './rows.js';
import type { Entity, Field, Item, Member, Type, Value, World } from './world.js';

const numbers = [0, 1, 2, 3, -7, 7, 40, 1.25, 2.5, 999, 40000, 3e9];
const uuids = ['0f8fad5b-d9cb-469f-a165-70867728950e', '7c9e6679-7425-40de-944b-e07fc1f90ae7'];
const texts = ['', 'a', 'A', 'a ', '1', '2', '-7', '1.25', '007', "o'\\", '灯😀', 'rather long', 'rather', ...uuids];
const moments = [
  '2040-02-29T00:00:00.000Z',
  '1969-12-31T00:00:00.000Z',
  '2001-02-03T04:05:06.000Z',
  '2024-06-01T12:30:45.678Z',
];

export const anyText: Type = { kind: 'text', length: undefined };

export function newType(dice: Dice, world: World): Type {
  const enums = world.entities.flatMap(({ fields }) =>
    fields.map(({ type }) => type).filter(({ kind }) => kind === 'enum'),
  );
  const members = ['RED', 'GREEN', 'BLUE'].map((name, number) => newMember(dice, name, number));
  const choice = { uid: dice.uid(), nativeName: `e${dice.uid()}`, members };
  const enumerated: Type = { kind: 'enum', storage: 'name', choice };
  const reference: Type = { kind: 'reference', target: dice.pick(world.entities).uid };
  const like = dice.pick<Type>([
    ...Array(6).fill(anyText),
    ...Array(3).fill(reference),
    enumerated,
    enumerated,
    dice.any(enums) ?? enumerated,
    { kind: 'boolean' },
    { kind: 'date' },
    { kind: 'uuid' },
    { kind: 'list', array: true, item: dice.pick([newInteger(dice), newText(dice)]) },
  ]);
  return relatedType(dice, like);
}

/** A type that some values of `type` convert to. */
export function relatedType(dice: Dice, type: Type): Type {
  switch (type.kind) {
    case 'boolean':
    case 'reference':
      return type;
    case 'date':
    case 'timestamp':
      return dice.chance(0.3) ? { kind: 'date' } : { kind: 'timestamp', places: dice.pick([0, 3, undefined]) };
    case 'uuid':
      return dice.pick([type, newText(dice)]);
    case 'enum':
      return { ...type, storage: dice.pick(['name', 'code', 'native', 'native']) };
    case 'list':
      return { ...type, array: dice.chance(0.7), item: type.item.kind === 'text' ? newText(dice) : newInteger(dice) };
    default:
      if (type.kind === 'text' && dice.chance(0.05)) return { kind: 'uuid' };
      return dice.pick([
        newInteger(dice),
        { kind: 'decimal', precision: dice.pick([6, 14, 24]), scale: dice.pick([0, 2, 3]) },
        newText(dice),
      ]);
  }
}

export function newInteger(dice: Dice): Item {
  return { kind: 'integer', name: dice.pick(['SMALLINT', 'INTEGER', 'BIGINT']), unsigned: dice.chance(0.3) };
}

export function newText(dice: Dice): Item {
  return { kind: 'text', length: dice.pick([3, 20, 100, undefined]) };
}

export function newMember(dice: Dice, name: string, number: number): Member {
  return { uid: dice.uid(), name, number, code: number + 1, label: dice.chance(0.3) ? newLabel(dice) : '' };
}

export function newLabel(dice: Dice): string {
  return `${dice.pick(['pg-', "it's ", '灯,'])}${dice.uid()}`;
}

export function newValue(dice: Dice, type: Type): Value {
  const among = (pool: Value[]) => dice.pick(pool.filter((value) => convert(value, type, type) !== undefined));
  switch (type.kind) {
    case 'reference':
      return null;
    case 'boolean':
      return dice.chance(0.5);
    case 'enum':
      return dice.pick(type.choice.members).uid;
    case 'list':
      return JSON.stringify(Array.from({ length: dice.pick([0, 1, 2]) }, () => newValue(dice, type.item)));
    case 'text':
    case 'uuid':
      return among(texts);
    case 'date':
    case 'timestamp':
      return among(moments);
    default:
      return among(numbers);
  }
}

export interface NewRow {
  owner: Entity;
  row: Row;
  /** A row that breaks a constraint is not added, and the engine must refuse it. */
  isAllowed: boolean;
}

/** Adds rows to `data`, and gives them in an order that satisfies the foreign keys. */
export function addRows(dice: Dice, world: World, data: Data): NewRow[] {
  const added: NewRow[] = [];
  dice.times(2, 4 * world.entities.length, () => {
    const owner = dice.pick(world.entities);
    const rows = data.get(owner.uid) ?? [];
    const valueFor = ({ uid, type, nullable }: Field): Value => {
      if (nullable && dice.chance(0.2)) return null;
      if (type.kind === 'reference') return dice.any(data.get(type.target) ?? [])?.id ?? null;
      const key = owner.foreignKeys.find(({ field }) => field === uid);
      return key ? (dice.any(data.get(key.target) ?? [])?.values.get(key.references) ?? null) : newValue(dice, type);
    };
    const row: Row = {
      id: rows.length + 1,
      deleted: owner.wires.includes('DELETABLE') && dice.chance(0.25),
      tenant: owner.wires.includes('TENANTABLE') ? dice.pick([1, 1, 2]) : 0,
      values: new Map(owner.fields.map((field) => [field.uid, valueFor(field)])),
    };
    if (!fillComputed(owner, row.values) || !findsTargets(world, data, owner, row)) return;
    const isAllowed = keepsConstraints(world, owner, [...rows, row]);
    if (isAllowed) data.set(owner.uid, [...rows, row]);
    added.push({ owner, row, isAllowed });
  });
  return added;
}
