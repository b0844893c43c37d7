import { SimpleFaker } from '@faker-js/faker';
import type { Enum, Field, Index, Scalar, Table, View, Wire } from './shape.js';

/** Tables refer to those of their own module, and to the first few of the project, as to its users and accounts. */
const moduleSize = 20;
const coreSize = 4;

const weights: Record<Scalar, number> = {
  label: 6,
  count: 3,
  moment: 3,
  title: 2,
  serial: 2,
  flag: 2,
  price: 2,
  note: 1,
  ratio: 1,
  day: 1,
  data: 1,
};
const scalars = Object.entries(weights).map(([kind, weight]) => ({ value: kind as Scalar, weight }));

const wireSets: readonly (readonly Wire[])[] = [
  [],
  ['AUDITABLE'],
  ['AUDITABLE', 'DELETABLE'],
  ['AUDITABLE', 'TENANTABLE'],
  ['AUDITABLE', 'DELETABLE', 'TENANTABLE', 'VERSIONABLE'],
];

export function seeded(seed: number): SimpleFaker {
  const random = new SimpleFaker();
  random.seed(seed);
  return random;
}

/** The same tables every time, of which a shorter list is the start of a longer one. */
export function variedTables(count: number): Table[] {
  const random = seeded(1);
  const tables: Table[] = [];
  const enums: Enum[] = [];
  for (let number = 0; number < count; number++) {
    if (number % 10 === 0) enums.push(randomEnum(random, `e${enums.length}`));
    const neighbours = [...tables.slice(0, coreSize), ...tables.slice(number - (number % moduleSize))];
    tables.push(randomTable(random, `t${number}`, neighbours, [...enums.slice(0, 1), ...enums.slice(-2)]));
  }
  return tables;
}

function randomEnum(random: SimpleFaker, name: string): Enum {
  const length = random.number.int({ min: 2, max: 10 });
  return { name, values: Array.from({ length }, (_, at) => `${name.toUpperCase()}_VALUE${at}`) };
}

function randomTable(random: SimpleFaker, name: string, neighbours: readonly Table[], enums: readonly Enum[]): Table {
  const { arrayElement, weightedArrayElement } = random.helpers;
  const fields: Field[] = [{ name: 'title0', kind: 'title' }];
  // Most tables are narrow, and a few are wide.
  const width = 3 + Math.floor(random.number.float() ** 2.5 * 36);
  while (fields.length < width) {
    const kind = weightedArrayElement(scalars);
    fields.push({ name: `${kind}${fields.length}`, kind });
  }
  for (let left = arrayElement([0, 0, 1, 1, 2]); left > 0; left--) {
    fields.push({ name: `state${fields.length}`, kind: 'enum', of: arrayElement(enums) });
  }
  for (let left = neighbours.length > 0 ? arrayElement([0, 1, 1, 2, 3]) : 0; left > 0; left--) {
    fields.push({ name: `link${fields.length}`, kind: 'reference', target: arrayElement(neighbours).name });
  }

  let table: Table = { name, fields, wires: arrayElement(wireSets), indexes: [] };
  for (let at = 0, wanted = random.number.int(3); at < wanted; at++) {
    const index = randomIndex(random, table, `${name}_index${at}`);
    if (index) table = { ...table, indexes: [...table.indexes, index] };
  }
  return random.datatype.boolean(0.1) ? { ...table, view: randomView(random, table, neighbours) } : table;
}

/** One that starts with a column which no other index of the table starts with, if there is such a column. */
export function randomIndex(random: SimpleFaker, { fields, indexes }: Table, name: string): Index | undefined {
  const free = fields
    .filter(({ kind }) => kind !== 'note' && kind !== 'data' && kind !== 'reference')
    .map((field) => field.name)
    .filter((column) => !indexes.some(({ columns }) => columns[0] === column));
  if (free.length === 0) return undefined;
  const columns = random.helpers.arrayElements(free, { min: 1, max: 2 });
  return { name, columns, unique: random.datatype.boolean(0.2) };
}

function randomView(random: SimpleFaker, { name, fields, wires }: Table, neighbours: readonly Table[]): View {
  const shown = fields.slice(1).filter(({ kind }) => kind !== 'reference');
  const columns = ['id', ...random.helpers.arrayElements(shown, { min: 1, max: 5 }).map((field) => field.name)];
  const view = { name: `v_${name}_list`, columns };

  const reference = fields.find((field) => field.kind === 'reference');
  const target = neighbours.find((table) => table.name === reference?.target);
  if (!reference || !target) return view;
  // hope-db would give the view the target's tenant column, which the peers' SQL would then have to imitate.
  if (target.wires.includes('TENANTABLE') && !wires.includes('TENANTABLE')) return view;
  return { ...view, join: { reference: reference.name, target } };
}
