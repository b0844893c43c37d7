// Between arrays, and between an array and a JSON list. ALTER COLUMN TYPE allows no subquery, so a conversion casts
// the whole array. Its row check may have one, and so tries each item.
import { baseOf, familyOf, integerRange, type TypeFamily } from '../../../src/model/column-type.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ItemRename } from '../../api/dialect.js';
import { isListedTime } from './cast-patterns.js';
import { days, guarded, isNumberText, numberFits, numbers, scalarFits, scalarValue, text } from './cast-scalars.js';
import { text as quoted } from './syntax.js';
import { typeSql } from './types.js';

/** The types through which an item is cast. Text is given no length, since a cast would cut it. */
function castsBetween(from: ColumnType, to: ColumnType): string[] | undefined {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (typeSql(from) === typeSql(to)) return [];
  if (source === 'bytes' || target === 'bytes') return undefined;
  if (target === 'text') return ['text'];
  if (days.includes(source) && days.includes(target)) return [typeSql(to)];
  if (!numbers.includes(target) || (source === 'text' && target === 'boolean')) return ['text', typeSql(to)];
  const last = target === 'boolean' ? ['integer', 'boolean'] : [typeSql(to)];
  return [source === 'boolean' ? 'integer' : 'text', 'numeric', ...last];
}

function noItem(array: string, fits: (item: string) => string): string {
  const fitting = fits('hope_db_item');
  return fitting === 'TRUE'
    ? fitting
    : `NOT EXISTS (SELECT FROM unnest(${array}) hope_db_item WHERE hope_db_item IS NOT NULL AND NOT (${fitting}))`;
}

/** `from` and `to` are the types of the items. */
export function arrayValue(array: string, from: ColumnType, to: ColumnType): string {
  const casts = castsBetween(from, to) ?? ['text', typeSql(to)];
  return `(${array})${casts.map((type) => `::${type}[]`).join('')}`;
}

/** An item fits if it would as a column's value, and if the casts make the same of it. */
export function arrayFits(array: string, from: ColumnType, to: ColumnType): string {
  const casts = castsBetween(from, to);
  return noItem(array, (item) => {
    const fitting = casts ? scalarFits(item, from, to) : 'FALSE';
    if (!casts?.length || fitting === 'FALSE' || familyOf(from) === familyOf(to)) return fitting;
    return guarded(fitting, `${[item, ...casts].join('::')} = ${scalarValue(item, from, to)}`);
  });
}

export function hasItem(array: string, condition: (item: string) => string): string {
  return `EXISTS (SELECT FROM unnest((${array})::text[]) hope_db_item WHERE ${condition('hope_db_item COLLATE "C"')})`;
}

/** A name that is itself renamed is taken last, by way of a temporary one. */
export function renameItems(array: string, type: ColumnType, renames: readonly ItemRename[]): string {
  const stops = renames.map(({ from, to }, at) => {
    const via = renames.some((other) => other.from === to) ? temporaryName('renaming', at) : to;
    return { from, via, to };
  });
  const steps = [
    ...stops.map(({ from, via }) => ({ from, to: via })),
    ...stops.map(({ via, to }) => ({ from: via, to })),
  ];
  const renamed = steps
    .filter(({ from, to }) => from !== to)
    .reduce((items, { from, to }) => `array_replace(${items}, ${quoted(from)}, ${quoted(to)})`, `(${array})::text[]`);
  // Without its length, to which a cast would cut the items.
  return `${renamed}::${typeSql(type)
    .replace(/\(\d+\)/, '')
    .replace(/^char(acter)?\[/, 'bpchar[')}`;
}

/** The kinds of JSON that hold an item. Numbers that JavaScript could round may be strings. */
function kindsOf(family: TypeFamily): string {
  if (family === 'boolean') return "'boolean'";
  return numbers.includes(family) ? "'number', 'string'" : "'string'";
}

/** Items are written as the client writes them. No cast gives the base64 that it uses for bytes, so those do not fit. */
export function listOfArray(array: string, item: ColumnType): { value: string; fits: string } {
  const family = familyOf(item);
  const as = (cast = ''): string => `to_jsonb((${array})${cast})`;
  const fits = family === 'bytes' ? `cardinality(${array}) = 0` : `COALESCE(array_lower(${array}, 1), 1) = 1`;
  if (family === 'timestamp') return { value: as('::timestamptz[]'), fits };
  if (family === 'decimal' || family === 'zonedTime') return { value: as('::text[]'), fits };
  const safe = Number.MAX_SAFE_INTEGER;
  if ((integerRange(item)?.max ?? 0) <= safe) return { value: as(), fits };
  const isUnsafe = `${safe} < ANY (${array}) OR ${-safe} > ANY (${array})`;
  return { value: `CASE WHEN ${isUnsafe} THEN ${as('::text[]')} ELSE ${as()} END`, fits };
}

/** `jsonb_populate_record` makes an array of a list, given any row type with a column of `text[]`. */
function textsOfList(list: string): string {
  return `(jsonb_populate_record(NULL::pg_catalog.pg_class, jsonb_build_object('reloptions', ${list}))).reloptions`;
}

export function arrayOfList(list: string, item: ColumnType): string {
  return arrayValue(textsOfList(list), text, item);
}

export function listFits(list: string, to: ColumnType): string {
  const family = familyOf(to);
  const hasOthers =
    `EXISTS (SELECT FROM jsonb_array_elements(${list}) hope_db_item ` +
    `WHERE jsonb_typeof(hope_db_item) NOT IN (${kindsOf(family)}, 'null'))`;
  const items = noItem(textsOfList(list), (item) => listedItemFits(item, to));
  return guarded(`jsonb_typeof(${list}) = 'array'`, guarded(`NOT ${hasOthers}`, items));
}

function listedItemFits(item: string, to: ColumnType): string {
  const family = familyOf(to);
  if (family === 'bytes') return 'FALSE';
  if (family === 'time' || family === 'timestamp') {
    return guarded(isListedTime(item, family), `${item}::${typeSql(to)} = ${item}::${typeSql(baseOf(to))}`);
  }
  if (family === 'boolean' || !numbers.includes(family)) return scalarFits(item, text, to);
  return guarded(isNumberText(item), numberFits(`${item}::numeric`, to));
}
