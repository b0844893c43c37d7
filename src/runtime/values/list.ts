import type { Stored } from '../../../dialects/api/runtime.js';
import { readJson } from '../../../dialects/shared/values/json.js';
import type { TypeFamily } from '../../model/column-type.js';
import type { Codec } from './codec.js';
import { InvalidValue, isList } from './guards.js';

type Item = NonNullable<Stored>;

/** An `array` field: PostgreSQL's array text, or else protobuf's JSON. It reads both, since a default is always JSON. */
export function listCodec(item: Codec, family: TypeFamily, hasArrays: boolean): Codec {
  return {
    encode(value, written) {
      if (!isList(value)) throw new InvalidValue('must be an array');
      const stored = eachItem(value, (one) => item.encode(one, written));
      return hasArrays
        ? `{${stored.map((one) => inArray(one, family)).join(',')}}`
        : `[${stored.map((one) => inJson(one, family)).join(',')}]`;
    },
    decode(raw) {
      const text = String(raw);
      const items = text.startsWith('{') ? arrayItems(text, family) : jsonItems(text, family);
      if (!items) throw new InvalidValue('is not a flat list without nulls');
      return eachItem(items, item.decode);
    },
  };
}

function eachItem<Value>(items: readonly unknown[], convert: (item: unknown) => Value): Value[] {
  return Array.from(items, (item, index) => {
    try {
      return convert(item);
    } catch (error) {
      throw error instanceof InvalidValue ? new InvalidValue(`has an item, at ${index}, that ${error.reason}`) : error;
    }
  });
}

function inArray(item: Item, family: TypeFamily): string {
  if (item instanceof Uint8Array) return `"\\\\x${Buffer.from(item).toString('hex')}"`;
  return `"${String(item).replace(/["\\]/g, '\\$&')}${family === 'timestamp' ? '+00' : ''}"`;
}

function inJson(item: Item, family: TypeFamily): string {
  if (item instanceof Uint8Array) return `"${Buffer.from(item).toString('base64')}"`;
  if (family === 'timestamp') return `"${String(item).replace(' ', 'T')}Z"`;
  return typeof item === 'bigint' ? String(item) : JSON.stringify(item);
}

const arrayItem = /(?:"((?:[^"\\]|\\.)*)"|([^"{},]+))(?:,|\}$)/gsy;

function arrayItems(text: string, family: TypeFamily): unknown[] | undefined {
  const items = itemsOfArray(text, family);
  return items?.includes(null) ? undefined : items;
}

/** Reads PostgreSQL's text of an array of one dimension. */
export function itemsOfArray(text: string, family: TypeFamily): (string | Buffer | null)[] | undefined {
  if (text === '{}') return [];
  const matches = [...text.slice(1).matchAll(arrayItem)];
  if (!matches.at(-1)?.[0].endsWith('}')) return undefined;
  const items = matches.map(([, quoted = '', bare]) =>
    bare === 'NULL' ? null : (bare ?? quoted.replace(/\\(.)/gs, '$1')),
  );
  return family === 'bytes' ? items.map((item) => (item === null ? null : Buffer.from(item.slice(2), 'hex'))) : items;
}

function jsonItems(text: string, family: TypeFamily): readonly unknown[] | undefined {
  try {
    const items = readJson(text);
    if (!isList(items) || items.some((item) => typeof item === 'object')) return undefined;
    return family === 'bytes' ? items.map((item) => Buffer.from(String(item), 'base64')) : items;
  } catch {
    return undefined;
  }
}
