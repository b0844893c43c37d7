import type { Pair } from '../../../src/diff/transition/transition.js';
import { refusesNull, usesDbOptions } from '../../../src/model/column.js';
import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import { nativeType, typeIn } from '../sql/column-shape.js';
import { lexicon } from '../sql/lexicon.js';
import { enumTypeOf } from '../sql/names.js';
import { declaredType, sameNativeType } from '../sql/native-types.js';
import { exactType, typeSql } from '../sql/types.js';

/** The column with the type that its definition really gives it, if hope-db knows that type. */
export function asDefined(column: Column): Column | undefined {
  const native = nativeType(column);
  const type = native === typeSql(column.type) ? column.type : exactType(native);
  return type && { ...column, type };
}

/** Where a column goes between a `column_definition` and options, the definition is read as options too. */
export function inOptions<Columns extends Pair<Column>>(pair: Columns, table: ObjectName): Columns {
  const read = (column: Column, other: Column): Column => {
    if (column.definition === undefined || other.definition !== undefined || !usesDbOptions(other)) return column;
    const native = nativeType(column);
    const bare = { ...column, definition: undefined, nullable: !refusesNull(column, lexicon) };
    if (!sameNativeType(native, typeIn(table, other))) return { ...bare, type: declaredType(native) };
    if (other.enum?.native !== undefined) return { ...bare, type: other.type, enum: other.enum, field: other.field };
    // Options may allow less than the type holds, as `unsigned` does.
    const type = other.type.unsigned || other.type.fixed ? declaredType(native) : other.type;
    return { ...bare, type, field: other.field };
  };
  return { ...pair, before: read(pair.before, pair.after), after: read(pair.after, pair.before) };
}

/** Like `newValue`, but also for enum types, and for types that only a `column_definition` names. */
export function convertedValue(pair: Pair<Column>, value: string, table: ObjectName, dialect: Dialect): string {
  const read = inOptions(pair, table);
  const converted = convertedLabel(read, enumTypeOf(table, read.before) ? `${value}::text` : value, dialect);
  return enumTypeOf(table, read.after) ? `(${converted})::text::${typeIn(table, read.after)}` : converted;
}

function convertedLabel(pair: Pair<Column>, value: string, dialect: Dialect): string {
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return newValue({ ...pair, before, after }, value, dialect);
  if (!recodes(pair) && !fillsNulls(pair)) return `${value}::${nativeType(pair.after)}`;
  const asText = (column: Column): Column => ({ ...column, type: { name: 'CLOB' } });
  const text = newValue({ ...pair, before: asText(pair.before), after: asText(pair.after) }, `${value}::text`, dialect);
  return `(${text})::${nativeType(pair.after)}`;
}

/** For a change of type that the shared row checks take for safe: a condition on the values that it would alter. */
export function hiddenMisfit(pair: Pair<Column>, value: string, dialect: Dialect): string | undefined {
  const [from, to] = [nativeType(pair.before), nativeType(pair.after)];
  if (sameNativeType(from, to) || recodes(pair) || pair.after.computed) return undefined;
  if (pair.before.definition === undefined && pair.after.definition === undefined) {
    // To the Schema an array is JSON already.
    const { arrayOf } = pair.before.type;
    const toList = arrayOf && familyOf(pair.after.type) === 'json' && !pair.after.type.arrayOf;
    return toList ? dialect.values.misfit(value, pair.before.type, pair.after.type) : undefined;
  }
  const [before, after] = [asDefined(pair.before), asDefined(pair.after)];
  if (before && after) return dialect.values.misfit(value, before.type, after.type);
  return `${value}::${to}::${from}::text <> ${value}::text`;
}
