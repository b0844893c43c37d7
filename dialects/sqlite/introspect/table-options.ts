import type { Index } from '../../../src/model/schema.js';
import type { CatalogTable } from '../../api/catalog.js';

export function indexSql({ options }: CatalogTable, index: Index): string | undefined {
  return options?.indexStatements?.find(({ name }) => name === index.name)?.sql;
}

export function isAnalyzed({ options }: CatalogTable): boolean {
  return options?.analyzed === true;
}
