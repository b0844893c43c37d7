import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueCheck } from '../../api/adoption.js';
import { isOwnForm, isUuid } from '../sql/stored-forms.js';
import { canonicalTime, canonicalZonedTime } from '../sql/temporal-text.js';
import { isWideDecimal } from '../sql/types.js';

/** In milliseconds this is March 1973, and in seconds the year 5138. */
const leastMilliseconds = '1e11';

/** SQLite keeps whatever it is given, so a column's type says nothing of its values. The first check that holds counts. */
export function valueChecks(column: string, type: ColumnType): ValueCheck[] {
  const isNumber = `typeof(${column}) IN ('integer', 'real')`;
  const invalid = (condition: string, expected: string): ValueCheck => ({
    condition,
    problem: `not ${expected}`,
    refuses: 'always',
  });
  const otherForm = (rewrite: string): ValueCheck => ({
    condition: `NOT (${isOwnForm(column, type)})`,
    problem: 'not in the form that hope-db stores',
    rewrite,
    refuses: 'inKey',
  });
  const family = familyOf(type);
  switch (family) {
    case 'timestamp':
    case 'date': {
      const moment = timestampFrom(column);
      const isMoment = `${moment} IS NOT NULL`;
      const stored = (value: string): string => (family === 'date' ? `substr(${value}, 1, 10)` : value);
      const counting = (unit: string, range: string, modifier: string): ValueCheck => ({
        condition: `${isNumber} AND ${range}`,
        problem: `numbers that seem to count ${unit}, and would be read as milliseconds`,
        rewrite: `strftime('%Y-%m-%d${family === 'date' ? '' : ' %H:%M:%f'}', ${column}${modifier})`,
        refuses: 'always',
      });
      return [
        counting('Julian days', `${column} BETWEEN 1721425.5 AND 5373484.5`, ''),
        counting('seconds since 1970', `${column} <> 0 AND abs(${column}) < ${leastMilliseconds}`, ", 'unixepoch'"),
        family === 'date'
          ? invalid(`NOT (${isMoment} AND ${moment} GLOB '* 00:00:00.000')`, 'dates, nor timestamps at midnight UTC')
          : invalid(`NOT (${isMoment})`, 'timestamps'),
        otherForm(stored(moment)),
      ];
    }
    case 'time':
    case 'zonedTime': {
      const whole = `CASE WHEN substr(${column}, 6, 1) = ':' THEN ${column} ELSE substr(${column}, 1, 5) || ':00' || substr(${column}, 6) END`;
      const zoned = `replace(replace(${whole}, 'Z', '+00:00'), '-00:00', '+00:00')`;
      const time = family === 'time' ? canonicalTime(whole) : canonicalZonedTime(zoned);
      return [invalid(`${time} IS NULL`, 'times of day'), otherForm(time)];
    }
    case 'boolean': {
      const flag = `CASE WHEN ${isNumber} THEN ${column} <> 0 WHEN lower(${column}) IN ('1', 't', 'true') THEN 1 WHEN lower(${column}) IN ('0', 'f', 'false') THEN 0 END`;
      // The conditions of views, of soft deletes and of partial indexes are SQLite's own, to which 't' is false.
      return [invalid(`${flag} IS NULL`, 'true or false'), { ...otherForm(flag), refuses: 'always' }];
    }
    case 'integer':
      if (isWideDecimal(type)) return [invalid(`${column} GLOB '*[^0-9]*' OR ${column} = ''`, 'unsigned integers')];
      return [invalid(`CAST(${column} AS INTEGER) <> ${column}`, 'integers')];
    case 'float':
    case 'decimal': {
      const notNumbers = invalid(`CAST(${column} AS NUMERIC) <> ${column}`, 'numbers');
      if (!('scale' in type) || isWideDecimal(type)) return [notNumbers];
      return [notNumbers, otherForm(`round(${column}, ${type.scale})`)];
    }
    case 'text': {
      const bytes: ValueCheck = {
        condition: `typeof(${column}) = 'blob'`,
        problem: 'stored as bytes, though the field is declared as text',
        rewrite: `CAST(${column} AS TEXT)`,
        refuses: 'always',
      };
      return type.name === 'CHAR' ? [bytes, otherForm(`rtrim(${column})`)] : [bytes];
    }
    case 'bytes':
      return [
        {
          condition: `typeof(${column}) <> 'blob'`,
          problem: 'stored as text or numbers, though the field is declared as bytes',
          rewrite: `CAST(${column} AS BLOB)`,
          refuses: 'always',
        },
      ];
    case 'uuid':
      return [
        invalid(`typeof(${column}) <> 'text' OR NOT (${isUuid(`lower(${column})`)})`, 'UUIDs'),
        { ...otherForm(`lower(${column})`), condition: `NOT (${isUuid(column)})`, refuses: 'always' },
      ];
    case 'json':
      return [];
  }
}

/** Milliseconds since 1970 or ISO 8601 text as a stored timestamp, or NULL. SQLite's functions would round the fraction. */
function timestampFrom(column: string): string {
  const rest = `substr(${column}, 21)`;
  const zone = `ltrim(${rest}, '0123456789')`;
  const digits = `substr(${rest}, 1, length(${rest}) - length(${zone})) || '000000'`;
  const fraction = `substr(${digits}, 1, 3) || replace(substr(${digits}, 4, 3), '000', '')`;
  const day = `substr(${column}, 1, 10)`;
  return [
    `CASE WHEN typeof(${column}) <> 'text' THEN CASE WHEN ${column} = round(${column}) THEN strftime('%Y-%m-%d %H:%M:%f', ${column} / 1000.0, 'unixepoch') END`,
    `WHEN date(${day}, '+0 days') IS NOT ${day} OR ${day} < '0001' THEN NULL`,
    `WHEN substr(${column}, 20, 1) = '.' THEN datetime(substr(${column}, 1, 19) || ${zone}) || '.' || ${fraction}`,
    `ELSE datetime(${column}) || '.000' END`,
  ].join(' ');
}
