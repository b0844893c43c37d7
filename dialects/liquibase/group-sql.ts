import { HopeDbError } from '../../src/errors.js';
import { familyOf, formatType, holdsAll, integerRange, maxLength } from '../../src/model/column-type.js';
import type { ColumnType } from '../../src/model/schema.js';
import type { Aggregate } from '../../src/model/view.js';
import type { Dialect, SqlSyntax } from '../api/dialect.js';
import type { Guard } from '../api/export.js';
import { postgres } from '../postgres/index.js';
import { qualifyStored, quoteStored as quote } from '../postgres/sql/syntax.js';
import type { Flavor } from './dbms-groups.js';

/** The misfit between types for which these engines share no exact test. */
export const everyValue = '1 = 1';

/** Holds any integer, with its sign. */
const digits = 'VARCHAR(20)';

/** Enough of a dialect for row checks, new values and views. It makes no plans and reads no database. */
export function dialectOf(flavor: Flavor): Dialect {
  return {
    ...postgres,
    title: flavor.title,
    dbms: flavor.dbms[0],
    sql: syntaxOf(flavor),
    values: { convert, misfit: (value, from, to) => misfit(value, from, to, flavor) },
    views: { fullJoin: flavor.fullJoin, aggregate },
  };
}

/** No statement raises an error on all these engines, but each refuses to make a number of a sentence. */
export function guardSql({ count, message, unless }: Guard, flavor: Flavor): string {
  const passes = `(${count}) = 0${unless ? ` OR ${unless}` : ''}`;
  const error = syntaxOf(flavor).text(message.join('some'));
  return `SELECT CAST(CASE WHEN ${passes} THEN '0' ELSE ${error} END AS INTEGER)${flavor.fromNothing}`;
}

const tokens = /'(?:[^']|'')*'|((?:\w+\.)?(?:"(?:[^"]|"")*"\.?)+)( IS NOT TRUE)?|\b(size|count)\b/g;

/** Takes out of the SQL that all dialects share what these engines lack or reserve. */
export function respell(sql: string, flavor: Flavor): string {
  const no = flavor.booleans ? 'FALSE' : '0';
  return sql.replace(tokens, (token, name?: string, isNotTrue?: string, reserved?: string) => {
    if (reserved) return quote(reserved);
    return isNotTrue ? `COALESCE(${name}, ${no}) = ${no}` : token;
  });
}

function syntaxOf(flavor: Flavor): SqlSyntax {
  const text = (value: string): string => `${flavor.textPrefix}'${value.replaceAll("'", "''")}'`;
  function literal(value: string, type: ColumnType): string {
    const family = familyOf(type);
    switch (family) {
      case 'boolean':
        return flavor.booleans ? value.toUpperCase() : String(Number(value === 'true'));
      case 'integer':
      case 'decimal':
      case 'float':
        return value;
      case 'bytes':
        return flavor.bytes(value);
      case 'date':
      case 'time':
      case 'timestamp':
        return flavor.typedLiterals.includes(family) ? `${family.toUpperCase()} ${text(value)}` : text(value);
      case 'text':
      case 'json':
      case 'zonedTime':
        return text(value);
    }
  }
  const now = (type: ColumnType): string =>
    familyOf(type) === 'timestamp' || !flavor.booleans
      ? flavor.now
      : `CURRENT_${familyOf(type) === 'date' ? 'DATE' : 'TIME'}`;
  return {
    ...postgres.sql,
    fold: (name) => name,
    foldName: ({ schema, name }) => ({ schema, name }),
    quote,
    qualify: qualifyStored,
    text,
    literal,
    defaultValue: ({ default: value, type }) =>
      value && (value.kind === 'now' ? now(type) : literal(value.value, type)),
    type: flavor.type,
  };
}

function convert(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (source === 'integer' && target === 'text') return `CAST(${value} AS ${digits})`;
  return source === 'text' && target === 'integer' ? `CAST(${value} AS DECIMAL(19))` : value;
}

function misfit(value: string, from: ColumnType, to: ColumnType, flavor: Flavor): string {
  if (holdsAll(to, from)) return '1 = 0';
  const [source, target] = [familyOf(from), familyOf(to)];
  if (target === 'text' && (source === 'text' || source === 'integer')) {
    const length = flavor.length(convert(value, from, to));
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
