import type { Pool } from '../../dialects/api/runtime.js';
import { StoredNames, storedNamesTable } from '../model/stored-names.js';
import { PoolChannel } from './channel/pool-channel.js';
import type { RelationDefinition } from './definition.js';

/** Asks first whether the table is there, so that the many databases without it log no error. */
export async function learnSpellings(pool: Pool): Promise<StoredNames> {
  const { fold, whetherReadable } = pool.dialect;
  const channel = new PoolChannel(pool);
  const rowsOf = async (sql: string): Promise<readonly (readonly unknown[])[]> => (await channel.run({ sql })).rows;
  const isReadable = whetherReadable && (await rowsOf(whetherReadable(storedNamesTable))).length > 0;
  return StoredNames.fromRows(
    isReadable ? await rowsOf(`select declared, spelling from ${storedNamesTable}`) : [],
    fold,
  );
}

export function respelled<Relation extends RelationDefinition>(relation: Relation, spellings: StoredNames): Relation {
  if (spellings.isEmpty) return relation;
  const { table, schema, catalog } = relation;
  const fields = Object.entries(relation.fields).map(([property, field]) => {
    const owner = { catalog, schema, name: field.table ?? table };
    const column = spellings.column(owner, field.column);
    return [property, { ...field, column, ...(field.table && { table: spellings.object(owner).name }) }];
  });
  return {
    ...relation,
    table: spellings.object({ catalog, schema, name: table }).name,
    fields: Object.fromEntries(fields),
  };
}
