const sizedTypeNames = ['CHAR', 'VARCHAR', 'BINARY', 'VARBINARY'] as const;
const decimalTypeNames = ['DECIMAL', 'NUMERIC'] as const;

type PlainTypeName = Exclude<keyof typeof types, (typeof sizedTypeNames | typeof decimalTypeNames)[number]>;

export type ColumnType = BaseType & TypeModifiers;

type BaseType =
  | { readonly name: PlainTypeName }
  | { readonly name: (typeof sizedTypeNames)[number]; readonly length: number }
  | { readonly name: (typeof decimalTypeNames)[number]; readonly precision: number; readonly scale: number };

interface TypeModifiers {
  /** An integer with no sign and twice the range. An engine that lacks such types uses a wider one. */
  readonly unsigned?: true;
  /** A BINARY whose values all have its length. */
  readonly fixed?: true;
  /** The decimal places of a time's or timestamp's seconds, from 0 to 5. Unset, there are 6. */
  readonly timePrecision?: number;
  /** A JSON list of these, which an engine that has arrays stores as an array. */
  readonly arrayOf?: ColumnType;
  /** `native_type`: the SQL of the type. The rest says what kind of value it holds, for views and the client. */
  readonly native?: string;
}

/** Types of one family hold the same kind of value and differ only in how much of it. */
export type TypeFamily =
  | 'boolean'
  | 'integer'
  | 'float'
  | 'decimal'
  | 'text'
  | 'bytes'
  | 'date'
  | 'time'
  | 'zonedTime'
  | 'timestamp'
  | 'json'
  | 'uuid';

/** A ROWID is an opaque address, kept as text of this length. */
export const rowIdLength = 255;

type TypeFacts =
  | { readonly family: 'integer'; readonly bits: bigint; readonly maxLength?: undefined }
  /** `maxLength` is for a type that has a limit but takes no length. */
  | { readonly family: Exclude<TypeFamily, 'integer'>; readonly bits?: undefined; readonly maxLength?: number };

/** Every type. One that takes a size is also in `sizedTypeNames` or `decimalTypeNames`. */
const types = {
  BIT: { family: 'boolean' },
  BOOLEAN: { family: 'boolean' },
  TINYINT: { family: 'integer', bits: 8n },
  SMALLINT: { family: 'integer', bits: 16n },
  INTEGER: { family: 'integer', bits: 32n },
  BIGINT: { family: 'integer', bits: 64n },
  FLOAT: { family: 'float' },
  DOUBLE: { family: 'float' },
  DECIMAL: { family: 'decimal' },
  NUMERIC: { family: 'decimal' },
  CHAR: { family: 'text' },
  VARCHAR: { family: 'text' },
  LONGVARCHAR: { family: 'text' },
  CLOB: { family: 'text' },
  ROWID: { family: 'text', maxLength: rowIdLength },
  BINARY: { family: 'bytes' },
  VARBINARY: { family: 'bytes' },
  LONGVARBINARY: { family: 'bytes' },
  BLOB: { family: 'bytes' },
  DATE: { family: 'date' },
  TIME: { family: 'time' },
  TIME_WITH_TIMEZONE: { family: 'zonedTime' },
  TIMESTAMP: { family: 'timestamp' },
  TIMESTAMP_WITH_TIMEZONE: { family: 'timestamp' },
  JSON: { family: 'json' },
  UUID: { family: 'uuid' },
} satisfies Record<string, TypeFacts>;
const facts: Record<ColumnType['name'], TypeFacts> = types;

/** What every engine can do with a family: join on it, take its MIN and MAX, and default it to the current time. */
const abilities: Record<TypeFamily, readonly ('equality' | 'order' | 'now')[]> = {
  boolean: ['equality', 'order'],
  integer: ['equality', 'order'],
  float: ['equality', 'order'],
  decimal: ['equality', 'order'],
  text: ['equality', 'order'],
  bytes: ['equality'],
  date: ['equality', 'order', 'now'],
  time: ['equality', 'order', 'now'],
  zonedTime: ['equality', 'now'],
  timestamp: ['equality', 'order', 'now'],
  json: [],
  uuid: ['equality'],
};

export function familyOf(type: ColumnType): TypeFamily {
  return facts[type.name].family;
}

export function supports(type: ColumnType, ability: (typeof abilities)[TypeFamily][number]): boolean {
  return abilities[familyOf(type)].includes(ability);
}

export function integerRange(type: ColumnType): { readonly min: bigint; readonly max: bigint } | undefined {
  const { bits } = facts[type.name];
  if (bits === undefined) return undefined;
  const half = 1n << (bits - 1n);
  return type.unsigned ? { min: 0n, max: 2n * half - 1n } : { min: -half, max: half - 1n };
}

/** The most characters or bytes that a type holds, if it has a limit. */
export function maxLength(type: ColumnType): number | undefined {
  return 'length' in type ? type.length : facts[type.name].maxLength;
}

/** The type with none of the modifiers. */
export function baseOf({ unsigned, fixed, timePrecision, arrayOf, native, ...base }: ColumnType): ColumnType {
  return base;
}

export function hasModifiers({ unsigned, fixed, timePrecision, arrayOf, native }: ColumnType): boolean {
  return (unsigned ?? fixed ?? timePrecision ?? arrayOf ?? native) !== undefined;
}

/** `VARCHAR(80)`, `DECIMAL(10,2)`, `INTEGER UNSIGNED`, `BINARY(16) FIXED`, `TIMESTAMP(3)`, `UUID ARRAY`, `CLOB AS inet`. */
export function formatType(type: ColumnType): string {
  if (!hasModifiers(type)) return formatBase(type);
  const { unsigned, fixed, timePrecision, arrayOf, native } = type;
  const places = timePrecision === undefined ? '' : `(${timePrecision})`;
  const base = arrayOf ? `${formatType(arrayOf)} ARRAY` : formatBase(type) + places;
  return [base, unsigned && 'UNSIGNED', fixed && 'FIXED', native && `AS ${native}`].filter(Boolean).join(' ');
}

function formatBase(type: ColumnType): string {
  if ('length' in type) return `${type.name}(${type.length})`;
  if ('precision' in type) return `${type.name}(${type.precision},${type.scale})`;
  return type.name;
}

/** The inverse of `formatType`. Letter case counts only in a native type. */
export function parseType(text: string): ColumnType | undefined {
  const [, own = text, native] = /^(.+?) AS (.+)$/is.exec(text) ?? [];
  const type = parseModified(own.toUpperCase());
  return type && native ? { ...type, native } : type;
}

function parseModified(text: string): ColumnType | undefined {
  const [, rest = '', modifier] = /^(.+)(?: (ARRAY|UNSIGNED|FIXED)|(?<=^TIME\w*)\([0-5]\))$/.exec(text) ?? [];
  if (rest === '') return parseBase(text);
  const type = modifier === 'ARRAY' ? parseModified(rest) : parseBase(rest);
  if (!type) return undefined;
  if (modifier === 'ARRAY') return familyOf(type) === 'json' ? undefined : { name: 'JSON', arrayOf: type };
  if (modifier === 'UNSIGNED') return familyOf(type) === 'integer' ? { ...type, unsigned: true } : undefined;
  if (modifier === 'FIXED') return type.name === 'BINARY' ? { ...type, fixed: true } : undefined;
  return { ...type, timePrecision: Number(text.at(-2)) };
}

function parseBase(text: string): ColumnType | undefined {
  const [, name, first, second] = /^([A-Z_]+)(?:\((\d+)(?:, ?(\d+))?\))?$/.exec(text) ?? [];
  if (first === undefined) return isPlainTypeName(name) ? { name } : undefined;
  if (second === undefined) return isOneOf(sizedTypeNames, name) ? { name, length: Number(first) } : undefined;
  return isOneOf(decimalTypeNames, name) ? { name, precision: Number(first), scale: Number(second) } : undefined;
}

export function sameType(a: ColumnType, b: ColumnType): boolean {
  return formatType(a) === formatType(b);
}

/** Whether every value of `from` is also a value of `to`, so that no row check is needed. */
export function holdsAll(to: ColumnType, from: ColumnType): boolean {
  // Only the engine knows what a native type holds.
  if (to.native !== undefined || from.native !== undefined || to.fixed) return sameType(to, from);
  if (to.arrayOf) return from.arrayOf !== undefined && holdsAll(to.arrayOf, from.arrayOf);
  const [fromRange, toRange] = [integerRange(from), integerRange(to)];
  if (fromRange && toRange) return toRange.max >= fromRange.max && toRange.min <= fromRange.min;
  if ('precision' in to) {
    const wholeDigits = to.precision - to.scale;
    if (fromRange) return wholeDigits >= String(fromRange.max).length;
    return 'precision' in from && to.scale >= from.scale && wholeDigits >= from.precision - from.scale;
  }
  if (familyOf(from) !== familyOf(to)) return false;
  if ((to.timePrecision ?? 6) < (from.timePrecision ?? 6)) return false;
  // CHAR cannot tell trailing spaces from its own padding.
  if (to.name === 'CHAR' && from.name !== 'CHAR') return false;
  return (maxLength(to) ?? Infinity) >= (maxLength(from) ?? Infinity);
}

function isPlainTypeName(name = ''): name is PlainTypeName {
  return Object.hasOwn(types, name) && !isOneOf(sizedTypeNames, name) && !isOneOf(decimalTypeNames, name);
}

function isOneOf<Name extends string>(names: readonly Name[], name: string | undefined): name is Name {
  return names.some((candidate) => candidate === name);
}
