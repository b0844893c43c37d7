import { HopeDbError } from '../../src/errors.js';
import { familyOf, formatType, holdsAll, integerRange, maxLength } from '../../src/model/column-type.js';
import type { ColumnType } from '../../src/model/schema.js';
import type { Aggregate } from '../../src/model/view.js';
import { expressionSql } from '../../src/sql/expression.js';
import type { Dialect, SqlSyntax } from '../api/dialect.js';
import type { Guard } from '../api/export.js';
import { postgres } from '../postgres/index.js';
import { qualifyStored, quoteStored as quote } from '../postgres/sql/syntax.js';
import type { DbmsGroup } from './dbms-groups.js';

/** The `misfit` condition where these engines share no exact test: any value but NULL fails the row check. */
export const everyValue = '1 = 1';

/** Holds any integer, with its sign. */
const integerText = 'VARCHAR(20)';

/** Enough of a dialect for row checks, new values and views. It makes no plans and reads no database. */
export function dialectOf(group: DbmsGroup): Dialect {
  return {
    ...postgres,
    title: group.title,
    dbms: group.dbms[0],
    sql: syntaxOf(group),
    values: { convert, misfit: (value, from, to) => misfit(value, from, to, group) },
    operands: { asColumn: (value, { type }) => (value === 'NULL' ? nullOf(type, group) : value) },
    views: { fullJoin: group.fullJoin, aggregate },
  };
}

/** These engines share no statement that raises an error, but each raises one when text is not a valid number. */
export function guardSql({ count, message, unless }: Guard, group: DbmsGroup): string {
  const passes = `(${count}) = 0${unless ? ` OR ${unless}` : ''}`;
  const error = syntaxOf(group).text(message.join('some'));
  return `SELECT CAST(CASE WHEN ${passes} THEN '0' ELSE ${error} END AS INTEGER)${group.fromNothing}`;
}

/** A string, a quoted column with any IS NOT TRUE after it, or a reserved alias. Only for queries that hope-db wrote. */
const unportable = /'(?:[^']|'')*'|((?:\w+\.)?(?:"(?:[^"]|"")*"\.?)+)( IS NOT TRUE)?|\b(size|count)\b/g;

/** Adapts the shared SQL of row checks and views: these engines lack IS NOT TRUE, and reserve `size` and `count`. */
export function adaptSql(sql: string, group: DbmsGroup): string {
  const no = group.booleans ? 'FALSE' : '0';
  return sql.replace(unportable, (token, name?: string, isNotTrue?: string, reserved?: string) => {
    if (reserved) return quote(reserved);
    return isNotTrue ? `COALESCE(${name}, ${no}) = ${no}` : token;
  });
}

function syntaxOf(group: DbmsGroup): SqlSyntax {
  const text = (value: string): string => `${group.textPrefix}'${value.replaceAll("'", "''")}'`;
  function literal(value: string, type: ColumnType): string {
    const family = familyOf(type);
    switch (family) {
      case 'boolean':
        return group.booleans ? value.toUpperCase() : String(Number(value === 'true'));
      case 'integer':
      case 'decimal':
      case 'float':
        return value;
      case 'bytes':
        return group.bytes(value);
      case 'date':
      case 'time':
      case 'timestamp':
        return group.typedLiterals.includes(family) ? `${family.toUpperCase()} ${text(value)}` : text(value);
      case 'text':
      case 'json':
      case 'zonedTime':
      case 'uuid':
        return text(value);
    }
  }
  const now = (type: ColumnType): string =>
    familyOf(type) === 'timestamp' || !group.booleans
      ? group.now
      : `CURRENT_${familyOf(type) === 'date' ? 'DATE' : 'TIME'}`;
  return {
    ...postgres.sql,
    fold: (name) => name,
    foldName: ({ schema, name }) => ({ schema, name }),
    quote,
    qualify: qualifyStored,
    text,
    literal,
    defaultValue: ({ default: value, type }) => {
      if (value?.kind === 'sql') return expressionSql(value.sql, quote);
      return value && (value.kind === 'now' ? now(type) : literal(value.value, type));
    },
    type: group.type,
  };
}

/** Most of these engines select no NULL without a type, and Liquibase's names for types are not all theirs. */
function nullOf(type: ColumnType, group: DbmsGroup): string {
  const family = familyOf(type);
  if (family === 'bytes') return group.booleans ? 'CAST(NULL AS BLOB)' : 'NULL';
  const isNumber = ['integer', 'decimal', 'float'].includes(family) || (family === 'boolean' && !group.booleans);
  const isOwn = ['boolean', 'date', 'time', 'timestamp'].includes(family);
  return `CAST(NULL AS ${isNumber ? 'INTEGER' : isOwn ? group.type(type) : 'VARCHAR(1)'})`;
}

function convert(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (source === 'integer' && target === 'text') return `CAST(${value} AS ${integerText})`;
  return source === 'text' && target === 'integer' ? `CAST(${value} AS DECIMAL(19))` : value;
}

function misfit(value: string, from: ColumnType, to: ColumnType, group: DbmsGroup): string {
  if (holdsAll(to, from)) return '1 = 0';
  const [source, target] = [familyOf(from), familyOf(to)];
  if (target === 'text' && (source === 'text' || source === 'integer')) {
    const length = group.length(convert(value, from, to));
    const limit = maxLength(to);
    const isPadded = to.name === 'CHAR' && source === 'text' && from.name !== 'CHAR' ? ` OR ${value} LIKE '% '` : '';
    return limit === undefined ? '1 = 0' : `(${length} > ${limit}${isPadded})`;
  }
  const range = integerRange(to);
  if (source === 'text' && range) {
    // Text that is no number fails the cast, which stops the change just as well.
    const number = convert(value, from, to);
    return `(${number} NOT BETWEEN ${range.min} AND ${range.max} OR ${convert(number, to, from)} <> ${value})`;
  }
  if (source !== 'integer' && source !== 'decimal') return everyValue;
  if (range) return `(${value} NOT BETWEEN ${range.min} AND ${range.max} OR ${value} <> ROUND(${value}, 0))`;
  if (!('scale' in to)) return everyValue;
  return `(ABS(${value}) >= ${10n ** BigInt(to.precision - to.scale)} OR ${value} <> ROUND(${value}, ${to.scale}))`;
}

function aggregate({ function: name, of }: Aggregate, operands: readonly string[], result: ColumnType): string {
  const [operand = '*'] = operands;
  const type = 'scale' in result ? formatType({ ...result, name: 'DECIMAL' }) : 'DOUBLE PRECISION';
  switch (name) {
    case 'countDistinct':
      if (of.length > 1) throw new HopeDbError('a view cannot count distinct values of several columns there');
      return `COUNT(DISTINCT ${operand})`;
    // The average of integers would be an integer.
    case 'avg':
      return `CAST(AVG(CAST(${operand} AS ${type})) AS ${type})`;
    case 'count':
    case 'sum':
    case 'min':
    case 'max':
      return `${name.toUpperCase()}(${operand})`;
  }
}
