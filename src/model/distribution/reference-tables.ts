import { type Entity, tablesOf } from '../entity.js';
import { keyOf } from '../lookup.js';
import type { Table } from '../schema.js';
import { readsOf, type View } from '../view.js';

/**
 * Marks the shared tables that every node needs a copy of: those that a tenant table refers to or that a view joins to
 * one, and those that they refer to in turn. An entity's tables go together.
 */
export function withReferenceTables(entities: readonly Entity[], views: readonly View[]): Entity[] {
  const owners = new Map(entities.flatMap((entity) => tablesOf(entity).map(({ name }) => [keyOf(name), entity])));
  const isOfTenants = ({ table }: Entity): boolean => table.distribution === 'tenant';
  const onWorkers = new Set(entities.filter(isOfTenants));

  const readByView = new Map<string, readonly Entity[]>();
  for (const view of views) {
    const read = readsOf(view.query).flatMap(
      ({ name }) => readByView.get(keyOf(name)) ?? owners.get(keyOf(name)) ?? [],
    );
    readByView.set(keyOf(view.name), [...new Set(read)]);
    if (read.some(isOfTenants)) for (const entity of read) onWorkers.add(entity);
  }
  // The loop also visits what it adds.
  for (const entity of onWorkers) {
    for (const { target } of tablesOf(entity).flatMap(({ foreignKeys }) => foreignKeys)) {
      onWorkers.add(owners.get(keyOf(target)) ?? entity);
    }
  }

  const copied = (table: Table): Table => ({ ...table, distribution: 'reference' });
  return entities.map((entity) =>
    onWorkers.has(entity) && !isOfTenants(entity)
      ? { ...entity, table: copied(entity.table), secondaryTables: entity.secondaryTables.map(copied) }
      : entity,
  );
}
