import type { Dice } from './dice.js';
import { additions, alterations, type Edit, enumEdits, newLink, type Spot, swap } from './option-edits.js';
import { type Data, migrateData } from './rows.js';
import { anyText, newType, newValue, relatedType } from './samples.js';
import { tidy } from './tidy.js';
import type { Entity, Field, Server, View, World } from './world.js';
import { byUid, hasUuids, isNumeric, targetOf } from './world.js';

const columnNames = ['A', 'B', 'C', 'D', 'E', 'F', 'Order', 'ORDER', 'group', 'Name', '名', 'two words', 'VALUE'];
const tableNames = ['P', 'Q', 'R', 'S', 'User', 'USER', 'select', '表'];
const comments = ['', '', 'plain', "it's \\ ; -- ?", '说明'];
const [numberKeys, uuidKeys] = [
  ['wire', 'wire', 'int32', 'uint32', 'int64', 'string'],
  ['uuid', 'uuidText'],
] as const;

/** Makes a world and edits it. */
export class Editor {
  readonly #dice: Dice;
  /** Things whose name or number changed in this step. A second change would leave too little to pair them by. */
  #renamed = new Set<number>();
  /** Entities that a reference led to when this step began. Another key would give that reference other columns. */
  #referred = new Set<number>();

  constructor(dice: Dice) {
    this.#dice = dice;
  }

  newWorld(server: Server): World {
    const dice = this.#dice;
    const world: World = { ...server, tenantType: 'LONG', entities: [] };
    dice.times(1, 3, () => this.#addEntity(world));
    for (const owner of world.entities) {
      dice.times(1, 4, () => this.#addField(world, owner));
      dice.times(0, 1, () => this.#addIndex(owner));
    }
    for (const owner of world.entities) dice.times(0, 1, () => this.#addView(world, owner));
    dice.times(0, 9, () => dice.pick(additions(this.#spot(tidy(world))))());
    return tidy(world);
  }

  /**
   * Most edits for which the rows must be refused are taken back. So a step can have many edits, and one that is
   * refused mostly has a single cause, which no other hides.
   */
  edited(before: World, data: Data): World {
    const dice = this.#dice;
    const types = before.entities.flatMap(({ fields }) => fields.map(({ type }) => type));
    this.#renamed = new Set();
    this.#referred = new Set(types.flatMap((type) => (type.kind === 'reference' ? type.target : [])));
    const [mayRenumber, mayBeRefused] = [dice.chance(0.4), dice.chance(0.3)];
    let [world, last] = [before, 0];
    dice.times(1, 14, () => {
      const next = structuredClone(world);
      // Edits that meet in one field are the likeliest to get in each other's way.
      const spot = this.#spot(next, dice.chance(0.5) ? last : undefined);
      const { type, uid } = spot.field;
      const ofEnum = type.kind === 'enum' ? [enumEdits(dice, type.choice, mayRenumber)] : [];
      const plain = this.#edits(spot);
      dice.pick(dice.pick([plain, plain, plain, additions(spot), alterations(spot), ...ofEnum, ...ofEnum]))();
      if (hasImpostor(before, tidy(next))) return;
      const isFirstCause = mayBeRefused && migrateData(data, before, world);
      if (isFirstCause || migrateData(data, before, next)) [world, last] = [next, uid];
    });
    return world;
  }

  /** At the field with this uid, if there is one. Otherwise a field is likelier the more is built on it. */
  #spot(world: World, uid?: number): Spot {
    const spots = world.entities.flatMap((owner) => {
      const used = [
        ...[...owner.indexes, ...owner.files, ...owner.checks.map(({ condition }) => condition)].flatMap(
          (it) => it.fields,
        ),
        ...owner.foreignKeys.flatMap(({ field }) => field),
        ...owner.fields.flatMap((field) => (field.computed ? [field.uid, field.uid, field.computed.input] : [])),
      ];
      return [...owner.fields, ...used.map((it) => byUid(owner.fields, it))].map((field) => ({ owner, field }));
    });
    const addField: Spot['addField'] = (to, type) => this.#addField(world, to, type);
    return {
      dice: this.#dice,
      world,
      addField,
      ...(spots.find(({ field }) => field.uid === uid) ?? this.#dice.pick(spots)),
    };
  }

  #edits({ dice, world, owner, field }: Spot): Edit[] {
    const set =
      <Thing extends object>(thing: Thing, make: () => Partial<Thing>) =>
      () =>
        Object.assign(thing, make());
    const rename = (things: { uid: number }[], edit: Edit) => () => {
      if (things.some(({ uid }) => this.#renamed.has(uid))) return;
      for (const { uid } of things) this.#renamed.add(uid);
      edit();
    };
    const [sibling, other] = [dice.pick(owner.fields), dice.pick(world.entities)];
    const retype = set(field, () => ({ type: relatedType(dice, field.type), default: null }));
    const move = set(field, () => ({ secondary: dice.pick(['', 'EXTRA', 'MORE']) }));
    const newColumn = set(field, () => ({ column: this.#freeName(columnNames, owner.fields, 'column', field) }));
    const newTable = set(owner, () => ({ table: this.#freeName(tableNames, world.entities, 'table', owner) }));
    const [newName, newMessage] = [
      set(field, () => ({ name: `f${dice.uid()}` })),
      set(owner, () => ({ message: `M${dice.uid()}` })),
    ];
    const isKeyFree = !this.#referred.has(owner.uid) || owner.part !== 'beside';
    const parts = this.#referred.has(owner.uid) ? (['first', 'last'] as const) : (['first', 'last', 'beside'] as const);

    return [
      () => this.#addField(world, owner),
      () => this.#addIndex(owner),
      () => this.#addView(world, owner),
      () => world.entities.length < 4 && this.#addEntity(world),
      () => owner.fields.length > 1 && this.#dropField(owner, field),
      () => world.entities.length > 1 && dice.chance(0.5) && this.#dropEntity(world, owner),
      () => owner.indexes.shift(),
      () => owner.views.shift(),
      retype,
      retype,
      retype,
      retype,
      retype,
      retype,
      move,
      move,
      set(field, () => ({ nullable: !field.nullable })),
      set(field, () => ({ unique: !field.unique })),
      set(field, () => ({ default: dice.chance(0.8) ? newValue(dice, field.type) : null })),
      set(field, () => ({ comment: dice.pick(comments) })),
      set(owner, () => ({ comment: dice.pick(comments) })),
      set(owner, () => ({ wires: this.#wires() })),
      set(owner, () => ({ key: dice.pick(hasUuids(owner) ? uuidKeys : numberKeys) })),
      set(owner, () => (owner.part && isKeyFree ? { part: dice.pick(parts) } : {})),
      set(owner, () => ({ inOtherSchema: !owner.inOtherSchema })),
      set(world, () => ({ tenantType: dice.pick(['LONG', 'INTEGER', 'STRING']) })),
      rename([field], newName),
      rename([field], newColumn),
      rename([field], newColumn),
      rename([field, sibling], () => swap(field, sibling, 'column')),
      rename([field, sibling], () => swap(field, sibling, 'number')),
      rename([owner], newMessage),
      rename([owner], newTable),
      rename([owner, other], () => swap(owner, other, 'table')),
    ];
  }

  #addEntity(world: World): void {
    const dice = this.#dice;
    const uid = dice.uid();
    const owner: Entity = {
      uid,
      message: `M${uid}`,
      table: this.#freeName(tableNames, world.entities, 'table'),
      inOtherSchema: dice.chance(0.15),
      comment: '',
      key: dice.pick(dice.chance(0.15) ? uuidKeys : numberKeys),
      part: dice.chance(0.4) ? dice.pick(['first', 'last', 'beside']) : undefined,
      keyName: '',
      collated: false,
      wires: this.#wires(),
      fields: [],
      indexes: [],
      checks: [],
      foreignKeys: [],
      views: [],
      files: [],
    };
    world.entities.push(owner);
    this.#addField(world, owner, relatedType(dice, anyText));
  }

  #dropEntity(world: World, owner: Entity): void {
    const refers = ({ type }: Field) => type.kind === 'reference' && type.target === owner.uid;
    if (world.entities.some((other) => other.fields.every(refers))) return;
    world.entities = world.entities.filter((other) => other !== owner);
    for (const other of world.entities) for (const field of other.fields.filter(refers)) this.#dropField(other, field);
  }

  #addField(world: World, owner: Entity, type = newType(this.#dice, world)): Field {
    const dice = this.#dice;
    const uid = dice.uid();
    const field: Field = {
      uid,
      name: `f${uid}`,
      number: uid,
      column: this.#freeName(columnNames, owner.fields, 'column'),
      comment: dice.pick(comments),
      type,
      nullable: dice.chance(0.75),
      unique: dice.chance(0.1),
      default: dice.chance(0.4) ? newValue(dice, type) : null,
      defaultInSql: dice.chance(0.25),
      collated: dice.chance(0.15),
      link: newLink(dice),
      secondary: dice.chance(0.15) ? 'EXTRA' : '',
    };
    owner.fields.push(field);
    return field;
  }

  #dropField(owner: Entity, field: Field): void {
    owner.fields = owner.fields.filter((other) => other !== field);
  }

  #addIndex(owner: Entity): void {
    const [name, fields] = [this.#dice.name('I'), this.#dice.some(owner.fields)];
    if (owner.indexes.some((index) => String(index.fields.toSorted()) === String(fields.toSorted()))) return;
    owner.indexes.push({ name, unique: this.#dice.chance(0.3), fields });
  }

  #addView(world: World, owner: Entity): void {
    const dice = this.#dice;
    const view: View = { uid: dice.uid(), includes: dice.some(owner.fields) };
    const through = owner.fields.find(({ type }) => type.kind === 'reference')?.uid;
    if (through) {
      const type = dice.pick(['INNER', 'LEFT', 'RIGHT', 'FULL']);
      view.join = { through, type, includes: dice.some(targetOf(world, owner, through).fields) };
    }
    const field = owner.fields.find(isNumeric)?.uid;
    if (field && dice.chance(0.5)) {
      view.aggregate = { type: dice.pick(['COUNT', 'SUM', 'AVG', 'MIN', 'MAX', 'COUNT_DISTINCT']), field };
    }
    owner.views.push(view);
  }

  #freeName<Key extends string>(names: string[], things: Record<Key, string>[], key: Key, self?: object): string {
    const taken = things.filter((thing) => thing !== self).map((thing) => thing[key].toLowerCase());
    const free = names.filter((name) => !taken.includes(name.toLowerCase()));
    return this.#dice.pick([...free, `N${this.#dice.uid()}`]);
  }

  #wires(): Entity['wires'] {
    return (['AUDITABLE', 'DELETABLE', 'TENANTABLE', 'VERSIONABLE'] as const).filter(() => this.#dice.chance(0.5));
  }
}

/** Whether something new has the name or number of something that is gone, and so would be paired with it. */
function hasImpostor(before: World, after: World): boolean {
  function among<Thing extends { uid: number }>(old: Thing[], now: Thing[], marks: (thing: Thing) => unknown[]) {
    const onlyIn = (these: Thing[], others: Thing[]) =>
      these.filter(({ uid }) => !others.some((other) => other.uid === uid)).flatMap(marks);
    return onlyIn(old, now).some((mark) => onlyIn(now, old).includes(mark));
  }
  const fieldsOf = ({ uid }: Entity) => after.entities.find((other) => other.uid === uid)?.fields ?? [];
  return (
    among(before.entities, after.entities, ({ table }) => [table.toLowerCase()]) ||
    before.entities.some((old) =>
      among(old.fields, fieldsOf(old), ({ column, number }) => [column.toLowerCase(), number]),
    )
  );
}
