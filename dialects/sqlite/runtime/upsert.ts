import type { NativeUpsert } from '../../api/runtime.js';
import { text } from '../sql/syntax.js';

const brokenConstraint = /^(UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed/;

export const nativeUpsert: NativeUpsert = {
  obstacles({ name }) {
    const ofTable = `tbl_name = ${text(name)} collate nocase`;
    return [
      // The queries below cannot see an attached table. A constraint's own ON CONFLICT may end the transaction.
      `select 1 where not exists (select 1 from sqlite_master where ${ofTable} and type = 'table' and not instr(lower(sql), 'conflict'))`,
      // Only a trigger's text says when it fires.
      `select 1 from sqlite_master where ${ofTable} and type = 'trigger' and instr(lower(sql), 'insert')`,
      `select 1 from sqlite_temp_master where ${ofTable}`,
      // Under a collation, two rows of a call could update one row unnoticed.
      `select 1 from pragma_index_list(${text(name)}) i, pragma_index_xinfo(i.name) c where i."unique" and upper(c.coll) <> 'BINARY'`,
    ].join(' union all ');
  },
  // The general code is that of a missing key, a virtual table, and an expression that fails on a column's default.
  isRefusal: (error) =>
    error instanceof Error && (brokenConstraint.test(error.message) || Reflect.get(error, 'code') === 'SQLITE_ERROR'),
};
