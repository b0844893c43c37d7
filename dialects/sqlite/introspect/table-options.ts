import type { Index } from '../../../src/model/schema.js';
import type { CatalogTable } from '../../api/catalog.js';

// What introspection tells a plan through `CatalogTable.options`.

export function tableOptions(
  indexes: readonly { name: string; sql: string }[],
  analyzed: boolean,
): CatalogTable['options'] {
  const entries = [
    ...indexes.map(({ name, sql }) => [`index ${name}`, sql]),
    ...(analyzed ? [['analyzed', 'true']] : []),
  ];
  return Object.fromEntries(entries);
}

/** The statement that made an index. One that stands for a UNIQUE constraint has none. */
export function indexSql(table: CatalogTable, index: Index): string | undefined {
  return table.options?.[`index ${index.name}`];
}

export function isAnalyzed(table: CatalogTable): boolean {
  return table.options?.analyzed !== undefined;
}
