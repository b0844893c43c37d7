import { compared } from './expressions.js';
import type { Data, Row } from './rows.js';
import { byUid, type Entity, type Type, targetOf, type Value, type View, type World } from './world.js';

interface Contents {
  types: Type[];
  rows: Value[][];
  /** A group may show any of the texts that its collation takes for one. This gives the one that `rows` has. */
  canonical(row: Value[]): Value[];
}

export function evaluate(world: World, data: Data, owner: Entity, view: View): Contents {
  const live = (entity: Entity) => (data.get(entity.uid) ?? []).filter((row) => !row.deleted);
  const isTenanted = (entity?: Entity) => entity?.wires.includes('TENANTABLE') ?? false;
  const { join, aggregate } = view;
  const target = join && targetOf(world, owner, join.through);

  let pairs: [Row | undefined, Row | undefined][] = live(owner).map((row) => [row, undefined]);
  if (join && target) {
    const matches = (left: Row, right: Row) =>
      left.values.get(join.through) === right.id &&
      !(isTenanted(owner) && isTenanted(target) && left.tenant !== right.tenant);
    pairs = live(owner).map((left) => [left, live(target).find((right) => matches(left, right))]);
    const unmatched = live(target).filter((row) => !pairs.some(([, right]) => right === row));
    if (join.type === 'INNER' || join.type === 'RIGHT') pairs = pairs.filter(([, right]) => right);
    if (join.type === 'RIGHT' || join.type === 'FULL') for (const row of unmatched) pairs.push([undefined, row]);
  }

  const number: Type = { kind: 'integer', name: 'BIGINT' };
  const hasTenant = isTenanted(owner) || isTenanted(target);
  const shown = [
    ...view.includes.map((uid) => [owner, byUid(owner.fields, uid)] as const),
    ...(join && target ? join.includes.map((uid) => [target, byUid(target.fields, uid)] as const) : []),
  ];
  const types = [...shown.map(([, { type }]) => type), ...(hasTenant ? [number] : [])];
  const canonical = (row: Value[]) =>
    row.map((value, at) => (aggregate && shown[at] ? compared(world, ...shown[at], value) : value));
  const plain = ([left, right]: (typeof pairs)[number]): Value[] => [
    ...view.includes.map((uid) => left?.values.get(uid) ?? null),
    ...(join?.includes.map((uid) => right?.values.get(uid) ?? null) ?? []),
    ...(hasTenant ? [((isTenanted(owner) && left) || (isTenanted(target) && right) || undefined)?.tenant ?? null] : []),
  ];
  if (!aggregate) return { types, rows: pairs.map(plain), canonical };

  const groups = new Map<string, number[]>();
  for (const pair of pairs) {
    const key = JSON.stringify(canonical(plain(pair)));
    const value = pair[0]?.values.get(aggregate.field) ?? null;
    groups.set(key, [...(groups.get(key) ?? []), ...(value === null ? [] : [Number(value)])]);
  }
  const rows = [...groups].map(([key, values]) => [...JSON.parse(key), total(aggregate.type, values)]);
  return { types: [...types, number], rows, canonical };
}

function total(type: NonNullable<View['aggregate']>['type'], values: number[]): Value {
  if (type === 'COUNT') return values.length;
  if (type === 'COUNT_DISTINCT') return new Set(values).size;
  if (values.length === 0) return null;
  const sum = values.reduce((a, b) => a + b);
  return { SUM: sum, AVG: sum / values.length, MIN: Math.min(...values), MAX: Math.max(...values) }[type];
}
