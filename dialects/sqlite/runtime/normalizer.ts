import type { Database } from 'better-sqlite3';
import { HopeDbError } from '../../../src/errors.js';
import { familyOf, formatType, parseType } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { type Normalizer, type Stored, subject, type Template } from '../../api/runtime.js';
import { readBoolean, readDecimal } from '../../shared/values/scalars.js';
import {
  canonicalTime,
  earliest,
  formatTimestamp,
  latest,
  microsecondsIn,
  millisecondsPerDay,
  readDate,
  readTimestamp,
} from '../../shared/values/temporal.js';
import { isOwnForm } from '../sql/stored-forms.js';
import { text } from '../sql/syntax.js';
import { isWideDecimal } from '../sql/types.js';

const functionName = 'hope_db_normalize';
const registered = new WeakSet<Database>();

export function normalizer(type: ColumnType, name: string): Normalizer | undefined {
  const test = isOwnForm('\0', type);
  if (test === undefined) return undefined;
  // Only a value in another form costs a call into JavaScript.
  const call = `${functionName}(\0, ${text(formatType(type))}, ${text(name)})`;
  const sql = type.name === 'CHAR' ? 'rtrim(\0)' : `case when ${test} then \0 else ${call} end`;
  return {
    normalized: sql.split('\0').flatMap((part, index) => (index === 0 ? [part] : [subject, part])),
    candidates: (low, high, isUniform) => candidates(type, low, high, isUniform),
  };
}

/** A function cannot be removed from a connection, so it is registered only when a statement calls it. */
export function registerNormalizer(sql: string, database: Database): void {
  if (registered.has(database) || !sql.includes(functionName)) return;
  registered.add(database);
  const types = new Map<unknown, ColumnType | undefined>();
  const options = { deterministic: true, safeIntegers: true };
  database.function(functionName, options, (raw: unknown, typeName: unknown, name: unknown) => {
    if (raw === null) return null;
    const type = types.get(typeName) ?? parseType(String(typeName));
    types.set(typeName, type);
    const value = type && ownForm(raw, type);
    if (value !== undefined) return value;
    throw new HopeDbError(`${name} holds a value that is not a valid ${typeName}, and so cannot be compared`, {
      hint: 'correct the value in the database',
    });
  });
}

/** What would be stored if the value were read and written back. */
export function ownForm(raw: unknown, type: ColumnType): Stored | undefined {
  if ('scale' in type) {
    const decimal = readDecimal(raw, type.scale);
    return decimal === undefined || isWideDecimal(type) ? decimal : Number(decimal);
  }
  const family = familyOf(type);
  if (family === 'date') return readDate(raw);
  if (family === 'time' || family === 'zonedTime') return canonicalTime(raw, family === 'zonedTime');
  if (family === 'boolean') {
    const flag = readBoolean(raw);
    return flag === undefined ? undefined : BigInt(flag);
  }
  const date = readTimestamp(raw);
  const isInRange = date && date.getTime() >= earliest && date.getTime() <= latest;
  return isInRange ? formatTimestamp(date, microsecondsIn(raw)) : undefined;
}

function candidates(type: ColumnType, low: Stored, high: Stored, isUniform: boolean): Template | undefined {
  const range = (from: (value: Stored) => Stored, to: (value: Stored) => Stored): Template => [
    ...(low === null ? [] : [subject, ' >= ', { value: from(low) }]),
    ...(low === null || high === null ? [] : [' and ']),
    ...(high === null ? [] : [subject, ' <= ', { value: to(high) }]),
  ];
  const family = familyOf(type);
  if (isUniform) {
    // From the whole second, so that what CURRENT_TIMESTAMP has written since the column was scanned is found too.
    if (family === 'timestamp') return range((value) => String(value).slice(0, 19), String);
    const same = (value: Stored): Stored => value;
    return low === high ? [subject, ' = ', { value: low }] : range(same, same);
  }
  if (type.name === 'CHAR') return range(String, (value) => `${withoutControls(String(value))}!`);
  if ('scale' in type) {
    const unit = 10 ** -type.scale;
    const shifted = (by: number) => (value: Stored) => Number(value) + by;
    return isWideDecimal(type) ? undefined : range(shifted(-unit), shifted(unit));
  }
  if (family === 'time' || family === 'zonedTime') {
    const minute = (value: Stored): string => String(value).slice(0, 5);
    return range(minute, (value) => `${minute(value)}~`);
  }
  if (family !== 'date' && family !== 'timestamp') return undefined;

  // Text starts with a local date, which is within a day of the date in UTC. Numbers sort before all text.
  const texts = range(
    (value) => dayAt(timeOf(value) - millisecondsPerDay),
    (value) => `${dayAt(timeOf(value) + millisecondsPerDay)}~`,
  );
  if (low === null) return texts;
  const last = high === null ? Number.MAX_VALUE : timeOf(high);
  return ['(', ...texts, ' or ', subject, ' between ', { value: timeOf(low) }, ' and ', { value: last }, ')'];
}

/** Up to the first character that sorts no later than padding does. */
function withoutControls(value: string): string {
  return value.replace(/[^!-\uffff].*/s, '');
}

function timeOf(value: Stored): number {
  return Number(readTimestamp(value));
}

function dayAt(time: number): string {
  return new Date(Math.min(time, latest)).toISOString().slice(0, 10);
}
