import { baseOf, familyOf, hasModifiers, holdsAll } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueSql } from '../../api/dialect.js';
import { arrayFits, arrayOfList, arrayValue, hasItem, listFits, listOfArray, renameItems } from './cast-arrays.js';
import { guarded, isNumberText, numberFits, numbers, scalarFits, scalarValue, text } from './cast-scalars.js';
import { json } from './json.js';
import { declaredType, printedType, sameNativeType } from './native-types.js';
import { typeSql } from './types.js';

/** SQL for a value as another type, and a condition on which it stays the same value. */
interface Conversion {
  readonly value: string;
  readonly fits: string;
}

const jsonb: ColumnType = { name: 'JSON' };

function conversion(value: string, declaredFrom: ColumnType, declaredTo: ColumnType): Conversion {
  const [from, to] = [known(declaredFrom), known(declaredTo)];
  const isNative = from.native !== undefined || to.native !== undefined;
  if (isNative && sameNativeType(typeSql(from), typeSql(to))) return { value, fits: 'TRUE' };
  if (to.native !== undefined) return toNative(value, from, to);
  if (from.native !== undefined) return fromNative(value, from, to);
  if (from.arrayOf && to.arrayOf) {
    return { value: arrayValue(value, from.arrayOf, to.arrayOf), fits: arrayFits(value, from.arrayOf, to.arrayOf) };
  }
  if (from.arrayOf) return andThen(listOfArray(value, from.arrayOf), jsonb, to);
  if (!to.arrayOf) return { value: scalarValue(value, from, to), fits: scalarFits(value, from, to) };
  const list = conversion(value, from, jsonb);
  return { value: arrayOfList(list.value, to.arrayOf), fits: both(list.fits, listFits(list.value, to.arrayOf)) };
}

/** A `native_type` may be one of ours under its SQL name. */
function known(type: ColumnType): ColumnType {
  const declared = type.native === undefined ? type : declaredType(type.native);
  return declared.native === undefined ? declared : type;
}

function both(first: string, second: string): string {
  if (first === 'TRUE' || second === 'FALSE') return second;
  return first === 'FALSE' || second === 'TRUE' ? first : guarded(first, second);
}

function andThen(first: Conversion, between: ColumnType, to: ColumnType): Conversion {
  const second = conversion(first.value, between, to);
  return { value: second.value, fits: both(first.fits, second.fits) };
}

const isNumber = (type: ColumnType): boolean => familyOf(type) !== 'boolean' && numbers.includes(familyOf(type));
const isArray = (type: ColumnType): boolean => printedType(typeSql(type)).endsWith('[]');

/** As a client sees it. A cast to text may differ, as it does for an `inet`. */
function printed(value: string): string {
  return `CASE WHEN num_nonnulls(${value}) = 1 THEN format('%s', ${value}) END`;
}

function fromNative(value: string, from: ColumnType, to: ColumnType): Conversion {
  if (isArray(from) && familyOf(to) === 'json') {
    const items = isNumber(from.arrayOf ?? text) && !to.arrayOf ? { name: 'DOUBLE' as const } : text;
    // The text of an array has its items as they are printed, between commas but for `box`.
    const texts = `(${value})${printedType(typeSql(from)) === 'box[]' ? '' : '::text'}::text[]`;
    return andThen(conversion(texts, arrayOf(text), arrayOf(items)), arrayOf(items), to);
  }
  const written = printed(value);
  if (isNumber(from) && isNumber(to)) {
    const number = `(${written})::numeric`;
    return { value: `${number}::${typeSql(to)}`, fits: guarded(isNumberText(written), numberFits(number, to)) };
  }
  if (isNumber(from) || ['text', 'json'].includes(familyOf(from))) return conversion(written, text, to);
  // A domain, most likely. The type under it is taken at its widest.
  const base = baseOf(from);
  return conversion(`(${value})::${typeSql(base)}`, base, to);
}

/** Only the server knows what the type accepts, so a value that it cannot read at all raises its error. */
function toNative(value: string, from: ColumnType, to: ColumnType): Conversion {
  const source = textFor(value, from, to);
  const converted = `(${source.value})::${typeSql(to)}`;
  const isSame = isNumber(to)
    ? guarded(isNumberText(source.value), `${converted}::text::numeric = (${source.value})::numeric`)
    : `${source.value} IN (${converted}::text, ${printed(converted)})`;
  const isWhole = isArray(to) && isNumber(to.arrayOf ?? text) && from.arrayOf && isNumber(from.arrayOf);
  const isSameArray = `${converted}::text[]::numeric[] = (${source.value})::numeric[]`;
  return { value: converted, fits: both(source.fits, isWhole ? isSameArray : isSame) };
}

/** The text from which a native type is to read a value. */
function textFor(value: string, from: ColumnType, to: ColumnType): Conversion {
  const asText = (typed: Conversion): Conversion => ({ ...typed, value: `(${typed.value})::text` });
  if (isArray(to) && !isArray(from) && familyOf(from) === 'json') {
    const items = isNumber(to.arrayOf ?? text) ? { name: 'DOUBLE' as const } : text;
    return asText(conversion(value, from, arrayOf(items)));
  }
  const isAlike = isArray(to) ? isArray(from) : familyOf(from) === familyOf(to) && !isArray(from);
  return isAlike ? asText({ value, fits: 'TRUE' }) : conversion(value, from, text);
}

function arrayOf(item: ColumnType): ColumnType {
  return { name: 'JSON', arrayOf: item };
}

export const values: ValueSql = {
  json,
  hasItem,
  renameItems,
  convert: (value, from, to) => conversion(value, from, to).value,
  misfit(value, from, to) {
    if (holdsAll(to, from) && !hasModifiers(from)) return 'FALSE';
    const { fits } = conversion(value, from, to);
    if (fits === 'TRUE') return 'FALSE';
    return fits === 'FALSE' ? 'TRUE' : `(NOT (${fits}))`;
  },
};
