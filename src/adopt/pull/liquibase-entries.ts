import type { Gap, LiquibaseEntry, PulledTable } from '../../../dialects/api/adoption.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName, Table } from '../../model/schema.js';
import type { PullContext } from './context.js';
import type { MessageModel } from './message-model.js';

/**
 * Gives each message `liquibase` entries for what its options leave out. Entries run message by message, in the order
 * of `built`, so SQL that needs several tables goes to the last of those.
 */
export function withLiquibaseEntries(
  built: readonly { readonly model: MessageModel; readonly table: Table }[],
  context: PullContext,
): MessageModel[] {
  const { database } = context;
  const positions = new Map(built.map(({ model }, position) => [keyOf(model.table.name), position]));
  const lastOf = (names: readonly ObjectName[], least: number): number =>
    Math.max(least, ...names.map((name) => positions.get(keyOf(name)) ?? 0));
  const own: LiquibaseEntry[][] = built.map(() => []);
  // Entries for earlier tables, which have to wait for this message's table.
  const deferred: LiquibaseEntry[][] = built.map(() => []);

  for (const [position, { model, table }] of built.entries()) {
    for (const entry of entriesOfTable(model.table, table, context)) {
      const host = lastOf(entry.after ?? [], position);
      if (host === position) own[position]?.push(entry);
      else deferred[host]?.push({ ...entry, comment: `${entry.comment} of ${displayName(model.table.name)}` });
    }
  }
  deferred.at(-1)?.push(...database.entries);
  return built.map(({ model }, position) => ({
    ...model,
    entries: [...(own[position] ?? []), ...(deferred[position] ?? [])]
      .filter(({ sql }) => sql.length > 0)
      .map((entry) => ({ ...entry, sql: entry.sql.map((sql) => database.folded?.(sql) ?? sql) })),
  }));
}

function entriesOfTable(table: PulledTable, built: Table, { database, dialect }: PullContext): LiquibaseEntry[] {
  const catalog = new CatalogLookup({ tables: [table], views: [] }, dialect.sql);
  const normalized = dialect.normalize(built);
  return database.entriesFor(table, {
    built,
    indexes: gapsOf(table.indexes, normalized.indexes, (index) => catalog.indexes(normalized, index)),
    foreignKeys: gapsOf(table.foreignKeys, normalized.foreignKeys, (key) => catalog.foreignKeys(normalized, key)),
  });
}

function gapsOf<Key extends { readonly name: string }>(
  actual: readonly Key[],
  built: readonly Key[],
  matchesOf: (key: Key) => readonly Key[],
): Gap<Key>[] {
  const names = new Map(built.map((key) => [matchesOf(key)[0], key.name]));
  return actual.map((key) => ({ key, builtAs: names.get(key) })).filter(({ key, builtAs }) => builtAs !== key.name);
}
