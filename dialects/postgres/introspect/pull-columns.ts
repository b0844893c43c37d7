import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { declarableGeneration } from '../../shared/introspect/pull.js';
import { defaultValue, quoteStored } from '../sql/syntax.js';
import { exactType } from '../sql/types.js';
import type { TableFacts } from './pull-entries.js';
import type { ColumnFacts } from './pull-queries.js';

const serials = new Map([
  ['smallint', 'smallserial'],
  ['integer', 'serial'],
  ['bigint', 'bigserial'],
]);

export function spell(table: CatalogTable, column: CatalogColumn, facts: TableFacts): PulledColumn {
  const own = facts.column(column.name);
  const { nativeType, nullable, options } = column;
  const serial = serialType(column);
  const isLate = lateChanges(table, column, own).length > 0;
  const type = own?.hasOwnType ? 'text' : (serial ?? typeWithCollation(column));
  const filling = serial || own?.hasOwnType || own?.usesOwnObjects || !own ? undefined : fillingOf(own);
  const isPlain =
    exactType(nativeType) !== undefined &&
    !/^time\w*\(/.test(nativeType) &&
    options?.collation === undefined &&
    (column.generated ? isOurGeneration(table, column, own) : isOurDefault(column, own));
  return {
    definition: [type, !nullable && 'NOT NULL', filling].filter(Boolean).join(' '),
    isNeeded: isLate || !isPlain,
    isComputed: Boolean(own?.computed),
    ...(isLate && { note: `A liquibase entry gives it its ${own?.hasOwnType ? `type, ${nativeType}` : 'default'}.` }),
  };
}

/** What ALTER TABLE must do for a column once the user's types, functions and sequences are there. */
export function lateChanges(table: CatalogTable, column: CatalogColumn, facts: ColumnFacts | undefined): string[] {
  if (!facts || serialType(column) || declarableGeneration(table, column)) return [];
  const { hasOwnType, usesOwnObjects, expression, computed } = facts;
  const name = quoteStored(column.name);
  const hasLateDefault = (hasOwnType || usesOwnObjects) && expression !== null && !computed;
  return [
    ...(hasOwnType
      ? [`ALTER COLUMN ${name} TYPE ${typeWithCollation(column)} USING ${name}::${column.nativeType}`]
      : []),
    ...(hasLateDefault ? [`ALTER COLUMN ${name} SET DEFAULT ${expression}`] : []),
  ];
}

function serialType({ options, generated, nativeType }: CatalogColumn): string | undefined {
  return options?.serial && generated?.strategy === 'identity' ? serials.get(nativeType) : undefined;
}

function typeWithCollation({ nativeType, options }: CatalogColumn): string {
  return options?.collation === undefined ? nativeType : `${nativeType} COLLATE ${options.collation}`;
}

function fillingOf({ identity, computed, expression }: ColumnFacts): string | undefined {
  if (identity) return `GENERATED ${identity === 'a' ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`;
  if (computed) return `GENERATED ALWAYS AS (${expression}) ${computed === 's' ? 'STORED' : 'VIRTUAL'}`;
  return expression === null ? undefined : `DEFAULT ${expression}`;
}

function isOurGeneration(table: CatalogTable, column: CatalogColumn, facts: ColumnFacts | undefined): boolean {
  const generated = declarableGeneration(table, column);
  return generated?.strategy === 'sequence' || (generated !== undefined && facts?.identity === 'd');
}

/** Whether the server would print the default that hope-db writes as it prints this one. */
function isOurDefault(column: CatalogColumn, facts: ColumnFacts | undefined): boolean {
  if (column.definition !== undefined || facts?.computed) return false;
  const bare = (sql: string): string =>
    sql
      .replace(/::[a-z ]+(\([\d,]+\))?(?=\)?$)/, '')
      .replace(/^'(-[\d.]+|\d{10,})'$/, '$1')
      .replace(/^(TRUE|FALSE)$/, (word) => word.toLowerCase());
  const [ours, theirs] = [defaultValue(column) ?? '', facts?.expression ?? ''];
  return ours === theirs || bare(ours) === bare(theirs);
}
