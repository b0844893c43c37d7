import type { RuntimeDialect } from '../../../../dialects/api/runtime.js';
import { readJson } from '../../../../dialects/shared/values/json.js';
import { familyOf } from '../../../model/column-type.js';
import { MappedField } from '../../mapping.js';
import { unreadable } from '../../values/codec.js';
import type { EngineType } from '../../values/engine-type.js';
import { InvalidValue } from '../../values/guards.js';
import { itemsOfArray } from '../../values/list.js';
import type { JsonShape, ValueInfo } from '../frame.js';
import { isTotal } from '../values.js';

/** Reads the text of one JSON value. `JSON.parse` would round its numbers before their types are known. */
type Reader = (json: string) => unknown;

/** Decodes a column that a query has built as JSON or as an array, so that each value in it is as it is outside. */
export function shapeReader(shape: JsonShape, dialect: RuntimeDialect): (raw: unknown) => unknown {
  if (shape.kind === 'array') return arrayReader(shape.of, dialect);
  const read = readerOf({ shape }, dialect);
  return (raw) => read(String(raw).trim());
}

function arrayReader({ type, shape }: ValueInfo, dialect: RuntimeDialect): (raw: unknown) => unknown {
  const decode =
    shape && shape.kind !== 'array' ? shapeReader(shape, dialect) : type?.type.arrayOf ? undefined : type?.decode;
  if (!decode) return (raw) => raw;
  return (raw) => {
    const items = itemsOfArray(String(raw), type ? familyOf(type.type) : 'json') ?? unreadable('a flat array');
    // An array of rows has their text, which is no JSON.
    return items.map((item) => (item === null || (shape && String(item).startsWith('(')) ? item : decode(item)));
  };
}

function readerOf({ type, shape }: ValueInfo, dialect: RuntimeDialect): Reader {
  const read = shape ? containerReader(shape, dialect) : type ? valueReader(type, dialect) : readJson;
  return (json) => (json === 'null' ? null : read(json));
}

function containerReader(shape: JsonShape, dialect: RuntimeDialect): Reader {
  if (shape.kind === 'value') return readerOf(shape.of, dialect);
  if (shape.kind !== 'object') {
    const read = readerOf(shape.of, dialect);
    return (json) => partsOf(json, '[', ']')?.map(read) ?? otherThanBuilt(json);
  }
  const readers = new Map([...shape.members].map(([name, member]) => [name, readerOf(member, dialect)]));
  return (json) => {
    const parts = partsOf(json, '{', '}');
    if (!parts) return otherThanBuilt(json);
    const entries: [string, unknown][] = [];
    for (let at = 0; at < parts.length; at += 2) {
      const name = stringIn(parts[at] ?? '');
      entries.push([name, (readers.get(name) ?? readJson)(parts[at + 1] ?? '')]);
    }
    return Object.fromEntries(entries);
  };
}

/** What another branch of a CASE or a union gave, or what the engine has cut short. */
function otherThanBuilt(json: string): unknown {
  try {
    return readJson(json);
  } catch {
    return unreadable('JSON');
  }
}

/**
 * The texts of an array's items, or of an object's keys and values in turn. SQLite and MariaDB take JSON that has been
 * through a derived table for a string.
 */
function partsOf(written: string, open: string, close: string): string[] | undefined {
  const json = written.startsWith('"') ? stringIn(written) : written;
  if (!json.startsWith(open) || !json.endsWith(close)) return undefined;
  const parts: string[] = [];
  let [start, depth] = [1, 0];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
    } else if (character === '[' || character === '{') {
      depth++;
    } else if (character === ']' || character === '}') {
      depth--;
    } else if (depth === 1 && (character === ',' || character === ':')) {
      parts.push(json.slice(start, at).trim());
      start = at + 1;
    }
  }
  if (depth !== 0) return undefined;
  const last = json.slice(start, -1).trim();
  if (last !== '') parts.push(last);
  return parts;
}

function stringIn(json: string): string {
  return json.includes('\\') ? String(JSON.parse(json)) : json.slice(1, -1);
}

function valueReader(type: EngineType, dialect: RuntimeDialect): Reader {
  return (json) => {
    try {
      const value = type.decode(asFromDriver(json, type, dialect));
      if (typeof value !== 'bigint' || !isTotal(type)) return value;
      return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    } catch (error) {
      if (!(error instanceof InvalidValue && type instanceof MappedField)) throw error;
      throw new InvalidValue(`has in it ${type.label}, which ${error.reason}`);
    }
  };
}

/** What the driver would have given for the value outside JSON. */
function asFromDriver(json: string, { type }: EngineType, dialect: RuntimeDialect): unknown {
  if (dialect.hasRichTypes) {
    const isJson = type.name === 'JSON' ? !type.arrayOf : /^jsonb?$/i.test(type.native ?? '');
    if (isJson) return json;
    // Each item is written as in PostgreSQL's text of an array.
    const quoted = (item: string): string => `"${stringIn(item).replace(/["\\]/g, '\\$&')}"`;
    const items = partsOf(json.startsWith('[') ? json : '', '[', ']');
    if (items)
      return `{${items.map((item) => (item === 'null' ? 'NULL' : item.startsWith('"') ? quoted(item) : item))}}`;
  }
  if (json.startsWith('"')) {
    const text = stringIn(json);
    return familyOf(type) === 'bytes' && !type.arrayOf ? Buffer.from(text.replace(/^\\x/, ''), 'hex') : text;
  }
  // SQLite has the kind of a number with each value, and its driver tells them apart.
  if (dialect.decimals && /^-?\d/.test(json)) return /^-?\d+$/.test(json) ? BigInt(json) : Number(json);
  return json;
}
