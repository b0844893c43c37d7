import { groupBy } from '../../group-by.js';
import { type Entity, tablesOf } from '../entity.js';
import { keyOf } from '../lookup.js';
import type { Table } from '../schema.js';
import { readsOf, type View } from '../view.js';

/**
 * Marks the shared tables that every node needs a copy of: those that a view joins to a tenant table, and all that
 * foreign keys connect to either. Keys count in both directions, since Citus takes over any table that refers to one
 * of its own. An entity's tables go together.
 */
export function withReferenceTables(entities: readonly Entity[], views: readonly View[]): Entity[] {
  const owners = new Map(entities.flatMap((entity) => tablesOf(entity).map(({ name }) => [keyOf(name), entity])));
  const isOfTenants = ({ table }: Entity): boolean => table.distribution === 'tenant';
  const onWorkers = new Set(entities.filter(isOfTenants));

  const readByView = new Map<string, readonly Entity[]>();
  for (const { name: view, query } of views) {
    const read = readsOf(query).flatMap(({ name }) => readByView.get(keyOf(name)) ?? owners.get(keyOf(name)) ?? []);
    readByView.set(keyOf(view), [...new Set(read)]);
    if (read.some(isOfTenants)) for (const entity of read) onWorkers.add(entity);
  }

  const links = entities.flatMap((entity) =>
    tablesOf(entity)
      .flatMap(({ foreignKeys }) => foreignKeys.flatMap(({ target }) => owners.get(keyOf(target)) ?? []))
      .flatMap((other) => [
        { from: entity, to: other },
        { from: other, to: entity },
      ]),
  );
  const linksFrom = groupBy(links, ({ from }) => from);
  // The loop also visits what it adds.
  for (const entity of onWorkers) for (const { to } of linksFrom.get(entity) ?? []) onWorkers.add(to);

  const copied = (table: Table): Table => ({ ...table, distribution: 'reference' });
  return entities.map((entity) =>
    onWorkers.has(entity) && !isOfTenants(entity)
      ? { ...entity, table: copied(entity.table), secondaryTables: entity.secondaryTables.map(copied) }
      : entity,
  );
}
