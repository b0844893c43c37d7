import type { Catalog } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import type { Transition } from '../diff/transition/transition.js';
import type { Check } from '../migrate/run/task.js';
import { keptAsIs } from '../model/stored-names.js';

/**
 * A secondary table is dropped without `--allow-destructive` once its columns have moved, so nobody has agreed to lose
 * those that were added to it by hand.
 */
export function unmanagedValueChecks({ dropped }: Transition, catalog: Catalog | undefined, { sql }: Dialect): Check[] {
  if (!catalog) return [];
  const live = new CatalogLookup(catalog, sql);
  return dropped
    .filter(({ secondary }) => secondary)
    .flatMap(({ name: table, columns }) => {
      const managed = new Set(columns.map(({ name }) => live.column(table, name)));
      return (live.table(table)?.columns ?? [])
        .filter((column) => !managed.has(column))
        .map(({ name }) => ({
          table,
          columns: [name],
          problem: 'hold a value in a column that hope-db does not manage, and that would go with its table',
          sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(table)} WHERE ${sql.quote(keptAsIs(name, sql.fold))} IS NOT NULL`,
          hint: 'copy the values elsewhere if you need them, and drop the column first',
        }));
    });
}
