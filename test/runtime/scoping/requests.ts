import fc from 'fast-check';
import { keyOf, type Read, relationOf, relations, type Where } from './reference.js';
import { columns, id, type Table } from './world.js';

export const textOf = (table: Table): string | undefined =>
  columns[table].find((column) => ['name', 'title', 'body'].includes(column));

function equality(table: Table): fc.Arbitrary<Where> {
  const [text, reference] = [textOf(table), columns[table].find((column) => /^(id|followerId)$/.test(column))];
  const tests = [
    ...(text ? [fc.record({ field: fc.constant(text), value: fc.constantFrom('x', 'y') })] : []),
    ...(reference ? [fc.record({ field: fc.constant(table === 'follow' ? 'followerId' : reference), value: id })] : []),
  ];
  return fc.oneof(...tests).map((test) => ({ kind: 'equal', ...test }));
}

/** Defers the making of an arbitrary, of which there would otherwise be one for each path through the relations. */
const lazily = <Value>(make: () => fc.Arbitrary<Value>): fc.Arbitrary<Value> => fc.constant(null).chain(make);

export function where(table: Table, depth: number): fc.Arbitrary<Where> {
  if (depth === 0) return equality(table);
  const inner = lazily(() => where(table, depth - 1));
  const onRelation = fc.constantFrom(...Object.entries(relations[table])).chain(([name, { to, many }]) =>
    fc.record({
      kind: many ? fc.constantFrom('some', 'every', 'none') : fc.constantFrom('some', 'none'),
      relation: fc.constant(name),
      where: fc.option(where(to, depth - 1), { freq: 3 }),
    }),
  );
  return fc.oneof(
    { arbitrary: onRelation, weight: 5 },
    equality(table),
    fc.record({ kind: fc.constant('not'), where: inner }),
    fc.record({ kind: fc.constantFrom('and', 'or'), parts: fc.tuple(inner, inner) }),
  );
}

export function read(table: Table, depth: number): fc.Arbitrary<Read> {
  const names = Object.keys(relations[table]);
  const loaded = fc
    .subarray(names, { minLength: Math.min(depth, 1), maxLength: Math.min(depth, names.length) })
    .chain((chosen) =>
      fc.record(Object.fromEntries(chosen.map((name) => [name, read(relationOf(table, name).to, depth - 1)]))),
    );
  return fc.record({
    where: fc.oneof({ arbitrary: fc.constant(null), weight: 3 }, where(table, 1)),
    descending: fc.boolean(),
    limit: fc.constantFrom(null, null, 1, 2),
    offset: fc.constantFrom(0, 0, 0, 1),
    with: loaded,
    count: fc.subarray(names.filter((name) => relationOf(table, name).many)),
  });
}

/** The filter as the client takes it. */
export function filterOf(table: Table, given: Where): object {
  switch (given.kind) {
    case 'equal':
      return { [given.field]: given.value };
    case 'not':
      return { not: filterOf(table, given.where) };
    case 'and':
    case 'or':
      return { [given.kind]: given.parts.map((part) => filterOf(table, part)) };
    default: {
      const { to, many } = relationOf(table, given.relation);
      const inner = given.where && filterOf(to, given.where);
      if (many) return { [given.relation]: { [given.kind]: inner ?? {} } };
      const test = { [given.relation]: inner };
      return (given.kind === 'some') === (inner !== null) ? test : { not: test };
    }
  }
}

/** The options as the client takes them. A to-one takes only those that shape a row. */
export function optionsOf(table: Table, given: Read, isMany = true): object {
  const loaded = Object.entries(given.with).map(([name, inner]) => {
    const { to, many = false } = relationOf(table, name);
    return [name, optionsOf(to, inner, many)];
  });
  return {
    select: [keyOf(table)],
    with: Object.fromEntries(loaded),
    ...(given.count.length > 0 && { count: given.count }),
    ...(isMany && {
      ...(given.where && { where: filterOf(table, given.where) }),
      orderBy: { [keyOf(table)]: given.descending ? 'desc' : 'asc' },
      limit: given.limit ?? undefined,
      offset: given.offset || undefined,
    }),
  };
}
