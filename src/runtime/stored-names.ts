import type { Pool } from '../../dialects/api/runtime.js';
import { StoredNames, storedNamesTable } from '../model/stored-names.js';
import { PoolChannel } from './channel/pool-channel.js';
import type { RelationDefinition } from './definition.js';

/** Reads hope_db_spellings. It asks first whether the table exists, so that a database without it logs no error. */
export async function readStoredNames(pool: Pool): Promise<StoredNames> {
  const { fold, whetherReadable } = pool.dialect;
  const channel = new PoolChannel(pool);
  const rowsOf = async (sql: string): Promise<readonly (readonly unknown[])[]> => (await channel.run({ sql })).rows;
  const isReadable = whetherReadable && (await rowsOf(whetherReadable(storedNamesTable))).length > 0;
  const rows = isReadable ? await rowsOf(`select declared, spelling from ${storedNamesTable}`) : [];
  return StoredNames.fromRows(rows, fold);
}

export function withStoredNames<Relation extends RelationDefinition>(
  relation: Relation,
  storedNames: StoredNames,
): Relation {
  if (storedNames.isEmpty) return relation;
  const { table, schema, catalog } = relation;
  const fields = Object.entries(relation.fields).map(([property, field]) => {
    const owner = { catalog, schema, name: field.table ?? table };
    const column = storedNames.column(owner, field.column);
    return [property, { ...field, column, ...(field.table && { table: storedNames.object(owner).name }) }];
  });
  return {
    ...relation,
    table: storedNames.object({ catalog, schema, name: table }).name,
    fields: Object.fromEntries(fields),
  };
}
