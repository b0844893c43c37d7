import type { RuntimeDialect } from '../../api/runtime.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';

const keysBetween = `select conname, connamespace::regnamespace::text, condeferrable from pg_constraint
  where contype = 'f' and conrelid = $1::regclass and confrelid = $2::regclass and conparentid = 0 and not condeferred`;

/** A key that is not deferrable is made so for a while, which takes the table's owner. No other session sees it. */
export const deferReferences: RuntimeDialect['deferReferences'] = async (run, table, target) => {
  const { rows } = await run({ sql: keysBetween, parameters: [qualifyStored(table), qualifyStored(target)] });
  const restoring: string[] = [];
  for (const [name, schema, isDeferrable] of rows) {
    const key = quoteStored(String(name));
    if (isDeferrable === 'f') {
      const alter = `alter table ${qualifyStored(table)} alter constraint ${key}`;
      await run({ sql: `${alter} deferrable` });
      restoring.push(`${alter} not deferrable`);
    }
    await run({ sql: `set constraints ${schema}.${key} deferred` });
  }
  return {
    around: (write) => write(),
    async settle() {
      // A table cannot be altered while it has rows that wait to be checked.
      for (const sql of ['set constraints all immediate', ...restoring]) await run({ sql });
    },
  };
};
