import { familyOf } from '../../../src/model/column-type.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import type { Column, ColumnType, ForeignKey, Index, KeyGeneration, Table } from '../../../src/model/schema.js';
import { isAutoIncrement, sequenceOf, supportingIndexes } from '../sql/keys.js';
import { foldName, normalizeComment } from '../sql/syntax.js';
import { normalizeType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';

export function normalize(table: Table, variant: MysqlVariant): Table {
  const { name, entity, secondary, comment, columns, primaryKey, indexes, foreignKeys, scripts, ...others } = table;
  // MySQL has no row-level security.
  const { rowLevelSecurity, ...rest } = others;
  rest satisfies NothingLeft;
  return {
    name: foldName(name),
    ...(entity !== undefined && { entity }),
    ...(secondary && { secondary }),
    columns: columns.map((column) => normalizeColumn(column, variant)),
    primaryKey,
    indexes: [...indexes, ...supportingIndexes(table)].map(normalizeIndex),
    foreignKeys: foreignKeys.map(normalizeForeignKey),
    scripts,
    ...(comment && { comment: normalizeComment(comment) }),
  };
}

function normalizeColumn(column: Column, variant: MysqlVariant): Column {
  const {
    name,
    type,
    nullable,
    default: value,
    comment,
    definition,
    generated,
    enum: values,
    role,
    field,
    ...rest
  } = column;
  rest satisfies NothingLeft;
  const normalized = normalizeType(type);
  const generation = generated && normalizeGeneration(column, variant);
  const given = value?.kind === 'literal' ? { ...value, value: normalizeLiteral(value.value, normalized) } : value;
  return {
    name,
    type: normalized,
    nullable,
    ...(definition !== undefined && { definition }),
    ...(values && { enum: values }),
    ...(role && { role }),
    ...(field && { field }),
    ...(generation ? { generated: generation } : given && { default: given }),
    ...(comment && { comment: normalizeComment(comment) }),
  };
}

function normalizeIndex({ name, kind, columns, amongLive, ...rest }: Index): Index {
  rest satisfies NothingLeft;
  return { name, kind: kind === 'uniqueIndex' ? 'uniqueKey' : kind, columns, ...(amongLive && { amongLive }) };
}

function normalizeForeignKey({ name, columns, target, targetColumns, cascade, ...rest }: ForeignKey): ForeignKey {
  rest satisfies NothingLeft;
  return { name, columns, target: foldName(target), targetColumns, ...(cascade && { cascade }) };
}

function normalizeGeneration(column: Column, variant: MysqlVariant): KeyGeneration | undefined {
  if (isAutoIncrement(column, variant)) return { strategy: 'identity' };
  return sequenceOf(column, variant) === undefined ? undefined : column.generated;
}

/** Gives equal text for equal defaults, whether they are declared or read from the catalog. */
export function normalizeLiteral(value: string, type: ColumnType): string {
  switch (familyOf(type)) {
    case 'boolean':
      return String(value !== '0' && value !== 'false');
    case 'float':
      return String(Number(value));
    case 'time':
    case 'timestamp':
      return value.replace(/\.(\d+)$/, (_, digits: string) => (Number(digits) ? `.${digits.padEnd(6, '0')}` : ''));
    default:
      return type.name === 'CHAR' ? value.replace(/ +$/, '') : value;
  }
}
