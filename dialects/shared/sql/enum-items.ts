// SQL over the names in an array of enums.
import type { ColumnType } from '../../../src/model/schema.js';
import type { Dialect, ItemRename } from '../../api/dialect.js';

/** The array with its items renamed, all at once. It has the type that it had, but for the length of its items. */
export function withItemsRenamed(
  array: string,
  type: ColumnType,
  renames: readonly ItemRename[],
  { sql, values }: Dialect,
): string {
  if (renames.length === 0) return array;
  if (values.renameItems) return values.renameItems(array, type, renames);
  // The JSON is edited as text, since MySQL and MariaDB put an array together in any order, or cut it short. Escapes
  // that JSON lacks stand in for `\\`, for `\"` and for the quotes of a new name, so that only whole, old items match.
  const inner = (name: string): string =>
    JSON.stringify(name).slice(1, -1).replaceAll('\\\\', '\\1').replaceAll('\\"', '\\2');
  const edits: [string, string][] = [
    ['\\\\', '\\1'],
    ['\\"', '\\2'],
    ...renames.map(({ from, to }): [string, string] => [`"${inner(from)}"`, `\\3${inner(to)}\\3`]),
    ['\\3', '"'],
    ['\\2', '\\"'],
    ['\\1', '\\\\'],
  ];
  return edits.reduce((json, [from, to]) => `REPLACE(${json}, ${sql.text(from)}, ${sql.text(to)})`, array);
}

/** Whether a value is one of those given. Of an array, whether any of its items is. */
export function holdsOneOf(value: string, type: ColumnType, stored: readonly string[], dialect: Dialect): string {
  const list = stored.map((it) => dialect.sql.literal(it, type.arrayOf ? { name: 'CLOB' } : type)).join(', ');
  return type.arrayOf ? hasItem(value, (item) => `${item} IN (${list})`, dialect) : `${value} IN (${list})`;
}

export function hasItem(array: string, condition: (item: string) => string, { values }: Dialect): string {
  return values.hasItem?.(array, condition) ?? '1 = 0';
}
