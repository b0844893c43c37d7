import type { ColumnType } from '../../../src/model/schema.js';
import type { LongLists } from '../../api/runtime.js';
import { template } from '../../shared/sql/template.js';
import { arrayText } from './arrays.js';

/** A list is one array for each column. It takes its type from the column, whatever this database calls the type. */
export const longLists: LongLists = {
  suitsShortLists: true,
  values: (values, type) => (isArray(type) ? undefined : template` = any(${arrayOf(values)})`),
  rows(rows, columns) {
    if (columns.some(({ type }) => isArray(type))) return undefined;
    const arrays = columns.flatMap(({ table, quoted }, index) => {
      const array = arrayOf(rows.map((row) => row[index]));
      return template`${index > 0 ? ', ' : ''}coalesce(${array}, array(select ${quoted} from ${table} where false))`;
    });
    return template` in (select * from unnest(${arrays}))`;
  },
};

/** There are no arrays of arrays. */
function isArray({ arrayOf, native = '' }: ColumnType): boolean {
  return arrayOf !== undefined || /\[|\barray\b/i.test(native);
}

function arrayOf(values: readonly unknown[]): { readonly value: string } {
  return { value: arrayText(values) };
}
