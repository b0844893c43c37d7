import { convert } from './rows.js';
import type { Condition, Entity, Field, ForeignKey, Index, Link, Type, View, World } from './world.js';
import { byUid, isCollated, isComposite, isMysql, isNumeric, isText, targetOf } from './world.js';

/** Takes out what an edit has made invalid, such as an index on a field that is gone, and what the engine lacks. */
export function tidy(world: World): World {
  for (let before = ''; before !== JSON.stringify(world); ) {
    before = JSON.stringify(world);
    for (const owner of world.entities) {
      for (const field of owner.fields) tidyField(world, owner, field);
      owner.foreignKeys = owner.foreignKeys.filter((key) => alignEnds(world, owner, key));
      owner.checks = owner.checks.filter(({ condition }) => isCondition(world, owner, condition));
      owner.indexes = owner.indexes.filter((index) => isIndex(world, owner, index));
      owner.views = owner.views.filter((view) => isView(world, owner, view));
      owner.files = owner.files.filter(({ fields }) => inOneTable(world, owner, fields));
      for (const key of owner.foreignKeys) tidyLink(world, owner, byUid(owner.fields, key.field), key);
      if (world.engine === 'mysql' && targetsOf(world, owner).some((it) => !it.inOtherSchema))
        owner.inOtherSchema = false;
    }
  }
  return world;
}

const find = <Thing extends { uid: number }>(things: Thing[], uid: number) => things.find((it) => it.uid === uid);
const isLarge = ({ type }: Field) => type.kind === 'list' || (type.kind === 'text' && !type.length);
const isIndexable = ({ engine }: World, field: Field) =>
  !isLarge(field) && !(engine === 'postgres' && field.computed?.virtual);
const isOneColumn = (world: World, { type }: Field) =>
  type.kind !== 'reference' || !isComposite(byUid(world.entities, type.target));

function all(owner: Entity, uids: number[], test: (field: Field) => boolean): boolean {
  return uids.every((uid) => owner.fields.some((field) => field.uid === uid && test(field)));
}

function inOneTable(world: World, owner: Entity, uids: number[]): boolean {
  const table = find(owner.fields, uids[0] ?? 0)?.secondary;
  return all(owner, uids, (field) => field.secondary === table && isOneColumn(world, field));
}

function targetsOf(world: World, { fields, foreignKeys }: Entity): Entity[] {
  const links = [...fields.flatMap(({ type }) => (type.kind === 'reference' ? type : [])), ...foreignKeys];
  return links.map(({ target }) => byUid(world.entities, target));
}

function tidyField(world: World, owner: Entity, field: Field): void {
  if (field.computed) tidyComputed(world, owner, field, field.computed);
  if (!isIndexable(world, field)) field.unique = false;
  if (convert(field.default, field.type, field.type) === undefined) field.default = null;
  if (field.type.kind !== 'reference') return;
  field.nullable = true;
  tidyLink(world, owner, field, field.link);
}

/** A computed field follows its input to another table, and becomes ordinary when it can no longer be computed. */
function tidyComputed(world: World, owner: Entity, field: Field, computed: NonNullable<Field['computed']>): void {
  const input = find(owner.fields, computed.input);
  const suits = input && (isText(field) ? isText(input) : isNumeric(field) && input.type.kind === 'integer');
  const inner = input?.computed && (world.engine === 'postgres' || find(owner.fields, input.computed.input)?.computed);
  if (!suits || inner) {
    field.computed = undefined;
    return;
  }
  field.secondary = input.secondary;
  field.default = null;
  computed.virtual &&= world.hasVirtualColumns;
  field.nullable ||= world.engine === 'mariadb';
}

function tidyLink(world: World, owner: Entity, field: Field, link: Link): void {
  const isChecked = owner.checks.some(({ condition }) => condition.fields.includes(field.uid));
  const isFed = ({ computed }: Partial<Field> = {}) => computed?.input === field.uid;
  const feeds = owner.fields.some(
    (it) => it.computed?.virtual === false && (isFed(it) || isFed(find(owner.fields, it.computed.input))),
  );
  const mayWrite = !isMysql(world) || !(isChecked || feeds);
  if (link.onDelete === 'SET_NULL' && !(mayWrite && field.nullable)) link.onDelete = 'NO_ACTION';
  if (link.onUpdate === 'SET_NULL' && !(mayWrite && field.nullable)) link.onUpdate = 'NO_ACTION';
  if (link.onUpdate === 'CASCADE' && !mayWrite) link.onUpdate = 'NO_ACTION';
  if (link.onDelete === 'CASCADE' && feeds && world.engine === 'mysql') link.onDelete = 'NO_ACTION';
  link.deferred &&= !isMysql(world);
}

/** Gives the key's field the type and collation of its target, and says whether the key can stay. */
function alignEnds(world: World, owner: Entity, key: ForeignKey): boolean {
  const target = find(world.entities, key.target);
  const [from, to] = [find(owner.fields, key.field), find(target?.fields ?? [], key.references)];
  if (!from || !target || !to?.unique || from.computed || to.computed?.virtual) return false;
  // With one key a field and no chains of them, each field has one type to follow.
  const isFirst = owner.foreignKeys.find(({ field }) => field === key.field) === key;
  if (!isFirst || target.foreignKeys.some(({ field }) => field === to.uid)) return false;
  const isNative = to.type.kind === 'enum' && to.type.storage === 'native';
  if (isNative && world.engine === 'postgres' && owner.inOtherSchema !== target.inOtherSchema) return false;
  if (to.type.kind === 'enum' && isMysql(world) && owner.collated !== target.collated) return false;
  if (familyOf(from.type) !== familyOf(to.type)) return false;
  if (JSON.stringify(from.type) !== JSON.stringify(to.type)) Object.assign(from, { type: to.type, default: null });
  from.collated = isCollated(target, to);
  return isCollated(owner, from) === from.collated;
}

function familyOf(type: Type): string | number {
  if (type.kind === 'enum') return type.choice.uid;
  return type.kind === 'date' || type.kind === 'timestamp' ? 'time' : 'scalar';
}

function isCondition(world: World, owner: Entity, condition: Condition): boolean {
  const suits = (field: Field) => {
    if (condition.kind !== 'differs') return condition.kind === 'filled' || isNumeric(field);
    if (field.type.kind !== 'enum') return isText(field);
    return convert(condition.value, field.type, field.type) !== undefined;
  };
  return inOneTable(world, owner, condition.fields) && all(owner, condition.fields, suits);
}

function isIndex(world: World, owner: Entity, { fields, shape, where }: Index): boolean {
  if (!shape) return all(owner, fields, (field) => !field.secondary && isIndexable(world, field));
  const used = [...fields, ...(where?.fields ?? [])];
  if (!inOneTable(world, owner, used) || (where && !isCondition(world, owner, where))) return false;
  if (world.engine === 'postgres' && !all(owner, used, ({ computed }) => !computed?.virtual)) return false;
  const leads = (field: Field) => {
    if (shape === 'method' && isMysql(world)) return isText(field) && !field.computed?.virtual;
    if (shape === 'prefix') return isText(field);
    if (shape === 'include' && fields.length < 2) return false;
    return !isLarge(field) && (shape !== 'expression' || isText(field) || isNumeric(field));
  };
  return all(owner, fields.slice(0, 1), leads) && all(owner, fields.slice(1), (field) => !isLarge(field));
}

function isView(world: World, owner: Entity, { includes, join, aggregate }: View): boolean {
  const isShown = (field: Field) => isOneColumn(world, field) && !(aggregate && field.type.kind === 'list');
  return (
    all(owner, includes, isShown) &&
    (!aggregate || all(owner, [aggregate.field], isNumeric)) &&
    (!join ||
      (all(owner, [join.through], isShown) && all(targetOf(world, owner, join.through), join.includes, isShown)))
  );
}
