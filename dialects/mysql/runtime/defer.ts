import { HopeDbError } from '../../../src/errors.js';
import { groupBy } from '../../../src/group-by.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { ForwardReferences, Session } from '../../api/runtime.js';
import { qualify, quote } from '../sql/syntax.js';

const keysOfTable = `select constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
  from information_schema.key_column_usage
  where table_schema = coalesce(?, database()) and table_name = ? and referenced_table_name is not null`;

/** The server cannot defer a foreign key. It is told to check none, and the rows that break one are counted afterwards. */
export async function deferReferences(run: Session['run'], table: ObjectName): Promise<ForwardReferences> {
  const { rows } = await run({ sql: keysOfTable, parameters: [table.schema ?? null, table.name] });
  const parts = rows.map((row) => row.map(String));
  const keys = [...groupBy(parts, ([name]) => name)];
  const countOrphans = async (key: readonly string[][]): Promise<number> =>
    Number((await run({ sql: orphansSql(table, key) })).rows[0]?.[0]);
  const before: number[] = [];
  for (const [, key] of keys) before.push(await countOrphans(key));
  return {
    async around(write) {
      await run({ sql: 'set foreign_key_checks = 0' });
      return write().finally(() => run({ sql: 'set foreign_key_checks = 1' }));
    },
    async settle() {
      for (const [at, [name, key]] of keys.entries()) {
        if ((await countOrphans(key)) > (before[at] ?? 0))
          throw new HopeDbError(`the new rows of ${table.name} would break its foreign key ${name}`);
      }
    },
  };
}

function orphansSql(table: ObjectName, key: readonly string[][]): string {
  const [, , schema = '', target = ''] = key[0] ?? [];
  const isSet = key.map(([, column = '']) => `c.${quote(column)} is not null`);
  const matches = key.map(([, column = '', , , referred = '']) => `p.${quote(referred)} = c.${quote(column)}`);
  const parent = `select 1 from ${quote(schema)}.${quote(target)} p where ${matches.join(' and ')}`;
  return `select count(*) from ${qualify(table)} c where ${isSet.join(' and ')} and not exists (${parent})`;
}
