import type { JsonKind, JsonSql } from '../../api/dialect.js';
import { text } from './syntax.js';

const typeNames: Record<JsonKind, readonly string[]> = {
  array: ['array'],
  object: ['object'],
  string: ['text'],
  number: ['integer', 'real'],
  boolean: ['true', 'false'],
  null: ['null'],
};

function namesOf(kinds: readonly JsonKind[]): string {
  return kinds.flatMap((kind) => typeNames[kind].map(text)).join(', ');
}

export const json: JsonSql = {
  // A JSON column may hold any text, and json_type raises an error for text that is not JSON.
  isOneOf: (value, kinds) =>
    `CASE WHEN json_valid(${value}) THEN json_type(${value}) IN (${namesOf(kinds)}) ELSE 0 END`,
  hasItemOutside: (value, _, kinds) =>
    `EXISTS (SELECT 1 FROM json_each(${value}) AS hope_db_item WHERE hope_db_item.type NOT IN (${namesOf(kinds)}))`,
};

export function hasItem(array: string, condition: (item: string) => string): string {
  const items = `json_each(CASE WHEN json_valid(${array}) THEN ${array} END) AS hope_db_item`;
  return `EXISTS (SELECT 1 FROM ${items} WHERE ${condition('hope_db_item.value')})`;
}
