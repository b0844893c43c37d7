import type { TypeLimits } from '../../../dialects/api/runtime.js';
import { readJson } from '../../../dialects/shared/values/json.js';
import { readBoolean } from '../../../dialects/shared/values/scalars.js';
import { canonicalTime, readDate } from '../../../dialects/shared/values/temporal.js';
import { familyOf, integerRange, maxLength } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import type { FieldDefinition } from '../definition.js';
import { type Codec, unreadable } from './codec.js';
import { InvalidValue } from './guards.js';
import { asStrings, isInt64 } from './int64.js';
import { listCodec } from './list.js';
import { noteLookalike } from './lookalikes.js';
import { decimalCodec, floatCodec, integerCodec, unsignedCodec } from './numbers.js';
import { hasMorePlaces, readMoment, writeDate, writeTimestamp } from './temporal.js';
import { isLongerThan, writeJson, writeText } from './text.js';

type FieldDetails = Pick<FieldDefinition, 'enum' | 'labels' | 'json' | 'unsigned' | 'custom'>;

/** What the engine and the `int64` setting add to a type. */
interface Storage extends TypeLimits {
  readonly hasArrays?: true;
  readonly int64?: 'string';
}

export function codecFor(type: ColumnType, field: FieldDetails = {}, storage: Storage = {}): Codec {
  const { arrayOf } = type;
  const { int64 } = storage;
  if (arrayOf) return listCodec(codecFor(arrayOf, field, { int64 }), familyOf(arrayOf), storage.hasArrays ?? false);
  if (int64 && isInt64(type, field)) return asStrings(codecFor(type, field, { ...storage, int64: undefined }));
  if (field.json) return jsonCodec(codecFor(type));
  if (field.enum) return enumCodec(field.enum, field.labels, codecFor(type));
  if ('precision' in type) {
    const decimal = decimalCodec(type.precision, type.scale, Boolean(field.custom ?? type.native));
    return field.unsigned && type.scale === 0 ? unsignedCodec(decimal) : decimal;
  }
  const range = integerRange(type);
  if (range) {
    const max = storage.eitherSign ? range.max - range.min : range.max;
    return integerCodec(field.unsigned ? 0n : range.min, max);
  }
  const places = storage.timePrecision ?? type.timePrecision;
  const family = familyOf(type);
  switch (family) {
    case 'boolean':
      return booleanCodec;
    case 'float':
      return floatCodec;
    case 'text':
      return textCodec(maxLength(type) ?? Infinity, type.name === 'CHAR');
    case 'bytes':
      return bytesCodec(maxLength(type) ?? Infinity, type.fixed ?? false);
    case 'date':
      return { encode: writeDate, decode: (raw) => readDate(raw) ?? unreadable('a date in the years 1 to 9999') };
    case 'time':
    case 'zonedTime':
      return limitedTo(places, timeCodec(family === 'zonedTime'));
    case 'timestamp':
      return limitedTo(places, { encode: writeTimestamp, decode: readMoment });
    case 'uuid':
      return uuidCodec;
    case 'json':
      return jsonCodec(textCodec(Infinity, false));
    case 'integer':
    case 'decimal':
      throw new Error(`${type.name} has no size`);
  }
}

const booleanCodec: Codec = {
  encode(value) {
    if (typeof value !== 'boolean') throw new InvalidValue('must be true or false');
    return value;
  },
  decode: (raw) => readBoolean(raw) ?? unreadable('true or false'),
};

function textCodec(length: number, padded: boolean): Codec {
  return {
    encode(value, written) {
      const text = writeText(value);
      if (written && isLongerThan(text, length)) throw new InvalidValue(`is longer than ${length} characters`);
      if (padded && text.endsWith(' ')) throw new InvalidValue('ends in a space, which CHAR does not keep');
      return text;
    },
    decode: padded ? (raw) => String(raw).replace(/(?<! ) +$/, '') : String,
  };
}

function bytesCodec(length: number, isFixed: boolean): Codec {
  return {
    encode(value, written) {
      if (!(value instanceof Uint8Array)) throw new InvalidValue('must be a Uint8Array');
      if (written && isFixed && value.length !== length) throw new InvalidValue(`must be exactly ${length} bytes`);
      if (written && value.length > length) throw new InvalidValue(`is longer than ${length} bytes`);
      return value;
    },
    // A copy, since a driver's Buffer may be a view of pooled memory.
    decode: (raw) => new Uint8Array(raw instanceof Uint8Array ? raw : Buffer.from(String(raw))),
  };
}

function jsonCodec(text: Codec): Codec {
  return {
    encode: (value, written) => text.encode(writeJson(value), written),
    decode(raw) {
      try {
        return noteLookalike(readJson(String(raw)));
      } catch {
        return unreadable('JSON');
      }
    },
  };
}

function timeCodec(zoned: boolean): Codec {
  return {
    encode(value) {
      const time = canonicalTime(value, zoned);
      if (time === undefined)
        throw new InvalidValue(`must be a time written as HH:MM:SS[.ffffff]${zoned ? '+HH:MM' : ''}`);
      return time;
    },
    decode: (raw) => canonicalTime(raw, zoned) ?? unreadable(`a time of day${zoned ? ' with an offset' : ''}`),
  };
}

/** An engine would round a time to the places that its column has. */
function limitedTo(places: number | undefined, codec: Codec): Codec {
  if (places === undefined) return codec;
  const reason = places === 0 ? 'must be in whole seconds' : `has more than ${places} decimal places of a second`;
  return {
    encode(value, written) {
      const stored = codec.encode(value, written);
      if (written && hasMorePlaces(String(stored), places)) throw new InvalidValue(reason);
      return stored;
    },
    decode: codec.decode,
  };
}

const uuidText = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

const uuidCodec: Codec = {
  encode(value) {
    if (typeof value === 'string' && uuidText.test(value)) return value.toLowerCase();
    throw new InvalidValue('must be a UUID, such as 123e4567-e89b-42d3-a456-426614174000');
  },
  decode(raw) {
    const text = String(raw);
    const lower = text.toLowerCase();
    // A column of text is searched for a UUID in lower and in upper case, but for no mix of them.
    return uuidText.test(text) && (text === lower || text === text.toUpperCase())
      ? lower
      : unreadable('a UUID in one letter case');
  },
};

function enumCodec(
  values: NonNullable<FieldDefinition['enum']>,
  labels: FieldDefinition['labels'],
  column: Codec,
): Codec {
  const labelled = new Map(labels);
  const stored = new Map<unknown, string | number>(
    values.map((value) => (typeof value === 'string' ? [value, labelled.get(value) ?? value] : value)),
  );
  // Of two names for one code, the first is read.
  const names = new Map([...stored].reverse().map(([name, code]) => [String(code), name]));
  const isText = typeof column.decode(0) === 'string';
  return {
    encode(value, written) {
      const code = stored.get(value);
      if (code === undefined) throw new InvalidValue(`must be one of ${[...stored.keys()].join(', ')}`);
      return column.encode(isText ? String(code) : code, written);
    },
    // A value that a newer or an older schema wrote is given as it is stored, and not hidden.
    decode(raw) {
      const text = String(column.decode(raw));
      return names.get(text) ?? text;
    },
  };
}
