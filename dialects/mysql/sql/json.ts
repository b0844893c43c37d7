import type { JsonKind, JsonSql } from '../../api/dialect.js';
import { text } from './syntax.js';

const typeNames: Record<JsonKind, readonly string[]> = {
  array: ['ARRAY'],
  object: ['OBJECT'],
  string: ['STRING'],
  number: ['INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'],
  boolean: ['BOOLEAN'],
  null: ['NULL'],
};

function isOneOf(json: string, kinds: readonly JsonKind[]): string {
  const names = kinds.flatMap((kind) => typeNames[kind]);
  return `COALESCE(JSON_TYPE(${json}), 'NULL') IN (${names.map(text).join(', ')})`;
}

export const json: JsonSql = {
  isOneOf,
  hasItemOutside: (value, container, kinds) =>
    hasItem(value, container === 'array' ? '$[*]' : '$.*', 'JSON', `NOT ${isOneOf('hope_db_item', kinds)}`),
};

/** Whether MySQL's binary JSON would round a number of `source`, which is valid JSON text, or drop a repeated key. */
export function losesAsBinaryJson(source: string): string {
  const colons = (json: string): string => `LENGTH(REGEXP_REPLACE(${withoutStrings(json)}, '[^:]+', ''))`;
  // A list of the numbers as strings, with an "e" for each true and false.
  const numbers = `CONCAT('["', REGEXP_REPLACE(${withoutStrings(source)}, '[^-+.0-9eE]+', '","'), '"]')`;
  const differs = `${digits('hope_db_item')} <> ${digits(asStored('hope_db_item'))}`;
  const isRounded = `CASE WHEN JSON_VALID(hope_db_item) THEN ${differs} END`;
  const dropsKey = `${colons(source)} <> ${colons(asStored(source))}`;
  return `(${dropsKey} OR ${hasItem(numbers, '$[*]', 'LONGTEXT CHARACTER SET utf8mb4', isRounded)})`;
}

export function hasItem(json: string, path: string, type: string, condition: string): string {
  const items = `JSON_TABLE(${json}, '${path}' COLUMNS (hope_db_item ${type} PATH '$')) AS hope_db_items`;
  return `(SELECT COUNT(*) FROM ${items} WHERE ${condition}) > 0`;
}

function asStored(json: string): string {
  return `CAST(CAST(${json} AS JSON) AS CHAR CHARACTER SET utf8mb4)`;
}

/** Escapes go first, so that the pattern needs no backtracking, which the server limits. */
function withoutStrings(json: string): string {
  return `REGEXP_REPLACE(REPLACE(REPLACE(${json}, ${text('\\\\')}, ''), ${text('\\"')}, ''), '"[^"]*"', '')`;
}

/** The significant digits. Rounding cannot change a number and keep them. */
function digits(number: string): string {
  const mantissa = `SUBSTRING_INDEX(LOWER(${number}), 'e', 1)`;
  return `CAST(TRIM(BOTH '0' FROM REPLACE(REPLACE(${mantissa}, '-', ''), '.', '')) AS BINARY)`;
}
