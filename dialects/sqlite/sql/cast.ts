import { baseOf, familyOf, holdsAll, integerRange, maxLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueSql } from '../../api/dialect.js';
import { hasItem, json } from './json.js';
import { modifierConditions } from './modifiers.js';
import { evaluateOnce, floatText, fractionPart, plainNumber, wholePart, withScale } from './number-text.js';
import { isUuid } from './stored-forms.js';
import { canonicalTime, canonicalTimestamp, canonicalZonedTime, storedTimestamp, validDate } from './temporal-text.js';
import { isWideDecimal, isWideInteger, storedType } from './types.js';

/** SQLite stores any value in any column, so a value fits only if converting it, whatever it is, gives a result. */
export const values: ValueSql = {
  convert(value, from, to) {
    if (storedAlike(from, to)) return value;
    const result = converted(value, from, to);
    // No row check runs before a widening, so a value that was never of the old type is copied as it is.
    return result === undefined ? value : `coalesce(${result}, ${value})`;
  },
  misfit(value, from, to) {
    const result = converted(value, from, to);
    if (result === undefined) return 'TRUE';
    const conditions = (x: string): string[] => modifierConditions(x, to, values);
    if (conditions(result).length === 0) return `(${result}) IS NULL`;
    return `${evaluateOnce(result, (x) => onlyIf(conditions(x).join(' AND '), x))} IS NULL`;
  },
  json,
  hasItem,
};

function storedAlike(from: ColumnType, to: ColumnType): boolean {
  if (isWideDecimal(from) || isWideDecimal(to)) return false;
  if (from.name === 'CHAR') return to.name === 'CHAR';
  return familyOf(from) === familyOf(to) || holdsAll(baseOf(to), baseOf(from));
}

/** The value as a `to`, or NULL if it does not fit. Undefined between types that have no values in common. */
function converted(value: string, from: ColumnType, to: ColumnType): string | undefined {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (target === 'text') return evaluateOnce(asText(value, from), (x) => onlyIf(fitsText(x, to), x));
  if (source === 'text') return fromText(asText(value, from), from, to);

  switch (target) {
    case 'boolean':
    case 'integer':
    case 'decimal':
    case 'float':
      return ['boolean', 'integer', 'decimal', 'float'].includes(source)
        ? toNumber(value, storedType(from), to)
        : undefined;
    case 'bytes':
      return source === 'bytes' ? onlyIf(fitsLength(`CAST(${value} AS BLOB)`, to), value) : undefined;
    case 'date':
      if (source !== 'timestamp') return source === target ? value : undefined;
      return onlyIf(`${canonicalTimestamp(value)} GLOB '* 00:00:00'`, `substr(${value}, 1, 10)`);
    case 'timestamp':
      if (source !== 'date') return source === target ? value : undefined;
      return `${validDate(value)} || ' 00:00:00.000'`;
    case 'time':
    case 'zonedTime':
    case 'json':
    case 'uuid':
      return source === target ? value : undefined;
  }
}

function asText(value: string, from: ColumnType): string {
  switch (familyOf(from)) {
    case 'boolean':
      return `CASE ${value} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`;
    case 'integer':
      return onlyIf(`typeof(${value}) IN ('integer', 'text')`, `CAST(${value} AS TEXT)`);
    case 'float':
      return floatText(value);
    case 'decimal':
      return evaluateOnce(plainNumber(value, from), (x) => withScale(x, 'scale' in from ? from.scale : 0));
    case 'bytes':
      return onlyIf(isUtf8(`CAST(${value} AS BLOB)`), `CAST(${value} AS TEXT)`);
    case 'timestamp':
      return canonicalTimestamp(value);
    case 'text':
      return from.name === 'CHAR' ? `rtrim(${value}, ' ')` : value;
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'json':
    case 'uuid':
      return `CAST(${value} AS TEXT)`;
  }
}

/** Text fits another type only if it is exactly what that type would print. */
function fromText(text: string, from: ColumnType, to: ColumnType): string {
  // An adopted column may have a collation under which unequal text is equal.
  const is = (printed: string): string => `${printed} = ${text} COLLATE BINARY`;
  switch (familyOf(to)) {
    case 'boolean':
      return `CASE ${text} COLLATE BINARY WHEN 'true' THEN 1 WHEN 'false' THEN 0 END`;
    case 'integer':
      return onlyIf(`NOT instr(${text}, '.')`, toNumber(text, from, to));
    case 'decimal':
      return toNumber(text, from, to);
    case 'float':
      return onlyIf(is(floatText(`CAST(${text} AS REAL)`)), `CAST(${text} AS REAL)`);
    case 'bytes':
      return onlyIf(fitsLength(`CAST(${text} AS BLOB)`, to), `CAST(${text} AS BLOB)`);
    case 'date':
      return validDate(text);
    case 'time':
      return onlyIf(is(canonicalTime(text)), text);
    case 'zonedTime':
      return onlyIf(is(canonicalZonedTime(text)), text);
    case 'timestamp':
      return onlyIf(`${is(canonicalTimestamp(text))} AND ${text} >= '0001'`, storedTimestamp(text));
    case 'json':
      return onlyIf(`json_valid(${text})`, text);
    case 'uuid':
      return onlyIf(isUuid(text), text);
    case 'text':
      return text;
  }
}

function toNumber(value: string, from: ColumnType, to: ColumnType): string {
  if (familyOf(to) === 'float') return toFloat(value, from);
  return evaluateOnce(plainNumber(value, from), (x) => {
    if ('precision' in to) {
      const fits = `length(${wholePart(x)}) <= ${to.precision - to.scale} AND length(${fractionPart(x)}) <= ${to.scale}`;
      return onlyIf(fits, isWideDecimal(to) ? withScale(x, to.scale) : `CAST(${x} AS NUMERIC)`);
    }
    const { min, max } = integerRange(to) ?? { min: 0, max: 1 };
    if (isWideInteger(to)) return onlyIf(`${x} NOT GLOB '*[^0-9]*' AND (length(${x}), ${x}) <= (20, '${max}')`, x);
    const integer = `CAST(${x} AS INTEGER)`;
    return onlyIf(`CAST(${integer} AS TEXT) = ${x} AND ${integer} BETWEEN ${min} AND ${max}`, integer);
  });
}

function toFloat(value: string, from: ColumnType): string {
  const real = `CAST(${value} AS REAL)`;
  // SQLite compares an integer with a double exactly.
  if (!isWideDecimal(from)) return onlyIf(`typeof(${value}) IN ('integer', 'real') AND ${real} = ${value}`, real);
  return onlyIf(`${plainNumber(real, { name: 'DOUBLE' })} = ${plainNumber(value, from)}`, real);
}

function fitsText(text: string, to: ColumnType): string {
  // CHAR reads back without its trailing spaces.
  return fitsLength(text, to) + (to.name === 'CHAR' ? ` AND ${text} NOT GLOB '* '` : '');
}

function fitsLength(value: string, to: ColumnType): string {
  const limit = maxLength(to);
  return limit === undefined ? 'TRUE' : `length(${value}) <= ${limit}`;
}

/** SQLite never validates text, so each character is decoded, encoded again and compared. NUL is not text. */
function isUtf8(bytes: string): string {
  const character = `CAST(char(unicode(CAST(substr(${bytes}, hope_db_at, 4) AS TEXT))) AS BLOB)`;
  const walk =
    `SELECT 1 UNION ALL SELECT hope_db_at + length(${character}) FROM hope_db_walk ` +
    `WHERE substr(${bytes}, hope_db_at, length(${character})) = nullif(${character}, X'00')`;
  return `(WITH RECURSIVE hope_db_walk(hope_db_at) AS (${walk}) SELECT max(hope_db_at) FROM hope_db_walk) > length(${bytes})`;
}

function onlyIf(condition: string, result: string): string {
  return condition === 'TRUE' ? result : `CASE WHEN ${condition} THEN ${result} END`;
}
