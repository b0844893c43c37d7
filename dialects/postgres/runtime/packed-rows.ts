import { familyOf, maxLength } from '../../../src/model/column-type.js';
import type { PackedRows } from '../../api/runtime.js';

/** All of a parent's rows become one string, which documents could make too long for Node. */
const longestText = 1024;

/**
 * Rows are packed as the text of records: `(1,db)(2,"a ""b""")(3,)`. The server prints a value in a record as it prints a
 * column, which neither JSON nor a cast to text does for every type.
 */
export const packedRows: PackedRows = {
  suits(type) {
    const family = familyOf(type);
    // The pool may give these as something other than their text.
    if (type.arrayOf || type.native || family === 'bytes') return false;
    return family === 'text' ? (maxLength(type) ?? Infinity) <= longestText : family !== 'json';
  },
  pack: (columns, rest) => `array_to_string(array(select row(${columns.join(', ')})${rest}), '')`,
  unpack(packed) {
    const text = String(packed);
    const rows: (string | null)[][] = [];
    // `at` is the place of the parenthesis or comma before a value.
    for (let at = 0; at < text.length; at++) {
      const row: (string | null)[] = [];
      do {
        const end = endOfValue(text, at + 1);
        row.push(unquoted(text.slice(at + 1, end)));
        at = end;
      } while (text[at] === ',');
      rows.push(row);
    }
    return rows;
  },
};

function endOfValue(text: string, start: number): number {
  let isQuoted = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted && (character === ',' || character === ')')) return at;
  }
  return text.length;
}

/** NULL is nothing at all. Within quotes, a quote or a backslash is doubled. */
function unquoted(printed: string): string | null {
  if (printed === '') return null;
  return printed[0] === '"' ? printed.slice(1, -1).replace(/(["\\])\1/g, '$1') : printed;
}
