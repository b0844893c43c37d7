import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { declarableGeneration } from '../../shared/introspect/pull.js';
import { defaultValue, quoteStored } from '../sql/syntax.js';
import { exactType } from '../sql/types.js';
import { valueClause } from './columns.js';
import type { ColumnRow } from './queries.js';

const serials = new Map([
  ['smallint', 'smallserial'],
  ['integer', 'serial'],
  ['bigint', 'bigserial'],
]);

export function pulledColumn(table: CatalogTable, column: CatalogColumn, row: ColumnRow | undefined): PulledColumn {
  const { nativeType, nullable, options } = column;
  const serial = serialType(column);
  const isLate = lateChanges(table, column, row).length > 0;
  const type = row?.hasUserType ? 'text' : (serial ?? typeWithCollation(column));
  const value = serial || row?.hasUserType || row?.usesUserObjects || !row ? undefined : valueClause(row);
  const isPlain =
    exactType(nativeType) !== undefined &&
    !/^time\w*\(/.test(nativeType) &&
    options?.collation === undefined &&
    (column.generated ? isOurGeneration(table, column, row) : isOurDefault(column, row));
  return {
    definition: [type, !nullable && 'NOT NULL', value].filter(Boolean).join(' '),
    isNeeded: isLate || !isPlain,
    isComputed: Boolean(row?.computed),
    ...(isLate && { note: `A liquibase entry gives it its ${row?.hasUserType ? `type, ${nativeType}` : 'default'}.` }),
  };
}

/** What ALTER TABLE must do for a column once the user's types, functions and sequences are there. */
export function lateChanges(table: CatalogTable, column: CatalogColumn, row: ColumnRow | undefined): string[] {
  if (!row || serialType(column) || declarableGeneration(table, column)) return [];
  const { hasUserType, usesUserObjects, default: expression, computed } = row;
  const name = quoteStored(column.name);
  const hasLateDefault = (hasUserType || usesUserObjects) && expression !== null && !computed;
  const retype = `ALTER COLUMN ${name} TYPE ${typeWithCollation(column)} USING ${name}::${column.nativeType}`;
  const setDefault = `ALTER COLUMN ${name} SET DEFAULT ${expression}`;
  return [...(hasUserType ? [retype] : []), ...(hasLateDefault ? [setDefault] : [])];
}

function serialType({ options, generated, nativeType }: CatalogColumn): string | undefined {
  return options?.serial && generated?.strategy === 'identity' ? serials.get(nativeType) : undefined;
}

function typeWithCollation({ nativeType, options }: CatalogColumn): string {
  return options?.collation === undefined ? nativeType : `${nativeType} COLLATE ${options.collation}`;
}

function isOurGeneration(table: CatalogTable, column: CatalogColumn, row: ColumnRow | undefined): boolean {
  const generated = declarableGeneration(table, column);
  return generated?.strategy === 'sequence' || (generated !== undefined && row?.identity === 'd');
}

/** Whether the server would print the default that hope-db writes as it prints this one. */
function isOurDefault(column: CatalogColumn, row: ColumnRow | undefined): boolean {
  if (column.definition !== undefined || row?.computed) return false;
  const bare = (sql: string): string =>
    sql
      .replace(/::[a-z ]+(\([\d,]+\))?(?=\)?$)/, '')
      .replace(/^'(-[\d.]+|\d{10,})'$/, '$1')
      .replace(/^(TRUE|FALSE)$/, (word) => word.toLowerCase());
  const [ours, theirs] = [defaultValue(column) ?? '', row?.default ?? ''];
  return ours === theirs || bare(ours) === bare(theirs);
}
