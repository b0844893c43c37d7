import { definitionOf } from '../../../src/model/column.js';
import { familyOf, formatType, maxLength } from '../../../src/model/column-type.js';
import { columnOf, displayName } from '../../../src/model/lookup.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import type { ServerVariant } from '../server.js';
import { bytesPerCharacter } from '../sql/collations.js';
import { expressionColumns, hasExpressions, isAutoIncrement, specialKind } from '../sql/keys.js';
import { lexicon } from '../sql/lexicon.js';
import { isSpatial, labelsOf } from '../sql/native-types.js';
import { valueBytes } from '../sql/row-size.js';
import { effectiveType, isLarge, nativeType } from '../sql/types.js';
import { dbmsHint, max, nameProblems, type ObjectProblem, over, problemIf } from './problems.js';

/** A key that is a column, or a prefix of one. */
interface ColumnKey {
  readonly column: Column;
  readonly length?: number;
}

/** The primary key is given as an index without a name. */
export function keyProblems(index: Index, table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `${index.name ? `index ${index.name}` : 'the primary key'} of ${displayName(table.name)}`;
  const where = index.name ? { index: index.name } : { column: index.columns[0] };
  const keys = keysOf(index).flatMap(({ column, length }) =>
    column ? { column: columnOf(table, column), length } : [],
  );
  const lacking = missingFeature(index, keys, table, variant);
  const isBtree = (index.using ?? 'btree') === 'btree';
  return [
    ...nameProblems(index.name, variant),
    ...problemIf(index.name.toUpperCase() === 'PRIMARY', `${variant.title} reserves the name of ${label}`),
    ...problemIf(lacking, `${label} ${lacking}, which ${variant.title} cannot build`, dbmsHint(variant)),
    ...(isBtree && !lacking ? sizeProblems(index, keys, label, variant) : []),
  ].map((problem) => ({ ...problem, ...where }));
}

/** Completes "index X …". */
function missingFeature(
  index: Index,
  columns: readonly ColumnKey[],
  table: Table,
  variant: ServerVariant,
): string | undefined {
  const { kind, where, include, using = 'btree' } = index;
  const keys = keysOf(index);
  if (where !== undefined) return 'is partial';
  if (include?.length) return 'includes columns beside its keys';
  if (keys.some(({ nulls }) => nulls)) return 'says where NULLs go';
  if (keys.some(({ operatorClass }) => operatorClass)) return 'has an operator class';
  if (keys.some(({ collation }) => collation)) return 'has a key with a collation of its own';
  if (hasExpressions(index) && !variant.hasFunctionalIndexes) return 'has an expression as a key';
  const numbered = expressionColumns(index).find((name) => isAutoIncrement(columnOf(table, name), variant));
  if (numbered) return `has an expression over the auto-increment column ${numbered}`;

  if (specialKind(index)) {
    if (kind !== 'index') return `is both unique and ${using}`;
    if (keys.some(({ column, length, descending }) => !column || length || descending)) {
      return `is ${using} and has a key that is more than a column`;
    }
    const fits = ({ column }: ColumnKey): boolean =>
      !column.computed?.virtual &&
      (using === 'fulltext' ? isText(column) : isSpatial(nativeType(column)) && !column.nullable);
    const wanted = using === 'fulltext' ? 'stored text' : 'one NOT NULL geometry';
    return columns.every(fits) && (using === 'fulltext' || keys.length === 1)
      ? undefined
      : `is ${using} on other than ${wanted}`;
  }
  // InnoDB takes USING HASH for other indexes too, and builds a B-tree.
  if (using !== 'btree' && !(using === 'hash' && kind !== 'index' && variant.hasHashKeys)) return `uses ${using}`;
  const cut = columns.find(({ column, length }) => length && !hasPrefix(column, length));
  return cut && `has a prefix of ${cut.length} on ${cut.column.name}, a ${formatType(effectiveType(cut.column))}`;
}

function isText(column: Column): boolean {
  return familyOf(effectiveType(column)) === 'text' && !labelsOf(nativeType(column));
}

function hasPrefix(column: Column, length: number): boolean {
  const type = effectiveType(column);
  return (isText(column) || familyOf(type) === 'bytes') && length <= (maxLength(type) ?? Infinity);
}

function sizeProblems(
  index: Index,
  keys: readonly ColumnKey[],
  label: string,
  variant: ServerVariant,
): ObjectProblem[] {
  const extra = index.amongLive ? 1 : 0;
  const bytes = keys.reduce((sum, key) => sum + keyBytes(key), extra);
  const hint = `each character counts as 4 bytes, so shorten ${index.columns.join(' or ')}`;
  const isTooLarge = ({ column, length }: ColumnKey): boolean => !length && isLarge(effectiveType(column));
  return [
    ...keys.filter(isTooLarge).map(({ column }) => ({
      message: `${label} includes ${column.name}, and ${variant.title} cannot index a ${formatType(effectiveType(column))}`,
      hint: 'give the column a type with a length',
    })),
    ...over(`${label} has`, keysOf(index).length + extra, 'columns', variant.maxKeyColumns, variant),
    ...over(`${label} can take`, bytes, 'bytes under utf8mb4', max.keyBytes, variant).map((it) => ({ ...it, hint })),
  ];
}

function keyBytes({ column, length }: ColumnKey): number {
  const type = effectiveType(column);
  // A definition may choose a narrower character set, and then only the server can tell.
  const hasOwnCharset = definitionOf(column, lexicon)?.clauses.some(
    ({ kind, argument }) => (kind === 'characterSet' || kind === 'collate') && !/^utf8mb4/i.test(argument),
  );
  if (length) return length * (hasOwnCharset || !isText(column) ? 1 : bytesPerCharacter(column.collation));
  return hasOwnCharset && 'length' in type ? type.length : valueBytes(type, column.collation);
}
