import type { ColumnType } from '../../../src/model/schema.js';
import type { ViewSql } from '../../api/dialect.js';
import { extremeOfText, longTotal, malformed } from './long-decimals.js';
import { exactDigits, isWideDecimal, storedType } from './types.js';

export const views: ViewSql = {
  fullJoin: true,
  aggregate(aggregate, operands, result) {
    const [value = '*'] = operands;
    const type = storedType(aggregate.of[0]?.type ?? result);
    switch (aggregate.function) {
      case 'count':
        return `count(${value})`;
      case 'countDistinct':
        return `count(DISTINCT ${operands.length > 1 ? tuple(operands) : value})`;
      case 'sum':
      case 'avg':
        if (!('scale' in result)) return `${aggregate.function}(${value})`;
        return `CASE WHEN count(${value}) > 0 THEN ${exactTotal(aggregate.function, value, type, result.scale)} END`;
      case 'min':
      case 'max':
        if ('scale' in type && isWideDecimal(type)) return extremeOfText(aggregate.function, value, type);
        return `${aggregate.function}(${value})`;
    }
  },
};

/** SQLite's count(DISTINCT) takes one value, so several are joined into one, which is NULL if any of them is. */
function tuple(operands: readonly string[]): string {
  return operands.map((operand) => `nullif(quote(${operand}), 'NULL')`).join(` || ',' || `);
}

/** Text with `scale` places, as every wide decimal is. SQLite's own SUM and AVG would round through doubles. */
function exactTotal(total: 'sum' | 'avg', value: string, type: ColumnType, scale: number): string {
  if (!('scale' in type)) return longTotal(total, value, { precision: 19, scale: 0 }, scale);
  if (isWideDecimal(type)) return longTotal(total, value, type, scale);
  // SQLite sorts text above every number, so the upper limit also catches a value that is text.
  const limit = `1e${exactDigits - type.scale}`;
  const fits = `min(${value}) > -${limit} AND max(${value}) < ${limit}`;
  return `iif(${fits}, ${scaledTotal(total, value, type, scale)}, ${malformed})`;
}

/** Adds the values as integers, in units of their last decimal place. A sum of integers that overflows is an error, never a rounded result. */
function scaledTotal(total: 'sum' | 'avg', value: string, type: { readonly scale: number }, scale: number): string {
  const unit = 10n ** BigInt(type.scale);
  const sum = `sum(CAST(round(${value} * ${unit}) AS INTEGER))`;
  if (total === 'sum') {
    if (type.scale === 0) return `CAST(${sum} AS TEXT)`;
    return `printf('%s%d.%0${scale}d', iif(${sum} < 0, '-', ''), abs(${sum}) / ${unit}, abs(${sum}) % ${unit})`;
  }

  const [count, extraPlaces] = [`count(${value})`, scale - type.scale];
  const extra = 10n ** BigInt(extraPlaces);
  const rest = `((abs(${sum}) % ${count} * ${2n * extra} + ${count}) / (2 * ${count}))`;
  const units = `(abs(${sum}) / ${count} + ${rest} / ${extra})`;
  const sign = `iif(${sum} * ${2n * extra} <= -${count}, '-', '')`;
  const [places, digits] = type.scale > 0 ? [`%0${type.scale}d`, `, ${units} % ${unit}`] : ['', ''];
  return `printf('%s%d.${places}%0${extraPlaces}d', ${sign}, ${units} / ${unit}${digits}, ${rest} % ${extra})`;
}
