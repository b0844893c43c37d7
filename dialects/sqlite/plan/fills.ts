import type { FillSql } from '../../api/fills.js';
import { evaluateOnce } from '../sql/number-text.js';
import { quote } from '../sql/syntax.js';
import { rewrite } from './cost.js';

export const fills: FillSql = {
  // SQLite has one writer at a time, so batches would gain nothing, and one transaction lets no row slip in.
  update: ({ table: { name }, column, value, where }) => ({
    sql: `UPDATE OR ABORT ${quote(name.name)} SET ${quote(column.name)} = ${value}\nWHERE ${where}`,
    subject: name,
    rowsOnly: true,
    cost: rewrite,
  }),
  numberText(text, value) {
    // SQLite computes with decimals as doubles, so 0.07 * 100 is 7.000000000000001. Fifteen digits leave that error out.
    const exact = `CASE WHEN typeof(${value}) = 'real' AND abs(${value}) < 1e12 THEN printf('%.15g', ${value}) ELSE ${text} END`;
    return evaluateOnce(
      exact,
      (x) => `CASE WHEN ${x} LIKE '%.%' AND ${x} NOT LIKE '%e%' THEN rtrim(rtrim(${x}, '0'), '.') ELSE ${x} END`,
    );
  },
  // Conversions are subqueries, and one that reads nothing of the row would give every row the same random().
  forEachRow: (value, column) => `(CASE WHEN typeof(${column}) <> '' THEN ${value} END)`,
  read(value, { name }) {
    if (name === 'BLOB') return `CAST(${value} AS BLOB)`;
    // A cast makes 0 of any text, but the comparison converts only text that is a number.
    return evaluateOnce(value, (x) => `CASE WHEN CAST(${x} AS NUMERIC) = ${x} THEN CAST(${x} AS REAL) END`);
  },
};
