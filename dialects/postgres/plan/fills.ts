import type { FillSql } from '../../api/fills.js';
import type { Step } from '../../api/plan.js';
import { typeIn } from '../sql/column-shape.js';
import { block, qualify, quote } from '../sql/syntax.js';
import { unscopeSql } from './policies.js';

export const fills: FillSql = {
  update({ table: { name, primaryKey: key }, column, value, where }, { online }) {
    const typed = column.enum?.native === undefined ? value : `(${value})::text::${typeIn(name, column)}`;
    const sql = `UPDATE ${qualify(name)} SET ${quote(column.name)} = ${typed}\nWHERE ${where}`;
    const step: Step = { sql, subject: name, rowsOnly: true, cost: { work: 'rewrite', blocks: 'writes' } };
    if (!online || key.length === 0) return step;
    return {
      ...step,
      standalone: true,
      batches: { table: name, key, sql },
      cost: { work: 'rewrite', blocks: 'nothing' },
    };
  },
  numberText: (text) => `regexp_replace(${text}, '[.]0*$|([.][0-9]*[1-9])0+$', E'\\\\1')`,
  // A cast would take the backslashes in a column's text for escapes. A literal has no type yet, and keeps its escapes.
  read: (value, { name }) =>
    name === 'BLOB'
      ? `CASE WHEN pg_typeof(${value}) IN ('text'::regtype, 'varchar'::regtype, 'bpchar'::regtype) THEN convert_to(${value}::text, 'UTF8') ELSE ${value}::bytea END`
      : undefined,
  // An exported plan runs in somebody else's session, where our own policy would hide rows from it.
  seeAllRows: (schema, { catalog }) =>
    !catalog && [...schema.tables()].some((table) => table.rowLevelSecurity) ? block(unscopeSql) : undefined,
};
