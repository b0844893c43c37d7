import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { pulledColumn } from '../../shared/introspect/pull.js';
import { renderColumn } from '../sql/ddl.js';
import type { MysqlVariant } from '../variant.js';

/** The table's collation, unless it is the one that hope-db gives every table. */
export function tableCollation({ options }: CatalogTable, variant: MysqlVariant): string | undefined {
  return options?.collation === variant.collation ? undefined : options?.collation;
}

export function pullColumn(table: CatalogTable, column: CatalogColumn, variant: MysqlVariant): PulledColumn {
  const { nativeType, nullable, generated, options = {} } = column;
  const inherits = options.collation === table.options?.collation;
  const sql = renderColumn({
    ...options,
    type: nativeType,
    collation: inherits ? undefined : options.collation,
    // NULL goes unsaid, except for a TIMESTAMP, which the server may otherwise make NOT NULL.
    nullable: nullable && !nativeType.startsWith('timestamp') ? undefined : nullable,
    autoIncrement: generated?.strategy === 'identity',
  });
  const collation = inherits ? tableCollation(table, variant) : options.collation;
  return { ...pulledColumn(table, column, sql), collation };
}
