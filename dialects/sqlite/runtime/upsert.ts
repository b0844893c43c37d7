import type { NativeUpsert } from '../../api/runtime.js';
import { text } from '../sql/syntax.js';

/** A broken constraint, and a key that is missing. */
const refusals = /^(UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed|^ON CONFLICT clause does not match/;

export const nativeUpsert: NativeUpsert = {
  // Only a trigger's text says when it fires. Under a collation, two rows of a call could update one row unnoticed.
  obstacles: ({ name }) =>
    `select 1 from (select * from sqlite_master union all select * from sqlite_temp_master)
      where type = 'trigger' and tbl_name = ${text(name)} collate nocase and instr(lower(sql), 'insert')
    union all select 1 from pragma_index_list(${text(name)}) i, pragma_index_xinfo(i.name) c
      where i."unique" and upper(c.coll) <> 'BINARY'`,
  isRefusal: (error) => error instanceof Error && refusals.test(error.message),
};
