import { storedValues } from '../../../src/diff/enums.js';
import { familyOf } from '../../../src/model/column-type.js';
import { defined } from '../../../src/model/exhaustive.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import { columnsUsedBy, keysOf } from '../../../src/model/parts.js';
import type { Column, ColumnType, Index, Table } from '../../../src/model/schema.js';
import { columnsIn, placeholder, sameExpression } from '../../../src/sql/expression.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import { itemsOfJson, jsonOfItems } from '../sql/array-literals.js';
import { isConstraint } from '../sql/ddl.js';
import { declaredType, sameNativeType } from '../sql/native-types.js';
import { fold, foldName } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import { nativeEnum, typeOfEnums } from './declared-columns.js';
import { literalOf } from './defaults.js';
import { storedJson } from './jsonb.js';

export function normalize(table: Table, actual?: Table): Table {
  const found = ({ name }: Column): Column | undefined => actual?.columns.find((it) => it.name === fold(name));
  const stored = {
    ...table,
    columns: table.columns.map(withoutIdleCollation),
    indexes: table.indexes.map((index) => storedIndex(index, table)),
  };
  return normalizeTable(stored, {
    fold,
    foldName,
    type({ type, ...column }) {
      if (column.enum?.native !== undefined) return typeOfEnums;
      if (type.native === undefined) return storedType(type);
      // Only the server knows what a domain holds.
      const reported = found({ type, ...column })?.type;
      return reported?.native && sameNativeType(reported.native, type.native) ? reported : declaredType(type.native);
    },
    generation(column) {
      const { generated, default: given } = column;
      if (generated?.strategy === 'sequence') return { ...generated, name: fold(generated.name) };
      if (generated?.strategy === 'identity') return generated;
      // A key's `nextval` is reported as its generation, whoever wrote it.
      return given?.kind === 'sql' && /^nextval\b/i.test(given.sql) ? found(column)?.generated : undefined;
    },
    literal: storedLiteral,
    enum: ({ enum: it }) => (it?.native === undefined ? it : nativeEnum(fold(it.native), storedValues(it))),
    comment: (text) => text,
    isConstraint,
    hasRowLevelSecurity: true,
  });
}

function storedLiteral(value: string, type: ColumnType): string {
  const { name, arrayOf } = type;
  if (name === 'CHAR') return value.replace(/ +$/, '');
  if (!arrayOf) return familyOf(type) === 'json' ? storedJson(value) : value;
  const items = itemsOfJson(value, arrayOf).map((item) => item && (literalOf(item, arrayOf) ?? item));
  return jsonOfItems(items, arrayOf);
}

/** The catalog does not list the database's default, and an enum type has no collation. */
function withoutIdleCollation(column: Column): Column {
  const isIdle = column.collation === 'default' || column.enum?.native !== undefined;
  return isIdle ? { ...column, collation: undefined } : column;
}

/** An index on plain columns is reported without `keys`, and only such a one as being among live rows. */
function storedIndex(index: Index, table: Table): Index {
  if (!index.keys) return index;
  const isLive = (flag: string): string => `${placeholder(flag)} IS NOT TRUE`;
  const flag = index.amongLive && columnWithRole(table, 'deleted');
  const where = flag ? isLive(flag.name) : index.where;
  const keys = keysOf(index);
  const columns = keys.flatMap(({ column, collation, operatorClass, descending, nulls }) =>
    collation || operatorClass || descending || nulls === 'FIRST' ? [] : (column ?? []),
  );
  const { name, kind, dbms } = index;
  const amongLive = kind !== 'index' && sameExpression(where, isLive(columnsIn(where)[0] ?? ''));
  const isPlain = columns.length === keys.length && !index.include && (index.using ?? 'btree') === 'btree';
  if (isPlain && (where === undefined || amongLive)) {
    return defined({
      name,
      kind: kind === 'index' ? kind : 'uniqueIndex',
      columns,
      amongLive: amongLive || undefined,
      dbms,
    });
  }
  return { ...index, columns: columnsUsedBy({ ...index, where }), where, amongLive: undefined };
}
