import { baseOf, familyOf, maxLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueSql } from '../../api/dialect.js';
import { json } from './json.js';
import { canonicalTime, canonicalTimestamp } from './temporal-text.js';
import { affinityOf } from './types.js';

/** What a converted value must meet, beyond what its base type asks. `values` judges the items of an array. */
export function modifierConditions(value: string, type: ColumnType, values: ValueSql): string[] {
  return [...fitsShape(value, type, values), ...survivesAffinity(value, type)];
}

function fitsShape(value: string, type: ColumnType, values: ValueSql): string[] {
  const { fixed, timePrecision, arrayOf } = type;
  if (fixed) return [`length(CAST(${value} AS BLOB)) = ${maxLength(type)}`];
  if (arrayOf) {
    const misfits = `SELECT 1 FROM json_each(${value}) AS hope_db_item WHERE hope_db_item.type <> 'null' AND ${itemMisfit(arrayOf, values)}`;
    return [`CASE WHEN ${json.isOneOf(value, ['array'])} THEN NOT EXISTS (${misfits}) END`];
  }
  if (timePrecision === undefined) return [];
  const family = familyOf(type);
  const time = family === 'zonedTime' ? `substr(${value}, 1, length(${value}) - 6)` : value;
  const [canonical, fractionAt] = family === 'timestamp' ? [canonicalTimestamp(time), 21] : [canonicalTime(time), 10];
  return [`substr(${canonical}, ${fractionAt + timePrecision}) NOT GLOB '*[1-9]*'`];
}

/** The items of an array are not converted, so each must be JSON for its type already. */
function itemMisfit(type: ColumnType, values: ValueSql): string {
  const [kind, item, family] = ['hope_db_item.type', 'hope_db_item.value', familyOf(type)];
  if (family === 'boolean') return `${kind} NOT IN ('true', 'false')`;
  // A number that JavaScript would round is written as a string.
  const mayBeString = family === 'decimal' || type.name === 'BIGINT';
  const ofNumber = ['integer', 'decimal', 'float'].includes(family) && values.misfit(item, { name: 'DOUBLE' }, type);
  const ofString = !ofNumber || mayBeString ? stringMisfit(item, type, values) : 'TRUE';
  return `CASE WHEN ${kind} IN ('integer', 'real') THEN ${ofNumber || 'TRUE'} WHEN ${kind} = 'text' THEN ${ofString} ELSE TRUE END`;
}

function stringMisfit(item: string, type: ColumnType, values: ValueSql): string {
  const family = familyOf(type);
  if (family === 'bytes') {
    const size = `length(rtrim(${item}, '=')) * 3 / 4`;
    const limit = maxLength(type);
    const isOtherSize = limit === undefined ? 'FALSE' : `${size} ${type.fixed ? '<>' : '>'} ${limit}`;
    return `(${item} GLOB '*[^A-Za-z0-9+/=]*' OR ${isOtherSize})`;
  }
  if (family !== 'timestamp') return values.misfit(item, { name: 'CLOB' }, type);
  const moment = `rtrim(replace(${item}, 'T', ' '), 'Z')`;
  return `(${canonicalTimestamp(moment)} IS NULL OR ${values.misfit(moment, baseOf(type), type)})`;
}

/** A native type's name decides its affinity, under which '007' may be stored as 7, or a double as 15 digits. */
function survivesAffinity(value: string, { native }: ColumnType): string[] {
  const affinity = affinityOf(native ?? '');
  if (affinity === 'BLOB') return [];
  if (affinity === 'TEXT') return [`(typeof(${value}) <> 'real' OR CAST(CAST(${value} AS TEXT) AS REAL) = ${value})`];
  const number = `CAST(${value} AS ${affinity === 'REAL' ? 'REAL' : 'NUMERIC'})`;
  const ofText = `CAST(${value} AS NUMERIC) <> ${value} OR CAST(${number} AS TEXT) = ${value} COLLATE BINARY`;
  return [`CASE typeof(${value}) WHEN 'text' THEN ${ofText} WHEN 'integer' THEN ${number} = ${value} ELSE TRUE END`];
}
