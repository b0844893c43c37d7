import { enumRewrites } from '../../../src/diff/enums.js';
import type { Pair } from '../../../src/diff/transition/transition.js';
import { sameType } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';

/** Whether stored enum values are rewritten. */
export function recodes({ before, after }: Pair<Column>): boolean {
  return enumRewrites(before, after).length > 0;
}

/** Whether an enum goes from names to codes or back, after which no value is stored as it was. */
export function switchesEnumStorage({ before, after }: Pair<Column>): boolean {
  return before.enum !== undefined && after.enum !== undefined && before.enum.stores !== after.enum.stores;
}

/** Whether NULLs take the column's default. */
export function fillsNulls({ before, after }: Pair<Column>): boolean {
  return before.nullable && !after.nullable && after.default !== undefined;
}

/** SQL for what a column holds after a change, from `value`, what it held before. Only for rows that passed the checks. */
export function newValue(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const result = recodedValue(pair, value, dialect);
  return fillsNulls(pair) ? `COALESCE(${result}, ${dialect.sql.defaultValue(pair.after)})` : result;
}

function recodedValue(pair: Pair<Column>, value: string, { sql, values }: Dialect): string {
  const { before, after } = pair;
  const converted = (): string =>
    sameType(before.type, after.type) ? value : values.convert(value, before.type, after.type);
  const cases = enumRewrites(before, after).map(
    ({ from, to }) => `WHEN ${sql.literal(from, before.type)} THEN ${sql.literal(to, after.type)}`,
  );
  if (cases.length === 0) return converted();
  return `CASE ${value} ${cases.join(' ')}${switchesEnumStorage(pair) ? '' : ` ELSE ${converted()}`} END`;
}
