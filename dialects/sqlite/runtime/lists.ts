import type { Database } from 'better-sqlite3';
import type { LongLists } from '../../api/runtime.js';
import { template } from '../../shared/sql/template.js';

const functionName = 'hope_db_item';
const registered = new WeakSet<Database>();

/** A list is one JSON array. */
export const longLists: LongLists = {
  values(values) {
    const item = values.some(isWrapped) ? `iif(type = 'array', ${functionName}(value), value)` : '+value';
    return template` in (select ${item} from json_each(${{ value: jsonOf(values) }}))`;
  },
  rows(rows, columns) {
    const items = columns.map((_, index) => {
      const item = `value ->> ${index}`;
      if (!rows.some((row) => isWrapped(row[index]))) return item;
      return `iif(json_type(value, '$[${index}]') = 'array', ${functionName}(${item}), ${item})`;
    });
    return template` in (select ${items.join(', ')} from json_each(${{ value: `[${rows.map(jsonOf).join(',')}]` }}))`;
  },
};

export function registerListFunction(sql: string, database: Database): void {
  if (registered.has(database) || !sql.includes(functionName)) return;
  registered.add(database);
  database.function(functionName, { deterministic: true }, (wrapped: unknown) => {
    const [kind, text]: string[] = JSON.parse(String(wrapped));
    return kind === 'bytes' ? Buffer.from(String(text), 'hex') : Number(text);
  });
}

/** JSON has no bytes, and SQLite does not promise to read a double's digits as the nearest double. */
function isWrapped(value: unknown): boolean {
  return typeof value === 'number' || value instanceof Uint8Array;
}

function jsonOf(values: readonly unknown[]): string {
  const items = values.map((value) => {
    if (value instanceof Uint8Array) return `["bytes","${Buffer.from(value).toString('hex')}"]`;
    if (typeof value === 'number') return `["double","${value}"]`;
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  });
  return `[${items.join(',')}]`;
}
