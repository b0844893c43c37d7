import { HopeDbError } from '../../../src/errors.js';
import { baseOf, familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import { exactName } from '../../../src/model/stored-names.js';
import { expressionSql } from '../../../src/sql/expression.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { arrayOfItems, itemsOfJson } from './array-literals.js';
import { lexicon } from './lexicon.js';
import { typeSql } from './types.js';

/** PostgreSQL folds only ASCII in unquoted names, and hand-written SQL must arrive at the same name. */
export function fold(name: string): string {
  return exactName(name) ?? (/\p{Ll}/u.test(name) ? name : name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()));
}

/** Drops the catalog, which can only be the connected database. */
export function foldName({ schema, name }: ObjectName): ObjectName {
  return schema === undefined ? { name: fold(name) } : { schema: fold(schema), name: fold(name) };
}

/** Quotes a name that is already as the server stores it. */
export function quoteStored(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function qualifyStored({ schema, name }: ObjectName): string {
  return schema === undefined ? quoteStored(name) : `${quoteStored(schema)}.${quoteStored(name)}`;
}

export function quote(name: string): string {
  return quoteStored(fold(name));
}

export function qualify(name: ObjectName): string {
  return qualifyStored(foldName(name));
}

export function columnList(names: readonly string[]): string {
  return storedList(names.map(fold));
}

export function storedList(names: readonly string[]): string {
  return `(${names.map(quoteStored).join(', ')})`;
}

/** An E'' string reads the same whatever standard_conforming_strings is, and survives a change of line ends. */
export function text(value: string): string {
  if (value.includes('\0')) throw new HopeDbError(`PostgreSQL cannot store the NUL in ${JSON.stringify(value)}`);
  const escaped = value.replace(/[\\\p{Cc}]/gu, (character) =>
    character === '\\' ? '\\\\' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${escaped === value ? '' : 'E'}'${escaped.replaceAll("'", "''")}'`;
}

/** Quotes code with a tag that it cannot end. */
export function dollarQuoted(body: string): string {
  let tag = '$$';
  for (let attempt = 1; body.includes(tag); attempt++) tag = `$body${attempt}$`;
  return `${tag} ${body} ${tag}`;
}

/** An anonymous PL/pgSQL block. */
export function block(body: string): string {
  return `DO ${dollarQuoted(`BEGIN ${body}; END`)}`;
}

function literal(value: string, type: ColumnType): string {
  if (type.arrayOf) return `${text(arrayOfItems(itemsOfJson(value, type.arrayOf)))}::${typeSql(type)}`;
  const family = familyOf(type);
  // A bare `numeric` stores every place that it is given.
  if (family === 'decimal' && /^(numeric|decimal)$/i.test(type.native ?? ''))
    return value.replace(/\.0*$|(?<=\.\d+?)0+$/, '');
  switch (family) {
    case 'boolean':
      return value === 'true' ? 'TRUE' : 'FALSE';
    case 'integer':
    case 'decimal':
    case 'float':
      return /^-?\d+(\.\d+)?$/.test(value) ? value : `${text(value)}::${typeSql(type)}`;
    case 'text':
      return text(value);
    case 'bytes':
      return `${text(`\\x${value}`)}::bytea`;
    case 'timestamp':
      return `${text(type.name === 'TIMESTAMP' ? value : `${value}+00`)}::${typeSql(type)}`;
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'json':
    case 'uuid':
      return `${text(value)}::${typeSql(type)}`;
  }
}

function now(type: ColumnType): string {
  if (type.name === 'TIMESTAMP_WITH_TIMEZONE') return 'CURRENT_TIMESTAMP';
  if (type.name === 'TIME_WITH_TIMEZONE') return "(CURRENT_TIME AT TIME ZONE 'UTC')";
  const utc = "(CURRENT_TIMESTAMP AT TIME ZONE 'UTC')";
  return type.name === 'TIMESTAMP' ? utc : `${utc}::${typeSql(type)}`;
}

export function defaultValue(column: Column): string | undefined {
  switch (column.default?.kind) {
    case undefined:
      return undefined;
    case 'now':
      return now(baseOf(column.type));
    case 'literal':
      return literal(column.default.value, column.type);
    case 'sql':
      return `(${expressionSql(column.default.sql, quote)})`;
  }
}

export const syntax: SqlSyntax = {
  lexicon,
  fold,
  foldName,
  quote,
  qualify,
  text,
  literal,
  defaultValue,
  type: typeSql,
  parameter: (position) => `$${position}`,
  tableOptions: '',
};
