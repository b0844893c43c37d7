import type { Index } from '../../../src/model/schema.js';
import type { LiveTable } from '../../api/catalog.js';

// What introspection tells a plan through `LiveTable.options`.

export function tableOptions(
  indexes: readonly { name: string; sql: string }[],
  analyzed: boolean,
): LiveTable['options'] {
  const entries = [
    ...indexes.map(({ name, sql }) => [`index ${name}`, sql]),
    ...(analyzed ? [['analyzed', 'true']] : []),
  ];
  return Object.fromEntries(entries);
}

/** The statement that made an index. One that stands for a UNIQUE constraint has none. */
export function indexSql(table: LiveTable, index: Index): string | undefined {
  return table.options?.[`index ${index.name}`];
}

export function isAnalyzed(table: LiveTable): boolean {
  return table.options?.analyzed !== undefined;
}
