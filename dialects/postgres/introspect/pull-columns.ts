import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { pulledColumn } from '../../shared/introspect/pull.js';
import { valueClause } from './columns.js';
import type { ColumnRow } from './queries.js';

const serials = new Map([
  ['smallint', 'smallserial'],
  ['integer', 'serial'],
  ['bigint', 'bigserial'],
]);

export function pullColumn(table: CatalogTable, column: CatalogColumn, row: ColumnRow | undefined): PulledColumn {
  const { nativeType, nullable, generated, options = {} } = column;
  const serial = options.serial && generated?.strategy === 'identity' ? serials.get(nativeType) : undefined;
  const clauses = [
    serial ?? nativeType,
    options.collation && `COLLATE ${options.collation}`,
    !nullable && 'NOT NULL',
    !serial && row && valueClause(row),
  ];
  return pulledColumn(table, column, clauses.filter(Boolean).join(' '));
}

/** The sequence that comes with the column, because it is a serial or an identity. */
export function ownSequenceOf({ generated, definition, options }: CatalogColumn): string | undefined {
  return generated?.strategy === 'identity' || definition !== undefined ? options?.sequence : undefined;
}
