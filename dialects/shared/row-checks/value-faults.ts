import { enumMapping, enumRewrites, sharesEnum, storedValues } from '../../../src/diff/enums.js';
import type { Pair } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import { familyOf, formatType, holdsAll, integerRange, maxLength, parseType } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { switchesEnumStorage } from '../sql/new-value.js';
import { enumItemFaults, labelledItemFaults } from './enum-items.js';
import { jsonShapeFaults } from './json-shape.js';
import type { ValueFault } from './value-fault.js';

/** Text, or a native enum's label, that equals only the very same text, whatever its column's collation. */
export function exactText(value: string, { operands }: Dialect): string {
  return operands?.asColumn(value, { type: { name: 'CLOB' } }) ?? value;
}

export function valueFaults(pair: Pair<Column>, value: string, dialect: Dialect): ValueFault[] {
  const { before, after } = pair;
  const faults: ValueFault[] = [];
  // Under a collation that ignores case, a value could pass for one of an enum's, and then be changed into it.
  const isLoose = (before.collation ?? before.enum?.native ?? after.enum?.native) !== undefined;
  const exact = isLoose && familyOf(before.type) === 'text' ? exactText(value, dialect) : value;
  const list = (values: readonly string[]): string =>
    values.map((stored) => dialect.sql.literal(stored, before.type)).join(', ');
  const oneOf = (values: readonly string[], problem: string): void => {
    if (values.length > 0)
      faults.push({ problem: `${problem}: ${values.join(', ')}`, condition: `${value} IN (${list(values)})` });
  };

  const rewrites = enumRewrites(before, after);
  const [from, to] = [actualType(before), actualType(after)];
  // As it is, MySQL would cast a native enum to its position.
  const readable = before.enum?.native === undefined ? value : exact;
  if (after.enum && after.type.arrayOf) return enumItemFaults(pair, readable, dialect);
  const misfit =
    switchesEnumStorage(pair) || holdsAll(to, from) ? undefined : dialect.values.misfit(readable, from, to);
  if (misfit) {
    const untouched =
      rewrites.length > 0 ? `${value} NOT IN (${list(rewrites.map((rewrite) => rewrite.from))}) AND ` : '';
    faults.push({ problem: `do not fit ${formatType(to)}`, condition: `${untouched}(${misfit})` });
  }
  if (!after.enum)
    return [...faults, ...jsonShapeFaults(pair, readable, dialect), ...labelledItemFaults(pair, value, dialect)];

  const allowed = storedValues(after.enum);
  if (!before.enum || !sharesEnum(before, after)) {
    // A default outside its enum is only a warning, so rows may hold it.
    if (after.default?.kind === 'literal' && after.enum.native === undefined) allowed.push(after.default.value);
    const literals = allowed.map((stored) => dialect.sql.literal(stored, to)).join(', ');
    const outside = `${misfit ? dialect.values.convert(exact, from, to) : exact} NOT IN (${literals})`;
    const condition = misfit ? `CASE WHEN ${misfit} THEN 1 = 0 ELSE ${outside} END` : outside;
    return [...faults, { problem: 'hold a value that is not in the enum', condition }];
  }

  const known = storedValues(before.enum);
  const mapped = new Set(enumMapping(before, after).map((rewrite) => rewrite.from));
  oneOf(
    known.filter((stored) => !mapped.has(stored)),
    'hold a value that is no longer in the enum',
  );
  oneOf(
    rewrites.filter((rewrite) => !fits(rewrite.to, to)).map((rewrite) => rewrite.from),
    `hold a value whose new ${after.enum.stores} does not fit ${formatType(to)}`,
  );
  if (switchesEnumStorage(pair)) {
    const problem = `hold a value that is not in the enum, and so has no ${after.enum.stores}`;
    faults.push({ problem, condition: `${exact} NOT IN (${list(known)})` });
  } else if (before.enum.native === undefined) {
    oneOf(
      rewrites.map((rewrite) => rewrite.to).filter((stored) => !known.includes(stored)),
      'hold a value from outside the enum that another is about to become',
    );
    if (after.enum.native !== undefined) {
      const condition = `${exact} NOT IN (${list([...new Set([...known, ...allowed])])})`;
      faults.push({ problem: 'hold a value that is not in the enum', condition });
    }
  }
  return faults;
}

/** The expression's own type is not known, so this asks only whether the value is too long or too large. */
export function computedMisfit(value: string, type: ColumnType, { values }: Dialect): string | undefined {
  if (type.native !== undefined) return undefined;
  const range = integerRange(type);
  if (range) return `(${value} < ${range.min} OR ${value} > ${range.max})`;
  if ('precision' in type) {
    // From 99.95, a DECIMAL(3,1) is rounded up to more than it holds.
    return `ABS(${value}) >= ${'9'.repeat(type.precision - type.scale) || '0'}.${'9'.repeat(type.scale)}5`;
  }
  const family = familyOf(type);
  if ((family !== 'text' && family !== 'bytes') || maxLength(type) === undefined) return undefined;
  return `${value} IS NOT NULL AND ${values.misfit(value, { name: family === 'text' ? 'CLOB' : 'BLOB' }, type)}`;
}

/** A `column_definition` overrides the declared type, so one that starts with a sized type is checked by that. */
function actualType(column: Column): ColumnType {
  const sized = /^([a-z]+)\s*\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/i.exec(definitionOf(column)?.type ?? '');
  if (!sized) return column.type;
  const name = sized[1]?.toUpperCase();
  const type = parseType(`${name}(${sized[2]},${sized[3] ?? 0})`) ?? parseType(`${name}(${sized[2]})`);
  return type ?? column.type;
}

function fits(stored: string, type: ColumnType): boolean {
  if (familyOf(type) === 'text') return stored.length <= (maxLength(type) ?? Infinity);
  const range = integerRange(type);
  return !range || (BigInt(stored) >= range.min && BigInt(stored) <= range.max);
}
