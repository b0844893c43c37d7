import { familyOf, parseType } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import type { Definition, FieldDefinition } from '../definition.js';
import { invalid } from '../errors.js';
import { codecFor } from '../values/codecs.js';
import { InvalidValue, isList } from '../values/guards.js';
import { isInt64, toBigint } from '../values/int64.js';
import { parseMoment } from '../values/temporal.js';
import { fromBase64 } from '../values/text.js';
import { valueWriter } from '../values/writer.js';

type Convert = (value: unknown) => unknown;

/** A field as a request gives it, on no engine in particular. */
export interface InputField {
  readonly name: string;
  readonly definition: FieldDefinition;
  /** Gives the value for a write. Throws an `InvalidValue` if the write would. */
  readonly read: Convert;
}

export function inputField(entity: string, name: string, field: FieldDefinition, definition: Definition): InputField {
  const type = parseType(field.type);
  if (!type) throw invalid({ name: entity }, name, `has the type ${field.type}, which needs a newer hope-db`);
  const { int64 } = definition;
  const convert = fromJson(type, field, int64);
  const write = valueWriter(type, field, definition, codecFor(type, field, { int64 }));
  const read: Convert = (given) => {
    const value = given === null ? null : convert(given);
    write(value);
    return value;
  };
  return { name, definition: field, read };
}

/** Makes the values that JSON has no type for. Anything else is left for the write's own checks. */
function fromJson(type: ColumnType, field: FieldDefinition, int64: Definition['int64']): Convert {
  if (type.arrayOf) return eachItem(fromJson(type.arrayOf, field, int64));
  if (isInt64(type, field)) return int64 ? (value) => String(toBigint(value)) : toBigint;
  switch (field.json || field.enum ? undefined : familyOf(type)) {
    case 'timestamp':
      return (value) => (value instanceof Date ? value : parseMoment(value, 6));
    case 'bytes':
      return (value) => (value instanceof Uint8Array ? value : fromBase64(value));
    case 'decimal':
      return (value) => (Number.isSafeInteger(value) ? String(value) : value);
    default:
      return (value) => value;
  }
}

function eachItem(convert: Convert): Convert {
  const convertAt = (item: unknown, index: number): unknown => {
    try {
      return convert(item);
    } catch (error) {
      throw error instanceof InvalidValue ? new InvalidValue(error.reason, [index]) : error;
    }
  };
  return (value) => (isList(value) ? Array.from(value, convertAt) : value);
}
