import { compared, compute, holds, indexEntry, type Values } from './expressions.js';
import { byUid, type Entity, type Field, type Index, type Type, type Value, type World } from './world.js';

/** What a database should hold, worked out without SQL: rows by entity uid. */
export type Data = Map<number, Row[]>;

export interface Row {
  id: number;
  deleted: boolean;
  tenant: number;
  values: Values;
}

const bits = { SMALLINT: 15, INTEGER: 31, BIGINT: 63 };

/** The value in another type, or undefined where that would alter it. */
export function convert(value: Value, from: Type, to: Type): Value | undefined {
  if (value === null) return null;
  switch (to.kind) {
    case 'integer':
    case 'decimal': {
      const number = Number(value);
      if (from.kind === 'text' && !isNumeral(String(value), to)) return undefined;
      if (to.kind === 'integer' && to.unsigned && number < 0) return undefined;
      const [limit, scale] =
        to.kind === 'integer'
          ? [2 ** (bits[to.name] + (to.unsigned ? 1 : 0)), 0]
          : [10 ** (to.precision - to.scale), to.scale];
      return Math.abs(number) < limit && Number.isInteger(number * 10 ** scale) ? number : undefined;
    }
    case 'text': {
      const text = from.kind === 'decimal' ? Number(value).toFixed(from.scale) : String(value);
      return [...text].length <= (to.length ?? Infinity) ? text : undefined;
    }
    case 'uuid':
      return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(String(value)) ? value : undefined;
    case 'date':
      return String(value).endsWith('T00:00:00.000Z') ? value : undefined;
    case 'timestamp':
      return to.places !== 0 || String(value).endsWith('.000Z') ? value : undefined;
    case 'enum':
      return to.choice.members.some(({ uid }) => uid === value) ? value : undefined;
    case 'list': {
      const items: Value[] = JSON.parse(String(value));
      return !to.array || items.every((item) => convert(item, to.item, to.item) !== undefined) ? value : undefined;
    }
    default:
      return value;
  }
}

function isNumeral(text: string, type: Type): boolean {
  return (type.kind === 'integer' ? /^(0|-?[1-9]\d*)$/ : /^-?(0|[1-9]\d*)(\.\d+)?$/).test(text);
}

/** The rows after a migration, or undefined where it must be refused. */
export function migrateData(data: Data, before: World, after: World): Data | undefined {
  const migrated: Data = new Map();
  for (const entity of after.entities) {
    const old = before.entities.find(({ uid }) => uid === entity.uid);
    const rows = old ? (data.get(old.uid) ?? []).map((row) => migrateRow(row, old, entity)) : [];
    if (!rows.every((row) => row !== undefined) || !keepsConstraints(after, entity, rows)) return undefined;
    migrated.set(entity.uid, rows);
  }
  const isLinked = (owner: Entity) =>
    migrated.get(owner.uid)?.every((row) => findsTargets(after, migrated, owner, row));
  return after.entities.every(isLinked) && !crossesTenants(migrated, before, after) ? migrated : undefined;
}

/** Whether a key that is new, or starts to write to its rows, leads from one of them to another tenant's. */
function crossesTenants(data: Data, before: World, after: World): boolean {
  const keepsTenants = (uid: number) =>
    [before, after].every(({ entities }) => entities.find((it) => it.uid === uid)?.wires.includes('TENANTABLE'));
  const keysOf = ({ fields, foreignKeys }: Entity) => [
    ...fields.flatMap(({ uid, type, link }) =>
      type.kind === 'reference' ? { ...link, field: uid, target: type.target, references: undefined } : [],
    ),
    ...foreignKeys,
  ];
  const crosses = (owner: Entity, key: ReturnType<typeof keysOf>[number]) => {
    const [old, field] = [byUid(before.entities, owner.uid), byUid(owner.fields, key.field)];
    const former = keysOf(old).find((it) => it.field === key.field && it.target === key.target);
    const startsWriting = (event: 'onDelete' | 'onUpdate') =>
      key[event] !== former?.[event] && ['CASCADE', 'SET_NULL'].includes(key[event]);
    const fills =
      old.fields.find(({ uid }) => uid === key.field)?.nullable && !field.nullable && field.default !== null;
    if (former && !fills && !startsWriting('onDelete') && !startsWriting('onUpdate')) return false;
    const seen = ({ values }: Row, uid: number) => compared(after, owner, field, values.get(uid) ?? null);
    const leadsTo = (row: Row, other: Row) =>
      key.references === undefined
        ? row.values.get(key.field) === other.id
        : seen(row, key.field) !== null && seen(row, key.field) === seen(other, key.references);
    const targets = data.get(key.target) ?? [];
    return data.get(owner.uid)?.some((row) => targets.some((it) => leadsTo(row, it) && it.tenant !== row.tenant));
  };
  return after.entities.some(
    (owner) => keepsTenants(owner.uid) && keysOf(owner).some((key) => keepsTenants(key.target) && crosses(owner, key)),
  );
}

function migrateRow(row: Row, before: Entity, after: Entity): Row | undefined {
  const values: Values = new Map();
  for (const field of after.fields.filter(({ computed }) => !computed)) {
    const old = before.fields.find(({ uid }) => uid === field.uid);
    const value = old ? convert(row.values.get(old.uid) ?? null, old.type, field.type) : field.default;
    if (value === undefined) return undefined;
    values.set(field.uid, field.nullable ? value : (value ?? field.default));
  }
  if (!fillComputed(after, values)) return undefined;
  const deleted = after.wires.includes('DELETABLE') && row.deleted;
  return { id: row.id, deleted, tenant: after.wires.includes('TENANTABLE') ? row.tenant : 0, values };
}

/** Sets the values of the computed fields, and says whether they fit. */
export function fillComputed({ fields }: Entity, values: Values): boolean {
  const result = ({ uid, computed }: Field): Value =>
    computed ? compute(computed, result(byUid(fields, computed.input))) : (values.get(uid) ?? null);
  return fields.every((field) => {
    values.set(field.uid, result(field));
    return convert(result(field), field.type, field.type) !== undefined;
  });
}

export function keepsConstraints(world: World, owner: Entity, rows: Row[]): boolean {
  const { fields, indexes, checks } = owner;
  const keys: Index[] = [...fields.map(({ uid, unique }) => ({ name: '', unique, fields: [uid] })), ...indexes];
  const isUnique = (index: Index) => {
    const entries = rows
      .filter(({ values }) => !index.where || holds(world, owner, index.where, values))
      .map(({ values }) => indexEntry(world, owner, index, values))
      .filter((entry) => !entry.includes(null));
    return new Set(entries.map((entry) => JSON.stringify(entry))).size === entries.length;
  };
  const isAllowed = ({ values }: Row) =>
    fields.every(({ nullable, uid }) => nullable || values.get(uid) !== null) &&
    checks.every(({ condition, elsewhere }) => elsewhere || holds(world, owner, condition, values) !== false);
  return keys.filter(({ unique }) => unique).every(isUnique) && rows.every(isAllowed);
}

/** Whether each of the entity's `foreignKeys` leads from the row to one in `data`. */
export function findsTargets(world: World, data: Data, owner: Entity, row: Row): boolean {
  return owner.foreignKeys.every(({ field, target, references }) => {
    const seen = (of: Row, uid: number) =>
      compared(world, owner, byUid(owner.fields, field), of.values.get(uid) ?? null);
    return seen(row, field) === null || data.get(target)?.some((other) => seen(other, references) === seen(row, field));
  });
}
