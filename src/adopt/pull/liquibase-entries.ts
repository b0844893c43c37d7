import type { Gap, LiquibaseEntry, PulledDatabase } from '../../../dialects/api/adoption.js';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { dependenciesFirst } from '../../diff/dependency-order.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName, Table } from '../../model/schema.js';
import type { EntitySketch } from './message-model.js';

/**
 * Gives each entity the SQL for what its options leave out. Entries run entity by entity, in the order of `built`, so
 * what all may need goes to the first, and what needs several tables goes to the last of those.
 */
export function withAdditions(
  built: readonly { readonly sketch: EntitySketch; readonly table: Table }[],
  survey: PulledDatabase,
  dialect: Dialect,
): EntitySketch[] {
  const turns = new Map(built.map(({ sketch }, turn) => [keyOf(sketch.table.name), turn]));
  const lastOf = (names: readonly ObjectName[], least: number): number =>
    Math.max(least, ...names.map((name) => turns.get(keyOf(name)) ?? 0));
  const own: LiquibaseEntry[][] = built.map(() => []);
  const guests: LiquibaseEntry[][] = built.map(() => []);

  own[0]?.push({ comment: 'What belongs to the database as a whole', sql: survey.shared });
  for (const [turn, { sketch, table }] of built.entries()) {
    for (const addition of finishingOf(sketch.table, table, survey, dialect)) {
      const host = lastOf(addition.after ?? [], turn);
      if (host === turn) own[turn]?.push(addition);
      else guests[host]?.push({ ...addition, comment: `${addition.comment} of ${displayName(sketch.table.name)}` });
    }
  }
  for (const view of dependenciesFirst(survey.catalog.views, ({ reads }) => [...reads])) {
    const host = lastOf(view.reads, 0);
    turns.set(keyOf(view.name), host);
    guests[host]?.push({ comment: `View ${displayName(view.name)}`, sql: survey.createView(view) });
  }
  return built.map(({ sketch }, turn) => ({
    ...sketch,
    additions: [...(own[turn] ?? []), ...(guests[turn] ?? [])]
      .filter(({ sql }) => sql.length > 0)
      .map((addition) => ({ ...addition, sql: addition.sql.map((sql) => survey.folded?.(sql) ?? sql) })),
  }));
}

function finishingOf(table: CatalogTable, built: Table, survey: PulledDatabase, dialect: Dialect): LiquibaseEntry[] {
  const live = new CatalogLookup({ tables: [table], views: [] }, dialect.sql);
  const stored = dialect.normalize(built);
  return survey.finish(table, {
    built,
    indexes: gapsOf(table.indexes, stored.indexes, (index) => live.indexes(stored, index)),
    foreignKeys: gapsOf(table.foreignKeys, stored.foreignKeys, (key) => live.foreignKeys(stored, key)),
  });
}

function gapsOf<Key extends { readonly name: string }>(
  live: readonly Key[],
  built: readonly Key[],
  matchesOf: (key: Key) => readonly Key[],
): Gap<Key>[] {
  const names = new Map(built.map((key) => [matchesOf(key)[0], key.name]));
  return live.map((key) => ({ key, builtAs: names.get(key) })).filter(({ key, builtAs }) => builtAs !== key.name);
}
