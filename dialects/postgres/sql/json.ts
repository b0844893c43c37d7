import type { JsonKind, JsonSql } from '../../api/dialect.js';

function isOneOf(json: string, kinds: readonly JsonKind[]): string {
  return `jsonb_typeof((${json})::jsonb) IN (${kinds.map((kind) => `'${kind}'`).join(', ')})`;
}

export const json: JsonSql = {
  isOneOf,
  hasItemOutside(value, container, kinds) {
    const items = `${container === 'array' ? 'jsonb_array_elements' : 'jsonb_each'}((${value})::jsonb)`;
    return `EXISTS (SELECT FROM ${items} AS hope_db_item WHERE NOT ${isOneOf('hope_db_item.value', kinds)})`;
  },
};
