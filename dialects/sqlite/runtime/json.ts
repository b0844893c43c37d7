import type { Database } from 'better-sqlite3';
import { HopeDbError } from '../../../src/errors.js';
import { familyOf, formatType, parseType } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { subject, type Template } from '../../api/runtime.js';
import { template } from '../../shared/sql/template.js';
import { readJson, sortedJson } from '../../shared/values/json.js';
import { text } from '../sql/syntax.js';
import { ownForm } from './normalizer.js';

const functionName = 'hope_db_json';
const registered = new WeakSet<Database>();

export function sameJson(json: string, item: ColumnType | undefined): Template {
  const itemType = item ? text(formatType(item)) : 'null';
  return template`${functionName}(${subject}, ${itemType}) = ${{ value: canonical(json, item) }}`;
}

export function registerJsonFunction(sql: string, database: Database): void {
  if (registered.has(database) || !sql.includes(functionName)) return;
  registered.add(database);
  database.function(functionName, { deterministic: true, safeIntegers: true }, (raw: unknown, itemType: unknown) => {
    if (raw === null) return null;
    try {
      return canonical(String(raw), itemType === null ? undefined : parseType(String(itemType)));
    } catch {
      throw new HopeDbError('a JSON column holds a value that is not JSON, and so cannot be compared', {
        hint: 'correct the value in the database',
      });
    }
  });
}

/** The same text for all JSON that is read alike. */
function canonical(json: string, item: ColumnType | undefined): string {
  const value = readJson(json);
  return sortedJson(item && Array.isArray(value) ? value.map((one) => canonicalItem(one, item)) : value);
}

/** An array's item is read by its type, whether or not it is in quotes. */
function canonicalItem(item: unknown, type: ColumnType): unknown {
  if (typeof item === 'object') return item;
  const family = familyOf(type);
  if (family === 'text' || family === 'bytes' || family === 'integer') return String(item);
  if (family === 'uuid') return String(item).toLowerCase();
  return String(family === 'float' ? Number(item) : (ownForm(item, type) ?? item));
}
