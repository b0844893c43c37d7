import type { PulledTable } from '../../../dialects/api/adoption.js';
import { displayName, keyOf } from '../../model/lookup.js';

const otherLedgers =
  /^(databasechangelog(lock|history)?|flyway_schema_history|knex_migrations(_lock)?|kysely_migration(_lock)?|_prisma_migrations|__drizzle_migrations|atlas_schema_revisions)$/i;

/** The tables that can become entities, and the others with the reason for each. */
export function selectTables(all: readonly PulledTable[]): { tables: PulledTable[]; omissions: string[] } {
  const tables = new Map<string, PulledTable>();
  const omissions: string[] = [];
  for (const table of all) {
    const key = keyOf(table.name).toLowerCase();
    const reason = tables.has(key) ? "whose name is another's but for letter case" : reasonToOmit(table);
    if (reason) omissions.push(`table ${displayName(table.name)}, ${reason}`);
    else tables.set(key, table);
  }
  return { tables: [...tables.values()], omissions };
}

function reasonToOmit({ name, columns }: PulledTable): string | undefined {
  if (otherLedgers.test(name.name)) return "which is another migration tool's own";
  if (columns.length === 0) return 'which has no columns';
  const distinct = new Set(columns.map((column) => column.name.toLowerCase()));
  return distinct.size < columns.length ? 'two of whose columns differ only in letter case' : undefined;
}
