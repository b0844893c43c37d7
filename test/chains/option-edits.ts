import type { Dice } from './dice.js';
import { newInteger, newLabel, newMember, newText, newValue } from './samples.js';
import type { Choice, Condition, Entity, Field, Index, Link, Type, World } from './world.js';
import { isMysql, isNumeric, isText } from './world.js';

export type Edit = () => unknown;

/** Where an edit is made. It may leave the world invalid, which `tidy` then mends. */
export interface Spot {
  dice: Dice;
  world: World;
  owner: Entity;
  field: Field;
  addField(owner: Entity, type: Type): Field;
}

const actions = ['NO_ACTION', 'NO_ACTION', 'RESTRICT', 'CASCADE', 'SET_NULL'] as const;

/** Edits that declare something with the `hope.db` options or an SQL file. */
export function additions(spot: Spot): Edit[] {
  const { dice, owner, field } = spot;
  const addCheck = () =>
    owner.checks.push({ name: dice.name('C'), condition: newCondition(spot), elsewhere: dice.chance(0.1) });
  const addIndex = () => owner.indexes.push({ name: dice.name('I'), ...newIndex(spot) });
  const kind = dice.pick(['view', 'views', 'trigger']);
  return [
    addCheck,
    addCheck,
    addIndex,
    addIndex,
    () => addForeignKey(spot),
    () => addForeignKey(spot),
    () => addComputed(spot),
    () => addComputed(spot),
    () => owner.files.push({ name: `s${dice.uid()}`, kind, fields: withNeighbour(spot) }),
    () => Object.assign(dice.chance(0.7) ? field : owner, { collated: true }),
    () => Object.assign(field, { default: newValue(dice, field.type), defaultInSql: true }),
  ];
}

/** Edits that change, rename or drop what is declared so. */
export function alterations(spot: Spot): Edit[] {
  const { dice, owner, field } = spot;
  const of = <Thing>(things: Thing[], edits: (thing: Thing) => Edit[]): Edit[] => {
    const thing = dice.any(things);
    return thing ? [() => things.splice(things.indexOf(thing), 1), ...edits(thing)] : [];
  };
  const set =
    <Thing extends object>(thing: Thing, change: Partial<Thing>) =>
    () =>
      Object.assign(thing, change);
  const computed = dice.any(owner.fields.filter((it) => it.computed));
  const reference = dice.any(owner.fields.filter(({ type }) => type.kind === 'reference'));
  const computation = { input: dice.pick(owner.fields).uid, plus: dice.pick([1, 2]), virtual: dice.chance(0.4) };
  return [
    ...of(owner.checks, (check) => [
      set(check, { name: dice.name('C') }),
      set(check, dice.chance(0.8) ? { condition: newCondition(spot) } : { elsewhere: !check.elsewhere }),
    ]),
    ...of(owner.indexes, (index) => [set(index, { name: dice.name('I') }), set(index, newIndex(spot))]),
    ...of(owner.foreignKeys, (key) => [
      set(key, { name: dice.name('K') }),
      set(key, { ...newLink(dice), name: key.name }),
    ]),
    ...of(owner.files, (file) => [set(file, { name: `s${dice.uid()}` }), set(file, { fields: withNeighbour(spot) })]),
    ...(reference ? [set(reference.link, { name: dice.name('K') }), set(reference, { link: newLink(dice) })] : []),
    ...(computed?.computed
      ? [
          set(computed, { computed: undefined }),
          set(computed.computed, { ...computation, input: computed.computed.input }),
        ]
      : []),
    set(field, { computed: computation }),
    set(field, { collated: !field.collated }),
    set(field, { defaultInSql: !field.defaultInSql }),
    set(owner, { collated: !owner.collated }),
    set(owner, { keyName: dice.name('PK') }),
  ];
}

/** Values pair by name and then by number, so one step either renumbers them or gives new names. */
export function enumEdits(dice: Dice, choice: Choice, mayRenumber: boolean): Edit[] {
  const { members } = choice;
  const [member, other] = [dice.pick(members), dice.pick(members)];
  const later = 1 + members.indexOf(member);
  const reorder = () => {
    choice.members = dice.shuffled(members).map((it, number) => ({ ...it, number }));
  };
  const add = () => members.splice(later, 0, newMember(dice, `N${dice.uid()}`, 50 + dice.uid()));
  const rename = () => Object.assign(member, { name: `N${dice.uid()}` });
  return [
    ...(mayRenumber ? [reorder, reorder] : [add, add, rename]),
    () => members.length > 2 && members.splice(later, 1),
    () => Object.assign(member, { label: dice.pick(['', newLabel(dice)]) }),
    () => swap(member, other, 'label'),
    () => swap(member, other, 'code'),
    () => Object.assign(choice, { nativeName: `e${dice.uid()}` }),
  ];
}

export function swap<Thing>(a: Thing, b: Thing, key: keyof Thing): void {
  [a[key], b[key]] = [b[key], a[key]];
}

export function newLink(dice: Dice): Link {
  return {
    name: dice.name('K'),
    onDelete: dice.pick(actions),
    onUpdate: dice.pick(actions),
    deferred: dice.chance(0.2),
  };
}

/** The spot's field, and perhaps another of its table. */
function withNeighbour({ dice, owner, field }: Spot): number[] {
  const neighbour = dice.pick(owner.fields.filter(({ secondary }) => secondary === field.secondary));
  return [...new Set([field.uid, neighbour.uid])];
}

function newCondition(spot: Spot): Condition {
  const { dice, world, owner, field } = spot;
  const other = dice.any(owner.fields.filter((it) => it !== field && isNumeric(it)));
  if (isNumeric(field) && other && dice.chance(0.2)) return { kind: 'ordered', fields: [field.uid, other.uid] };
  if (isNumeric(field) && dice.chance(0.7)) {
    const throughFunction = world.engine === 'postgres' && dice.chance(0.3);
    return { kind: 'above', fields: [field.uid], bound: dice.pick([-10, -1, 1]), throughFunction };
  }
  if ((isText(field) || field.type.kind === 'enum') && dice.chance(0.7)) {
    const value = isText(field) ? dice.pick(['a', 'A', "it's", '灯']) : newValue(dice, field.type);
    return { kind: 'differs', fields: [field.uid], value };
  }
  return { kind: 'filled', fields: withNeighbour(spot) };
}

function newIndex(spot: Spot): Omit<Index, 'name'> {
  const { dice, world } = spot;
  const shapes = {
    postgres: ['expression', 'include', 'method'],
    mysql: ['expression', 'prefix', 'method'],
    mariadb: ['prefix', 'method'],
    sqlite: ['expression'],
  } as const;
  const shape = dice.pick(['plain', 'descending', ...shapes[world.engine]]);
  const where = !isMysql(world) && dice.chance(0.5) ? newCondition(spot) : undefined;
  if (shape === 'method') return { shape, where, unique: false, fields: [spot.field.uid] };
  return { shape, where, unique: dice.chance(0.4), fields: withNeighbour(spot) };
}

/** The spot's field becomes the target, of a new field or of one that can take its type. */
function addForeignKey({ dice, world, owner, field, addField }: Spot): void {
  if (['reference', 'list', 'boolean'].includes(field.type.kind)) return;
  const source = dice.pick(world.entities);
  const alike = dice.any(source.fields.filter((it) => it !== field && it.type.kind === field.type.kind));
  const from = alike && dice.chance(0.3) ? alike : Object.assign(addField(source, field.type), { nullable: true });
  field.unique = true;
  source.foreignKeys.push({ ...newLink(dice), field: from.uid, target: owner.uid, references: field.uid });
}

function addComputed({ dice, owner, addField }: Spot): void {
  const inputs = owner.fields.filter(({ type }) => type.kind === 'text' || type.kind === 'integer');
  const input = dice.any(inputs) ?? addField(owner, newInteger(dice));
  const computed = { input: input.uid, plus: 1, virtual: dice.chance(0.4) };
  Object.assign(addField(owner, isText(input) ? newText(dice) : newInteger(dice)), { computed });
}
