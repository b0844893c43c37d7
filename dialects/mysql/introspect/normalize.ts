import { maxLength } from '../../../src/model/column-type.js';
import { defined } from '../../../src/model/exhaustive.js';
import { columnOf } from '../../../src/model/lookup.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Column, ColumnType, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { formatIndexKey } from '../../../src/sql/index-key.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import type { ServerVariant } from '../server.js';
import { normalizeCollation } from '../sql/collations.js';
import { allIndexes, asCreated, isAutoIncrement, sequenceOf, withoutRestrict } from '../sql/keys.js';
import { labelsOf, typeKey } from '../sql/native-types.js';
import { defaultValue, foldName, normalizeComment } from '../sql/syntax.js';
import { hasCollation, normalizeType, storedType, typeSql } from '../sql/types.js';
import { nativeEnum } from './declarations.js';
import { declarableDefault, normalizeLiteral } from './defaults.js';

/** Where the server takes two ways of saying a thing for the same, the result has the way that `actual` has. */
export function normalize(table: Table, variant: ServerVariant, actual?: Table): Table {
  const { primaryKeyName, collation, ...rest } = table;
  const asStored: Table = {
    ...rest,
    collation: collation && normalizeCollation(collation),
    columns: table.columns.map((column) => storedColumn(column, table, variant)),
    indexes: allIndexes(table, variant).map((index) => storedIndex(index, table, variant)),
    foreignKeys: table.foreignKeys.map((key) => storedKey(asCreated(key, variant), actual)),
  };
  return normalizeTable(asStored, {
    fold: (name) => name,
    foldName,
    type: (column) => withActualWidth(column, actual),
    generation(column) {
      if (isAutoIncrement(column, variant)) return { strategy: 'identity' };
      return sequenceOf(column, variant) === undefined ? undefined : column.generated;
    },
    literal: normalizeLiteral,
    comment: normalizeComment,
    hasTableCollation: true,
  });
}

function storedColumn(column: Column, table: Table, variant: ServerVariant): Column {
  const { native, ...kind } = normalizeType(storedType(column));
  const labels = native?.startsWith('enum(') ? labelsOf(native) : undefined;
  const type = labels ? kind : defined({ ...kind, native });
  const collation = column.collation && hasCollation(type) ? normalizeCollation(column.collation) : undefined;
  return {
    ...column,
    type,
    default: column.default?.kind === 'sql' ? declarableDefault(defaultValue(column) ?? '', type) : column.default,
    collation: collation === variant.collation ? undefined : collation,
    enum: labels ? nativeEnum(labels, table.name, column.name) : column.enum,
  };
}

/** MariaDB keeps an integer's display width, which changes nothing that is stored. */
function withActualWidth({ name, type }: Column, actual: Table | undefined): ColumnType {
  const found = actual?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.type;
  return found?.native !== undefined && typeKey(found.native) === typeKey(typeSql(type)) ? found : type;
}

function storedIndex(index: Index, table: Table, variant: ServerVariant): Index {
  if (!index.keys) return index;
  const keys = keysOf(index).map(({ length, descending, ...key }) => {
    const isWhole = key.column !== undefined && length === maxLength(normalizeType(columnOf(table, key.column).type));
    return {
      ...key,
      length: isWhole ? undefined : length,
      descending: variant.ignoresDescending ? undefined : descending,
    };
  });
  const using = index.using === 'btree' ? undefined : index.using;
  const isPlain = !using && keys.every(({ column, length, descending }) => column && !length && !descending);
  return { ...index, keys: isPlain ? undefined : keys.map(formatIndexKey), using };
}

function storedKey(key: ForeignKey, actual: Table | undefined): ForeignKey {
  const { cascade, onDelete, onUpdate } = withoutRestrict(key);
  const sameColumns = ({ columns }: ForeignKey): boolean =>
    columns.join().toLowerCase() === key.columns.join().toLowerCase();
  const keys = actual?.foreignKeys ?? [];
  const found = keys.find(({ name }) => name.toLowerCase() === key.name.toLowerCase()) ?? keys.find(sameColumns);
  // Without `actual`: introspection shows RESTRICT only beside an action that it does not list among the plain keys.
  const spelled = found ?? (onDelete || onUpdate ? key : undefined);
  const restrict = (action: string | undefined) => (action === 'RESTRICT' ? action : undefined);
  return {
    ...key,
    onDelete: onDelete ?? (cascade ? undefined : restrict(spelled?.onDelete)),
    onUpdate: onUpdate ?? restrict(spelled?.onUpdate),
  };
}
