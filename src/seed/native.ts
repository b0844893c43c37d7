import type { Faker } from '@faker-js/faker';
import { familyOf } from '../model/column-type.js';
import { literalsIn } from './clues.js';
import type { Generators, ValueSpec } from './value-spec.js';

type Maker = (faker: Faker, type: string) => unknown;

const sizeOf = (type: string): number | undefined => Number(/\(\s*(\d+)/.exec(type)?.[1]) || undefined;
const labelsOf = (type: string): string[] => literalsIn(type).map(({ text }) => text);
const number = (faker: Faker): number => faker.number.int({ min: 1, max: 80 });
const dayOf = (faker: Faker): string =>
  faker.date.between({ from: '2020-01-01', to: '2025-01-01' }).toISOString().slice(0, 10);
const pair = (faker: Faker): string => `(${number(faker)},${number(faker)})`;
const floats = (faker: Faker, type: string): number[] =>
  Array.from({ length: sizeOf(type) ?? 3 }, () => number(faker) / 8);
const shapes = /^(geometry|geography|(multi)?(point|linestring|polygon)|geom(etry)?collection)\b/;

/** Types whose values are text with a syntax of its own. Each is matched against the type in lower case. */
const textTypes: readonly (readonly [RegExp, Maker])[] = [
  [/^inet6\b/, (faker) => faker.internet.ipv6()],
  [/^inet4?\b/, (faker) => faker.internet.ipv4()],
  [/^cidr\b/, (faker) => faker.internet.ipv4().replace(/\d+$/, '0/24')],
  [/^macaddr/, (faker) => faker.internet.mac()],
  [/^uuid\b/, (faker) => faker.string.uuid()],
  [/^tsvector\b/, (faker) => faker.lorem.words(4)],
  [/^(tsquery|ltree)\b/, (faker) => faker.lorem.word()],
  [/^interval\b/, (faker) => `${number(faker)} days`],
  [/^jsonb?\b/, (faker) => JSON.stringify({ [faker.lorem.word()]: number(faker) })],
  [/^jsonpath\b/, (faker) => `$.${faker.lorem.word()}`],
  [/^xml\b/, (faker) => `<note>${faker.lorem.words(2)}</note>`],
  [/^hstore\b/, (faker) => `${faker.lorem.word()}=>${faker.lorem.word()}`],
  [/^(money|oid)\b/, (faker) => String(faker.number.int(1000))],
  [/^(bit|varbit)\b/, (faker, type) => faker.string.binary({ length: sizeOf(type) ?? 1, prefix: '' })],
  [/^(int[48]|num)range\b/, (faker) => rangeFrom(faker.number.int(1_000_000))],
  [/^(date|ts|tstz)range\b/, (faker) => daysFrom(dayOf(faker))],
  [/^\w+multirange\b/, () => '{}'],
  [/^point\b/, pair],
  [/^(line|lseg|box|path|polygon)\b/, (faker) => `((0,0),${pair(faker)})`],
  [/^circle\b/, (faker) => `<${pair(faker)},1>`],
  [/^(vector|halfvec)\b/, (faker, type) => `[${floats(faker, type)}]`],
  [/^(geometry|geography)\b/, wellKnownText],
  [/^enum\b/, (faker, type) => faker.helpers.arrayElement(labelsOf(type))],
  [
    /^set\b/,
    (faker, type) =>
      labelsOf(type)
        .filter(() => faker.datatype.boolean())
        .join(','),
  ],
];

const bytesTypes: readonly (readonly [RegExp, Maker])[] = [
  [shapes, mysqlGeometry],
  [/^vector\b/, (faker, type) => new Uint8Array(Float32Array.from(floats(faker, type)).buffer)],
];

/** Those that hold less than their nearest type. */
const numberTypes: readonly (readonly [RegExp, Maker])[] = [
  [/^year\b/, (faker) => faker.number.int({ min: 1950, max: 2030 })],
  [/^bit\b/, (faker, type) => faker.number.int(2 ** Math.min(sizeOf(type) ?? 1, 30) - 1)],
];

const plainText = /^(\w*text|n?(var)?char|character|\w*clob|name|string|varying|native|national|bpchar|blob)\b/;

/** A value for a type of the engine's own. Undefined if an ordinary one will do, or the protos say what to make. */
export function makeNative(spec: ValueSpec, { faker }: Generators): unknown {
  const { rules, mock } = spec;
  if (rules.oneOf ?? rules.pattern ?? mock.stringRule ?? mock.numberRule ?? mock.nature) return undefined;
  const make = makerFor(spec);
  return make?.(faker, spec.native ?? '');
}

/** Whether it is text in a syntax that is not known here. */
export function isUnknownType(spec: ValueSpec): boolean {
  const { native, column, type } = spec;
  if (native === undefined || !column || familyOf(column.arrayOf ?? column) !== 'text' || type.kind === 'enum')
    return false;
  return !plainText.test(bare(native)) && !makerFor({ ...spec, column: column.arrayOf ?? column });
}

/** PostgreSQL allows an enum type without labels, of which there is no value. */
export function isEmptyEnum({ native }: ValueSpec): boolean {
  return native !== undefined && /^enum\s*\(/i.test(native) && labelsOf(native).length === 0;
}

function makerFor({ native, column }: ValueSpec): Maker | undefined {
  if (native === undefined || !column) return undefined;
  const family = familyOf(column);
  const types = { text: textTypes, bytes: bytesTypes, integer: numberTypes, decimal: numberTypes };
  const candidates = Object.entries(types).find(([name]) => name === family)?.[1];
  return candidates?.find(([name]) => name.test(bare(native)))?.[1];
}

/** Without its schema and quotes. */
function bare(type: string): string {
  return type.toLowerCase().replace(/^(["\w]+\.)?"?/, '');
}

function rangeFrom(start: number): string {
  return `[${start},${start + 10})`;
}

function daysFrom(day: string): string {
  return `[${day},${new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10)})`;
}

/** A closed triangle, whose first corners also serve as a point and a line. */
function corners(faker: Faker): number[][] {
  const [x, y] = [number(faker), number(faker)];
  return [
    [x, y],
    [x + 1, y],
    [x, y + 1],
    [x, y],
  ];
}

function shapeOf(type: string): { readonly kind: string; readonly isMulti: boolean } {
  return { kind: /point|linestring|polygon/i.exec(type)?.[0].toUpperCase() ?? 'POINT', isMulti: /multi/i.test(type) };
}

/** For PostGIS, which gives text without an SRID that of its column. */
function wellKnownText(faker: Faker, type: string): string {
  const { kind, isMulti } = shapeOf(type);
  const points = corners(faker).map((corner) => corner.join(' '));
  const one = kind === 'POINT' ? `(${points[0]})` : kind === 'LINESTRING' ? `(${points.slice(0, 2)})` : `((${points}))`;
  return isMulti ? `MULTI${kind}(${one})` : kind + one;
}

/** MySQL's own form: the SRID, and then well-known binary in little-endian order. */
function mysqlGeometry(faker: Faker, type: string): Uint8Array {
  const { kind, isMulti } = shapeOf(type);
  const count = (value: number): Buffer => Buffer.from(Uint32Array.of(value).buffer);
  const head = (code: number): Buffer[] => [Buffer.of(1), count(code)];
  const points = corners(faker).map((corner) => Buffer.from(Float64Array.from(corner).buffer));
  const code = ['POINT', 'LINESTRING', 'POLYGON'].indexOf(kind) + 1;
  const bodies = [points.slice(0, 1), [count(2), ...points.slice(0, 2)], [count(1), count(4), ...points]];
  const around = /collection/i.test(type) ? 7 : isMulti ? code + 3 : undefined;
  const srid = count(Number(/srid\s+(\d+)/i.exec(type)?.[1] ?? 0));
  return Buffer.concat([
    srid,
    ...(around ? [...head(around), count(1)] : []),
    ...head(code),
    ...(bodies[code - 1] ?? []),
  ]);
}
