import type { Dialect } from '../../../dialects/api/dialect.js';
import type { ValueFault } from '../../../dialects/shared/row-checks/value-fault.js';
import { computedMisfit, exactText, valueFaults } from '../../../dialects/shared/row-checks/value-faults.js';
import { baseOf, familyOf, formatType, integerRange } from '../../model/column-type.js';
import type { Column, ColumnType } from '../../model/schema.js';

/** What a fill stores, and the ways in which that would not be what its expression gives. */
export interface FilledValue {
  /** The expression itself. */
  readonly source: string;
  /** Only right where `source` is not NULL and there is no fault. */
  readonly stored: string;
  readonly faults: readonly ValueFault[];
}

const text: ColumnType = { name: 'CLOB' };

/** An expression may be of any type. It is read as one that loses nothing, and then checked as a change of type is. */
export function filledValue(expression: string, column: Column, dialect: Dialect): FilledValue {
  if (!dialect.operands) return plainValue(expression, column, dialect);
  const [value, type] = widened(expression, column.type, dialect);
  const before: Column = { name: column.name, type, nullable: true };
  // These are read by a cast, which fails or gives NULL for what is no number or time.
  const unreadable = ['float', 'time', 'timestamp'].includes(familyOf(column.type))
    ? [{ problem: `cannot be read as ${formatType(column.type)}`, condition: `(${value}) IS NULL` }]
    : [];
  return {
    source: expression,
    stored: dialect.values.convert(value, type, column.type),
    faults: [...unreadable, ...valueFaults({ before, after: column }, value, dialect)],
  };
}

function widened(expression: string, type: ColumnType, dialect: Dialect): [value: string, type: ColumnType] {
  const as = (wide: ColumnType): string => dialect.operands?.asColumn(expression, { type: wide }) ?? expression;
  const read = (wide: ColumnType): [string, ColumnType] => [dialect.fills?.read(expression, wide) ?? as(wide), wide];
  const written = exactText(expression, dialect);
  if (type.arrayOf) {
    const list: ColumnType = { name: 'JSON', arrayOf: text };
    return [as(list), list];
  }
  switch (familyOf(type)) {
    case 'boolean':
      return [`(CASE ${written} WHEN '1' THEN 'true' WHEN '0' THEN 'false' ELSE ${written} END)`, text];
    case 'integer':
    case 'decimal':
      // 12.50 * 100 is written 1250.00, and is whole all the same.
      return [dialect.fills?.numberText(written, expression) ?? written, text];
    case 'float':
      return read({ name: 'DOUBLE' });
    case 'time':
    case 'timestamp':
      return [`(${dialect.values.convert(as(baseOf(type)), baseOf(type), text)})`, text];
    case 'bytes':
      return read({ name: 'BLOB' });
    case 'text':
    case 'date':
    case 'zonedTime':
    case 'json':
    case 'uuid':
      return [written, text];
  }
}

/** For an engine that hope-db knows only through Liquibase. */
function plainValue(source: string, { type }: Column, dialect: Dialect): FilledValue {
  const scale = 'scale' in type ? type.scale : integerRange(type) && 0;
  const conditions = [
    computedMisfit(source, type, dialect),
    scale !== undefined && `${source} <> ROUND(${source}, ${scale})`,
  ];
  const problem = `do not fit ${formatType(type)}`;
  return {
    source,
    stored: source,
    faults: conditions.flatMap((condition) => (condition ? { problem, condition } : [])),
  };
}
