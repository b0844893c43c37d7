import { familyOf, type TypeFamily } from '../model/column-type.js';
import { textMatching } from './pattern.js';
import type { Generators, ValueSpec } from './value-spec.js';
import { makeValue } from './values.js';

/** What a tactic has to go by. */
export interface Situation {
  readonly spec: ValueSpec;
  readonly generators: Generators;
  /** The numbers and strings that constraints have beside the field. */
  readonly literals: readonly string[];
  /** The values of the other fields that a constraint ties it to. */
  readonly neighbours: readonly unknown[];
}

/** A way to make a value that a constraint may want. The value need not be valid: the caller checks it. */
type Tactic = (situation: Situation) => unknown;

const day = 86_400_000;

const tactics = {
  any: ({ spec, generators }) => makeValue(spec, { ...generators, anyValid: true }),
  /** `IN (…)`, `=` and `>=`. */
  literal: (it) => valueFor(it, literal(it)),
  /** `BETWEEN`. */
  between(it) {
    const [min = 0, max = min] = [pointOf(literal(it)), pointOf(literal(it))].sort((a, b) => a - b);
    return Number.isNaN(min + max) ? undefined : valueAt(it, it.generators.faker.number.float({ min, max }));
  },
  overLiteral: (it) => stepped(it, literal(it), 1),
  underLiteral: (it) => stepped(it, literal(it), -1),
  /** `a = b`, `a < b` and `a > b`. */
  same: neighbour,
  overNeighbour: (it) => stepped(it, neighbour(it), 1),
  underNeighbour: (it) => stepped(it, neighbour(it), -1),
  /** Sums and products of 0 and 1 are often 0 or 1. */
  unit: (it) => valueFor(it, String(it.generators.faker.number.int(1))),
  small: (it) => valueAt(it, it.generators.faker.number.int({ min: 1, max: 10 })),
  /** Later than any stamp of a wire. */
  future: (it) => stepped(it, new Date(it.generators.today.getTime() + day), 1),
  /** A test of length. */
  length(it) {
    const { faker } = it.generators;
    const length = Number(literal(it)) + faker.number.int({ min: -1, max: 1 });
    if (!(length >= 0 && length <= 10_000)) return undefined;
    if (it.spec.type.kind === 'list') return Array.from({ length }, () => makeValue(itemOf(it).spec, it.generators));
    const text = faker.string.alpha({ length, casing: faker.helpers.arrayElement(['lower', 'upper']) });
    return familyIn(it) === 'bytes' ? Buffer.from(text) : text;
  },
  lower: (it) => String(makeValue(it.spec, it.generators)).toLowerCase(),
  upper: (it) => String(makeValue(it.spec, it.generators)).toUpperCase(),
  /** LIKE and GLOB. */
  like(it) {
    const letters = (length: number): string => it.generators.faker.string.alpha({ length, casing: 'lower' });
    return literal(it)?.replace(/[%*_?]/g, (wildcard) => letters('%*'.includes(wildcard) ? 5 : 1));
  },
  pattern(it) {
    const classes: Record<string, string> = {
      alpha: 'a-zA-Z',
      digit: '0-9',
      alnum: 'a-zA-Z0-9',
      lower: 'a-z',
      upper: 'A-Z',
    };
    const pattern = literal(it)?.replace(/\[:(\w+):\]/g, (whole, name: string) => classes[name] ?? whole);
    try {
      return pattern && textMatching(pattern, 8, it.generators);
    } catch {
      // The literal was something other than a pattern.
      return undefined;
    }
  },
  /** JSON that must be of a kind or have some keys, also in a column of text. */
  json(it) {
    const { faker } = it.generators;
    const keys = it.literals.map((text) => text.replace(/^\$\./, ''));
    const value = faker.datatype.boolean()
      ? Object.fromEntries(keys.map((key) => [key, faker.word.noun()]))
      : [faker.word.noun()];
    return familyIn(it) === 'json' ? value : JSON.stringify(value);
  },
} satisfies Record<string, Tactic>;

/** `usual` is the value that the field would get anyway, and `omit` leaves it to the database. */
export type TacticName = keyof typeof tactics | 'usual' | 'null' | 'omit';

const forNumbers: readonly TacticName[] = [
  'literal',
  'between',
  'overLiteral',
  'underLiteral',
  'same',
  'overNeighbour',
  'underNeighbour',
];
const forText: readonly TacticName[] = [
  'literal',
  'literal',
  'same',
  'length',
  'lower',
  'upper',
  'like',
  'pattern',
  'json',
  'unit',
];
const byFamily: Record<TypeFamily, readonly TacticName[]> = {
  boolean: ['unit', 'same'],
  integer: [...forNumbers, 'unit', 'small'],
  float: [...forNumbers, 'unit', 'small'],
  decimal: [...forNumbers, 'unit', 'small'],
  text: forText,
  bytes: ['length', 'same'],
  date: [...forNumbers, 'future'],
  time: ['literal', 'same'],
  zonedTime: ['literal', 'same'],
  timestamp: [...forNumbers, 'future'],
  json: ['json', 'length', 'literal'],
  uuid: ['literal', 'same'],
};

/** An enum has few enough values to try them by chance. */
export function tacticsFor({ type, column }: ValueSpec): readonly TacticName[] {
  return ['usual', 'any', ...(type.kind === 'enum' || !column ? [] : byFamily[familyOf(column)])];
}

/** Undefined if the tactic has nothing to go by. */
export function tryTactic(name: Exclude<TacticName, 'usual' | 'null' | 'omit'>, situation: Situation): unknown {
  return tactics[name](situation);
}

function familyIn({ spec }: Situation): TypeFamily {
  return spec.column ? familyOf(spec.column) : 'text';
}

function itemOf(it: Situation): Situation {
  const { type, column } = it.spec;
  return type.kind === 'list' ? { ...it, spec: { ...it.spec, type: type.of, column: column?.arrayOf } } : it;
}

function literal({ literals, generators }: Situation): string | undefined {
  return literals.length > 0 ? generators.faker.helpers.arrayElement(literals) : undefined;
}

function neighbour({ neighbours, generators }: Situation): unknown {
  return neighbours.length > 0 ? generators.faker.helpers.arrayElement(neighbours) : undefined;
}

/** A number, or a moment in milliseconds. NaN for anything else. */
function pointOf(value: unknown): number {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d/.test(value)) return Number(value ?? Number.NaN);
  return Date.parse(value.slice(0, 10));
}

function stepped(it: Situation, from: unknown, direction: 1 | -1): unknown {
  const unit = ['date', 'timestamp'].includes(familyIn(it)) ? day : 1;
  return valueAt(it, pointOf(from) + direction * unit * it.generators.faker.number.int({ min: 1, max: 30 }));
}

function valueAt(it: Situation, point: number): unknown {
  const { column } = it.spec;
  const moment = new Date(Math.floor(point / 1000) * 1000);
  switch (familyIn(it)) {
    case 'date':
      return moment.toJSON()?.slice(0, 10);
    case 'timestamp':
      return moment;
    case 'decimal':
      return point.toFixed(column && 'scale' in column ? Math.min(column.scale, 4) : 0);
    case 'integer':
      return Math.round(point);
    default:
      return point;
  }
}

function valueFor(it: Situation, text: string | undefined): unknown {
  if (text === undefined) return undefined;
  if (it.spec.type.kind === 'list') return [valueFor(itemOf(it), text)];
  const family = familyIn(it);
  if (family === 'boolean') return text === '1';
  if (family === 'integer' && /^-?\d+$/.test(text)) return BigInt(text);
  return ['integer', 'float', 'date', 'timestamp'].includes(family) ? valueAt(it, pointOf(text)) : text;
}
