import type { Pair } from '../../../src/diff/transition/transition.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import { shapeOf } from '../sql/column-shape.js';
import { exactType, typeSql } from '../sql/types.js';

/** Stands in where only a column's type matters. */
const anyTable: ObjectName = { name: '' };

export function nativeType(column: Column): string {
  return shapeOf(column, anyTable).type;
}

/** The column with the type that its definition really gives it, if hope-db knows that type. */
export function asDefined(column: Column): Column | undefined {
  const native = nativeType(column);
  const type = native === typeSql(column.type) ? column.type : exactType(native);
  return type && { ...column, type };
}

/** Like `newValue`, but also between types that only a `column_definition` names. */
export function convertedValue(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return newValue({ before, after }, value, dialect);
  if (!recodes(pair) && !fillsNulls(pair)) return `${value}::${nativeType(pair.after)}`;
  const asText = (column: Column): Column => ({ ...column, type: { name: 'CLOB' } });
  const text = newValue({ before: asText(pair.before), after: asText(pair.after) }, `${value}::text`, dialect);
  return `(${text})::${nativeType(pair.after)}`;
}

/** For a change of type that a definition makes: a condition on the values that it would alter. */
export function definitionMisfit(pair: Pair<Column>, value: string, dialect: Dialect): string | undefined {
  if (pair.before.definition === undefined && pair.after.definition === undefined) return undefined;
  const [from, to] = [nativeType(pair.before), nativeType(pair.after)];
  if (from === to || recodes(pair)) return undefined;
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return dialect.values.misfit(value, before.type, after.type);
  return `${value}::${to}::${from}::text <> ${value}::text`;
}
