import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import type { SqlSyntax } from '../../api/dialect.js';
import type { MysqlVariant } from '../variant.js';
import { lexicon } from './lexicon.js';
import { isLarge, typeSql } from './types.js';

/** The server keeps names and comments in utf8mb3, which cannot hold these. */
export const fourByteCharacters = /[\u{10000}-\u{10ffff}]/gu;

export function syntaxOf(variant: MysqlVariant): SqlSyntax {
  return {
    lexicon,
    fold: (name) => name,
    foldName,
    quote,
    qualify,
    text,
    literal,
    defaultValue,
    type: typeSql,
    parameter: () => '?',
    tableOptions: ` ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 COLLATE=${variant.collation}`,
  };
}

export function foldName({ catalog, schema = catalog, name }: ObjectName): ObjectName {
  return schema === undefined ? { name } : { schema, name };
}

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function quoteAll(names: readonly string[]): string {
  return names.map(quote).join(', ');
}

export function qualify(object: ObjectName): string {
  const { schema, name } = foldName(object);
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

// The command-line client drops a carriage return before a line feed, and refuses a NUL.
const escapes: Readonly<Record<string, string>> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\r': '\\r', '\n': '\\n' };

export function text(value: string): string {
  return `'${value.replace(/['\\\0\r\n]/g, (character) => escapes[character] ?? character)}'`;
}

/** MariaDB stores a question mark for each four-byte character of a comment, and MySQL would refuse the comment. */
export function normalizeComment(comment: string): string {
  return comment.replace(fourByteCharacters, '?');
}

function literal(value: string, type: ColumnType): string {
  switch (familyOf(type)) {
    case 'boolean':
      return value === 'true' ? 'TRUE' : 'FALSE';
    case 'integer':
    case 'decimal':
    case 'float':
      return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(value) ? value : text(value);
    case 'bytes':
      return `X${text(value)}`;
    case 'text':
    case 'json':
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'timestamp':
      return text(value);
  }
}

export function defaultValue(column: Column): string | undefined {
  if (!column.default) return undefined;
  if (column.default.kind === 'now') return `(${now(column.type)})`;

  // The catalog garbles raw bytes and emoji in a literal default, but reports an expression as it was written.
  const { value } = column.default;
  if (familyOf(column.type) === 'bytes') return `(UNHEX(${text(value)}))`;
  // MySQL stores an expression with backslash escapes, and cannot open the table for a session that has them off.
  const needsEscapes = isLarge(column.type) && [...value].some((character) => "'\\\0\n\r\x1a".includes(character));
  if (needsEscapes || value.search(fourByteCharacters) >= 0)
    return `(CONVERT(X'${Buffer.from(value).toString('hex')}' USING utf8mb4))`;
  return isLarge(column.type) ? `(${text(value)})` : literal(value, column.type);
}

function now(type: ColumnType): string {
  const family = familyOf(type);
  if (family === 'zonedTime') return "CONCAT(UTC_TIME(6), '+00:00')";
  if (family === 'time') return 'UTC_TIME(6)';
  return family === 'date' ? 'UTC_DATE()' : 'UTC_TIMESTAMP(6)';
}
