import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import { withoutOuterParentheses } from '../../../src/sql/expression.js';
import type { SqlSyntax } from '../../api/dialect.js';
import type { MysqlVariant } from '../variant.js';
import { characterSetOf, normalizeCollation } from './collations.js';
import { lexicon } from './lexicon.js';
import { text } from './strings.js';
import { followsSessionZone, isLarge, normalizeType, placesSql, storedType, typeSql } from './types.js';

export { text };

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
    tableOptions: tableOptions(variant.collation),
  };
}

export function tableOptions(collation: string): string {
  return ` ENGINE=InnoDB ROW_FORMAT=DYNAMIC ${tableCollationSql(collation)}`;
}

export function tableCollationSql(collation: string): string {
  return `DEFAULT CHARSET=${characterSetOf(collation)} COLLATE=${normalizeCollation(collation)}`;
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
    case 'uuid':
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'timestamp':
      return text(value);
  }
}

export function defaultValue(column: Column): string | undefined {
  if (!column.default) return undefined;
  const type = storedType(column);
  if (column.default.kind === 'now') return followsSessionZone(type) ? currentTimestamp(type) : `(${now(type)})`;
  if (column.default.kind === 'sql') return computedDefault(column.default.sql, type);

  // The catalog garbles raw bytes and emoji in a literal default, but reports an expression as it was written.
  const { value } = column.default;
  if (familyOf(type) === 'bytes') return `(UNHEX(${text(value)}))`;
  // MySQL stores an expression with backslash escapes, and cannot open the table for a session that has them off.
  const needsEscapes = isLarge(type) && [...value].some((character) => "'\\\0\n\r\x1a".includes(character));
  if (needsEscapes || value.search(fourByteCharacters) >= 0)
    return `(CONVERT(X'${Buffer.from(value).toString('hex')}' USING utf8mb4))`;
  return isLarge(type) ? `(${text(value)})` : literal(value, type);
}

/** The functions whose results differ from row to row, or from server to server. */
const volatile =
  /\b(uuid\w*|sys_guid|rand|random_bytes|sysdate|(current_|session_|system_)?user|current_role|version|nextval)\s*\(|\b(current_user|next value)\b/i;

export function hasVolatileDefault({ default: given, definition }: Column): boolean {
  return definition === undefined && given?.kind === 'sql' && volatile.test(given.sql);
}

/** Whether a piece of DDL calls such a function, outside its strings and names. */
export function callsVolatile(sql: string): boolean {
  return volatile.test(sql.replace(/'(?:[^'\\]|\\.)*'|`[^`]*`/gs, ''));
}

/** The one function that ON UPDATE takes, and a default without parentheses. It must have the column's precision. */
export function currentTimestamp(type: ColumnType): string {
  return `CURRENT_TIMESTAMP${placesSql(type)}`;
}

/** MySQL copies a table to add a column whose default is in parentheses, so these go only where they must. */
function computedDefault(written: string, type: ColumnType): string {
  const sql = withoutOuterParentheses(written);
  const clock = /^(?:current_timestamp|localtimestamp|localtime|now(?=\())(?:\((\d?)\))?$/i.exec(sql);
  const hasSamePlaces = placesSql(type) === (Number(clock?.[1]) ? `(${clock?.[1]})` : '');
  if (clock && hasSamePlaces && normalizeType(type).name === 'TIMESTAMP') return currentTimestamp(type);
  const isConstant = /^(-?\d+(\.\d+)?|[bx]?'[ -&(-[\]-~]*'|0x[\da-f]+)$/i.test(sql);
  return isConstant && !isLarge(type) ? sql : `(${sql})`;
}

function now(type: ColumnType): string {
  const [family, places] = [familyOf(type), placesSql(type) || '(0)'];
  // A time with a zone is text, whose fraction has six places or is left out.
  const zeros = type.timePrecision ? '0'.repeat(6 - type.timePrecision) : '';
  if (family === 'zonedTime') return `CONCAT(UTC_TIME${places}, '${zeros}+00:00')`;
  if (family === 'time') return `UTC_TIME${places}`;
  return family === 'date' ? 'UTC_DATE()' : `UTC_TIMESTAMP${places}`;
}
