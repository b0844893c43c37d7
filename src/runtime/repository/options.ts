import type { Stored } from '../../../dialects/api/runtime.js';
import { type RowDecoder, rowDecoder } from '../decode.js';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { isList, isPlainObject, isRecord } from '../values/guards.js';
import { fromDigits, isInteger } from '../values/int64.js';

export type Options = Readonly<Record<string, unknown>>;

/** Refuses unknown options. A misspelled one, or a filter given without `where`, would otherwise match every row. */
export function readOptions(entity: MappedEntity, options: unknown, allowed: readonly string[]): Options {
  if (!isPlainObject(options)) throw invalid(entity, 'options', 'must be an object');
  for (const name in options) {
    if (!allowed.includes(name)) throw invalid(entity, name, `is not an option here, unlike ${allowed.join(', ')}`);
  }
  return options;
}

export function readCount(entity: MappedEntity, name: string, value: unknown): number | undefined {
  if (value === undefined || (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0)) return value;
  throw invalid(entity, name, 'must be a whole number, 0 or more');
}

export function requireKey(entity: MappedEntity): readonly MappedField[] {
  if (entity.key.length === 0) throw invalid(entity, 'this method', 'needs a primary key, and the table has none');
  return entity.declaredKey;
}

/** The declared key. `keyInScope` makes a row's key of it. */
export function readKey(entity: MappedEntity, key: unknown): Stored[] {
  const parts = keyParts(entity, key);
  return entity.declaredKey.map((field, index) => field.sought(parts[index]));
}

/** A key is a value, or an object when it has several parts. An integer may be in digits, as a URL has it. */
export function keyParts(entity: MappedEntity, key: unknown): unknown[] {
  return requireKey(entity).map((field, _, fields) => {
    const part = fields.length === 1 ? key : isRecord(key) ? key[field.name] : undefined;
    if (part === undefined || part === null) throw invalid(entity, field.name, 'is missing from the key');
    if (fields.length === 1 && field.family !== 'json' && isPlainObject(part))
      throw invalid(entity, field.name, 'is the whole key, so give its value and not an object');
    if (typeof part !== 'string' || !isInteger(field.type, field.definition)) return part;
    const integer = fromDigits(part);
    if (integer === undefined) throw invalid(entity, field.name, 'must be an integer');
    return integer;
  });
}

/** Fields, with their select list and decoder. A statement that has relations makes its own, so those wait to be asked for. */
export class Projection {
  #sql: string | undefined;
  #decode: RowDecoder | undefined;

  constructor(readonly fields: readonly MappedField[]) {}

  get sql(): string {
    this.#sql ??= columnList(this.fields);
    return this.#sql;
  }

  get decode(): RowDecoder {
    this.#decode ??= rowDecoder(this.fields);
    return this.#decode;
  }
}

const wholeRows = new WeakMap<MappedEntity, Projection>();
const visibleRows = new WeakMap<MappedEntity, Projection>();
const chosenFields = new WeakMap<MappedEntity, Map<string, Projection>>();
/** For each entity. The lists may come from requests, so there is no end to them. */
const projectionsKept = 32;

/** Every field, the hidden ones too. */
export function readSelection(entity: MappedEntity): Projection {
  return remembered(wholeRows, entity, () => entity.fields);
}

/** The fields that the app gets, by `select` and `reveal`. */
export function readProjection(entity: MappedEntity, options: Options): Projection {
  const { select } = options;
  const revealed = revealedIn(entity, options);
  if (select === undefined) {
    const shown = () => entity.fields.filter((field) => !field.definition.hidden || revealed.includes(field));
    return revealed.length === 0 ? remembered(visibleRows, entity, shown) : projectionOf(entity, shown());
  }
  if (!isList(select)) throw invalid(entity, 'select', 'must be an array of field names');
  if (select.length === 0) throw invalid(entity, 'select', 'must list at least one field');
  return projectionOf(entity, [...Array.from(select, (name) => entity.field(name)), ...revealed]);
}

function projectionOf(entity: MappedEntity, fields: readonly MappedField[]): Projection {
  // Only a list with repeats can be longer, and it can be of any length.
  if (fields.length > entity.fields.length) return new Projection(fields);
  const kept = chosenFields.get(entity) ?? new Map<string, Projection>();
  const key = fields.map(({ index }) => index).join();
  const known = kept.get(key);
  if (known) return known;
  if (kept.size >= projectionsKept) kept.clear();
  const projection = new Projection(fields);
  chosenFields.set(entity, kept.set(key, projection));
  return projection;
}

function remembered(
  known: WeakMap<MappedEntity, Projection>,
  entity: MappedEntity,
  fields: () => readonly MappedField[],
): Projection {
  let projection = known.get(entity);
  if (!projection) {
    projection = new Projection(fields());
    known.set(entity, projection);
  }
  return projection;
}

/** The hidden fields that `reveal` names. */
export function revealedIn(entity: MappedEntity, { reveal }: Options): readonly MappedField[] {
  if (reveal === undefined) return [];
  if (!isList(reveal)) throw invalid(entity, 'reveal', 'must list hidden fields');
  return Array.from(reveal, (name) => entity.field(name));
}

export function requireRevealed(field: MappedField, revealed: readonly MappedField[]): void {
  if (field.definition.hidden && !revealed.includes(field))
    throw invalid(field.owner, field.name, 'is hidden, and reveal does not name it');
}

export function columnList(fields: readonly MappedField[]): string {
  // Rows are read by position, but mysql2 refuses a result that has a column such as `__proto__`.
  return fields.map(({ sql, column }) => (column.startsWith('__') ? `${sql} as hope_db_column` : sql)).join(', ');
}

/** Once any field sets the option to `true`, `page` accepts only the fields that do, and the key. */
export function isAllowedInPage(field: MappedField, option: 'searchable' | 'sortable'): boolean {
  const { fields, declaredKey: key } = field.owner;
  return field.definition[option] ?? (key.includes(field) || !fields.some((other) => other.definition[option]));
}
