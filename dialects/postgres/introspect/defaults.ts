// Reads a default from the expression that the server prints for it.
import { familyOf } from '../../../src/model/column-type.js';
import { parseLiteral } from '../../../src/model/literal.js';
import type { ColumnDefault, ColumnType } from '../../../src/model/schema.js';
import { itemsOfArray, jsonOfItems } from '../sql/array-literals.js';
import { storedJson } from './jsonb.js';

export function isNull(expression: string): boolean {
  return /^NULL::[\w ]+$/.test(expression);
}

const clock = '(?:now|transaction_timestamp|CURRENT_(?:TIMESTAMP|DATE|TIME)|LOCALTIME(?:STAMP)?)6?';
/** Matches once parentheses and casts are removed. PostgreSQL 13 prints AT TIME ZONE as a call. */
const currentTime = new RegExp(`^(?:${clock}|${clock} AT TIME ZONE 'UTC'|timezone'UTC', ${clock})$`, 'i');
const casts = /::(?:text|date|time(?:stamp)? with(?:out)? time zone)|[()]/g;
const constant = /^\(*(?:'((?:[^']|'')*)'|(\d+(?:\.\d+)?|true|false))(?:\)*::[a-z "]+(?:\([\d,]+\))?[a-z ]*)*\)*$/s;

/** Undefined unless it is a literal or the current time. */
export function defaultOf(expression: string, type: ColumnType): ColumnDefault | undefined {
  const family = familyOf(type);
  const [found, quoted, bare = ''] = constant.exec(expression) ?? [];
  if (found === undefined) {
    const temporal = ['date', 'time', 'zonedTime', 'timestamp'].includes(family);
    return temporal && currentTime.test(expression.replace(casts, '')) ? { kind: 'now' } : undefined;
  }
  const value = literalOf(quoted?.replaceAll("''", "'") ?? bare, type);
  return value === undefined ? undefined : { kind: 'literal', value };
}

const instant = '(?:now|transaction_timestamp|CURRENT_TIMESTAMP6?)';
const inUtc = (time: string): string => `(?:${time} AT TIME ZONE 'UTC'|timezone'UTC', ${time})`;
const ownClocks: Partial<Record<ColumnType['name'], string>> = {
  TIMESTAMP_WITH_TIMEZONE: instant,
  TIME_WITH_TIMEZONE: inUtc('CURRENT_TIME'),
  DATE: `${inUtc(instant)}(?:::date)?`,
  TIME: `${inUtc(instant)}(?:::time without time zone)?`,
};

/** Whether a default gives what hope-db's current time does. On a type without a zone, `now()` follows the session's. */
export function isOwnClock(expression: string, type: ColumnType): boolean {
  return new RegExp(`^${ownClocks[type.name] ?? inUtc(instant)}$`, 'i').test(expression.replace(/::text|[()]/g, ''));
}

export function literalOf(printed: string, type: ColumnType): string | undefined {
  if (type.arrayOf) return listOf(printed, type.arrayOf);
  const family = familyOf(type);
  if (family === 'boolean' && /^[tf]$/.test(printed)) return String(printed === 't');
  if (family === 'text') return type.name === 'CHAR' ? printed.replace(/ +$/, '') : printed;
  if (family === 'bytes') return parseLiteral(printed.replace(/^\\x/, '0x'), type);
  if (family === 'json') return parseLiteral(printed, type) && storedJson(printed);
  const hasOffset = family === 'zonedTime' || type.name === 'TIMESTAMP_WITH_TIMEZONE';
  return parseLiteral(hasOffset ? printed.replace(/[-+]\d\d$/, '$&:00') : printed, type);
}

function listOf(printed: string, element: ColumnType): string | undefined {
  const items = itemsOfArray(printed)?.map((item) => (item === undefined ? item : literalOf(item, element)));
  return items && !items.includes(undefined) ? jsonOfItems(items, element) : undefined;
}
