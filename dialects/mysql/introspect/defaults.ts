import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnDefault, ColumnType } from '../../../src/model/schema.js';
import { stringValue } from '../sql/strings.js';
import { followsSessionZone } from '../sql/types.js';
import { declaredExpression } from './expressions.js';

export const quoted = /^(?:_\w+)?'((?:[^'\\]|''|\\.)*)'$/s;
export const number = /^-?[\d.]+(e[+-]?\d+)?$/;

const now = /^((utc_\w+|current_timestamp|now|curdate|curtime)(\(\d?\))?|concat\(utc_time\(6\),(_\w+)?'\+00:00'\))$/i;
const hex = /^(?:unhex\((?:_\w+)?'(\w*)'\)|(?:convert\(|_binary )?(?:x'(\w*)'|0x(\w+))(?: using utf8mb4\))?)$/i;

export function parseDefault(defaultSql: string, type: ColumnType): ColumnDefault | undefined {
  const sql = defaultSql.replace(/^\((.*)\)$/s, '$1');
  if (now.test(sql)) return { kind: 'now' };

  const isBytes = familyOf(type) === 'bytes';
  const digits = hex.exec(sql)?.slice(1).join('');
  if (digits !== undefined) {
    return { kind: 'literal', value: Buffer.from(digits, 'hex').toString(isBytes ? 'hex' : 'utf8') };
  }
  const bits = /^b'([01]+)'$/.exec(sql)?.[1];
  const body = quoted.exec(sql)?.[1];
  const numeric = number.test(sql) ? sql : bits && String(BigInt(`0b${bits}`));
  const value = body === undefined ? numeric : stringValue(body);
  if (value === undefined) return undefined;
  return { kind: 'literal', value: isBytes ? Buffer.from(value).toString('hex') : normalizeLiteral(value, type) };
}

const utcNow = /^(utc_(timestamp|time|date)(\(\d?\))?|concat\(utc_time\(\d?\), ?'0*\+00:00'\))$/i;
const clock = /^(?:current_timestamp|now)(?:\((\d?)\))?$/i;

/** A default as options say it. It is `now` only if it gives the time in UTC whatever the session's zone. */
export function declarableDefault(defaultSql: string, type: ColumnType): ColumnDefault {
  const sql = declaredExpression(defaultSql);
  const [isClock, places] = [clock.test(sql), Number(clock.exec(sql)?.[1])];
  if (followsSessionZone(type) ? isClock : utcNow.test(sql)) return { kind: 'now' };
  if (isClock) return { kind: 'sql', sql: `CURRENT_TIMESTAMP${places ? `(${places})` : ''}` };
  const value = parseDefault(sql, type);
  return value?.kind === 'literal' && isValue(value.value, type) ? value : { kind: 'sql', sql };
}

/** MySQL also has dates with zeros in them, and times that are no time of day. */
function isValue(literal: string, type: ColumnType): boolean {
  const family = familyOf(type);
  if (family === 'time') return /^([01]\d|2[0-3]):/.test(literal);
  return (family !== 'date' && family !== 'timestamp') || !/^0000|-00/.test(literal);
}

/** Gives equal text for equal defaults, whether they are declared or read from the catalog. */
export function normalizeLiteral(value: string, type: ColumnType): string {
  switch (familyOf(type)) {
    case 'boolean':
      return String(value !== '0' && value !== 'false');
    case 'float':
      return String(Number(value));
    case 'time':
    case 'timestamp':
      return value.replace(/\.(\d+)$/, (_, digits: string) => (Number(digits) ? `.${digits.padEnd(6, '0')}` : ''));
    default:
      return type.name === 'CHAR' ? value.replace(/ +$/, '') : value;
  }
}
