// A Schema holds the default of an array as JSON, and the server as `{a,b}`.
import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';

type Item = string | undefined;

/** The items of a flat JSON list, as text. JSON.parse would round long numbers. Bytes are base64 in JSON. */
export function itemsOfJson(json: string, element: ColumnType): Item[] {
  return [...json.matchAll(/"(?:[^"\\]|\\.)*"|[^\s,[\]]+/g)].map(([token]) => {
    if (!token.startsWith('"')) return token === 'null' ? undefined : token;
    const item: string = JSON.parse(token);
    return familyOf(element) === 'bytes' ? `\\x${Buffer.from(item, 'base64').toString('hex')}` : item;
  });
}

/** `items` are literals in the form that `ColumnDefault` describes. */
export function jsonOfItems(items: readonly Item[], element: ColumnType): string {
  const family = familyOf(element);
  const write = (item: Item): string => {
    if (item === undefined || family === 'boolean' || family === 'integer' || family === 'float') return item ?? 'null';
    return JSON.stringify(family === 'bytes' ? Buffer.from(item, 'hex').toString('base64') : item);
  };
  return `[${items.map(write).join(',')}]`;
}

export function arrayOfItems(items: readonly Item[]): string {
  return `{${items.map((item) => (item === undefined ? 'NULL' : `"${item.replace(/["\\]/g, '\\$&')}"`)).join(',')}}`;
}

const printedItem = '"(?:[^"\\\\]|\\\\.)*"|[^"{},]+';

/** Undefined for an array that has several dimensions or its own bounds. */
export function itemsOfArray(printed: string): Item[] | undefined {
  if (!new RegExp(`^\\{(?:(?:${printedItem})(?:,(?:${printedItem}))*)?\\}$`, 's').test(printed)) return undefined;
  return [...printed.matchAll(new RegExp(printedItem, 'gs'))].map(([token]) => {
    if (token.startsWith('"')) return token.slice(1, -1).replace(/\\(.)/gs, '$1');
    return token === 'NULL' ? undefined : token;
  });
}
