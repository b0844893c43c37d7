import type { ColumnType } from './column-type.js';

/** The words by which the engines know each type that hope-db has. */
const spellings: readonly (readonly [RegExp, ColumnType['name']])[] = [
  [/^(bool|boolean|tinyint\(1\)|bit(\(1\))?)$/, 'BOOLEAN'],
  [/^tinyint\b/, 'TINYINT'],
  [/^(smallint|int2|smallserial|serial2)\b/, 'SMALLINT'],
  [/^(int|integer|int4|mediumint|serial|serial4)\b/, 'INTEGER'],
  [/^(bigint|int8|bigserial|serial8)\b/, 'BIGINT'],
  [/^(real|double|float[48]?)\b/, 'DOUBLE'],
  [/^(decimal|numeric)\b/, 'DECIMAL'],
  [/^(n?varchar|character varying)\b/, 'VARCHAR'],
  [/^(n?char|character)\b/, 'CHAR'],
  [/^((tiny|medium|long|ci)?text|clob)\b/, 'CLOB'],
  [/^(var)?binary\b/, 'VARBINARY'],
  [/^((tiny|medium|long)?blob|bytea)$/, 'BLOB'],
  [/^date$/, 'DATE'],
  [/^(timestamp|timestamptz|datetime)\b/, 'TIMESTAMP'],
  [/^(timetz|time\b.* with time zone)/, 'TIME_WITH_TIMEZONE'],
  [/^time\b/, 'TIME'],
  [/^jsonb?$/, 'JSON'],
  [/^uuid$/, 'UUID'],
];

/**
 * Roughly what the SQL of a type means, as in a `column_definition`. Only the engine knows for certain, so this serves
 * to notice a contradiction and never to build a column.
 */
export function spelledType(sql: string): ColumnType | undefined {
  const text = sql.toLowerCase().replace(/\s+/g, ' ');
  const name = /\[|\barray$/.test(text) ? undefined : spellings.find(([pattern]) => pattern.test(text))?.[1];
  const [, size, scale = '0'] = /\( ?(\d+) ?(?:, ?(\d+) ?)?\)/.exec(text) ?? [];
  switch (name) {
    case undefined:
      return undefined;
    case 'CHAR':
    case 'VARCHAR':
      return size ? { name, length: Number(size) } : { name: 'CLOB' };
    case 'BINARY':
    case 'VARBINARY':
      return { name, length: Number(size ?? 1) };
    case 'DECIMAL':
    case 'NUMERIC':
      return { name, precision: Number(size ?? Infinity), scale: Number(scale) };
    default:
      return { name };
  }
}
