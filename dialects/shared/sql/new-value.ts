import { enumRewrites, sharesEnum } from '../../../src/diff/enums.js';
import type { ColumnPair, Pair } from '../../../src/diff/transition/transition.js';
import { sameType } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { withItemsRenamed } from './enum-items.js';

/** Whether stored enum values are rewritten. */
export function recodes({ before, after }: Pair<Column>): boolean {
  return enumRewrites(before, after).length > 0;
}

/** Whether an enum goes from names to codes or back, after which no value is stored as it was. */
export function switchesEnumStorage({ before, after }: Pair<Column>): boolean {
  return sharesEnum(before, after) && before.enum?.stores !== after.enum?.stores;
}

/** Whether NULLs take the column's default. */
export function fillsNulls({ before, after, needsTenant }: ColumnPair): boolean {
  return before.nullable && !after.nullable && after.default !== undefined && !needsTenant;
}

/** SQL for what a column holds after a change, from `value`, what it held before. Only for rows that passed the checks. */
export function newValue(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const result = recodedValue(pair, value, dialect);
  return fillsNulls(pair) ? `COALESCE(${result}, ${dialect.sql.defaultValue(pair.after)})` : result;
}

function recodedValue(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const [{ before, after }, { sql, values }] = [pair, dialect];
  const converted = (old = value): string =>
    sameType(before.type, after.type) ? old : values.convert(old, before.type, after.type);
  const rewrites = enumRewrites(before, after);
  if (before.type.arrayOf) return converted(withItemsRenamed(value, before.type, rewrites, dialect));
  const cases = rewrites.map(
    ({ from, to }) => `WHEN ${sql.literal(from, before.type)} THEN ${sql.literal(to, after.type)}`,
  );
  if (cases.length === 0) return converted();
  return `CASE ${value} ${cases.join(' ')}${switchesEnumStorage(pair) ? '' : ` ELSE ${converted()}`} END`;
}
