import { same } from '../../../src/diff/equality.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { hasClause, type TableText } from '../sql/table-text.js';
import { readType } from '../sql/types.js';
import { declareColumn, definitionFrom } from './declare-column.js';
import { readDefault } from './defaults.js';
import type { ColumnRow } from './queries.js';

/** A primary key that needs no index is the rowid, which numbers rows with or without AUTOINCREMENT. */
export function catalogColumns(rows: readonly ColumnRow[], table: TableText, keyHasIndex: boolean): CatalogColumn[] {
  const names = rows.map(({ name }) => name);
  const keyLength = rows.filter(({ pk }) => pk > 0).length;
  return rows.map((row, at) => {
    const base = { name: row.name, nativeType: row.type, nullable: !row.required && row.pk === 0 };
    if (row.pk > 0 && !keyHasIndex) return { ...base, type: { name: 'BIGINT' }, generated: { strategy: 'identity' } };

    const { type, exact } = readType(row.type);
    const written = row.default === null || /^null$/i.test(row.default) ? undefined : row.default;
    const value = written === undefined ? undefined : readDefault(written, type);
    const text = table.columns[at];
    const isDeclarable =
      exact && (written === undefined || value !== undefined) && !(text && hasClause(text, 'computed'));
    const column = {
      ...base,
      type,
      ...(value && { default: value }),
      ...(text && !isDeclarable && { definition: definitionFrom(text) }),
    };
    if (!text) return column;

    const { nativeType, ...reported } = column;
    const declared = declareColumn(text, names, row.pk > 0 && keyLength === 1);
    const declaration = { name: row.name, nullable: base.nullable, ...declared };
    return same(declaration, reported) ? column : { ...column, declaration };
  });
}
