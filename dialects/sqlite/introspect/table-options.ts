import type { Index } from '../../../src/model/schema.js';

/**
 * What SQLite keeps in `CatalogTable.options`, which holds only strings: each index's CREATE INDEX, and whether
 * ANALYZE has run. Any other property of a CatalogTable would enter the digest that a half-applied migration stores.
 */
type TableOptions = { [key: `index ${string}`]: string; analyzed?: 'true' };

export function tableOptions(indexes: readonly { name: string; sql: string }[], analyzed: boolean): TableOptions {
  const options: TableOptions = Object.fromEntries(indexes.map(({ name, sql }) => [`index ${name}`, sql]));
  return analyzed ? { ...options, analyzed: 'true' } : options;
}

/** An index's CREATE INDEX. The index of a UNIQUE constraint has none. */
export function indexSql({ options }: { readonly options?: TableOptions }, index: Index): string | undefined {
  return options?.[`index ${index.name}`];
}

export function isAnalyzed({ options }: { readonly options?: TableOptions }): boolean {
  return options?.analyzed !== undefined;
}
