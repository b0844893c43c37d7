import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { exactDigits, isWideDecimal } from './types.js';

/** Evaluates `value` once for all of its uses in `use`. Not for aggregates, which cannot be in a subquery. */
export function evaluateOnce(value: string, use: (name: string) => string): string {
  return `(SELECT ${use('hope_db_x')} FROM (SELECT ${value} AS hope_db_x))`;
}

/**
 * A number as canonical text, such as `-12.5`, with no exponent and no needless zeros. It goes by what is
 * stored, which need not be of the column's type, and is NULL for a value that has no exact text.
 */
export function plainNumber(value: string, from: ColumnType): string {
  const family = familyOf(from);
  if (family === 'integer' || family === 'boolean') return integerText(value);
  const ofText = `CASE WHEN ${isPlainNumber(value)} THEN nullif(${withoutSpareZeros(value)}, '-0') END`;
  if (family === 'text') return ofText;

  const exponent = `substr(printf('%.${exactDigits - 1}e', abs(${value})), ${exactDigits + 3})`;
  const digits = `printf('%.*f', max(${exactDigits - 1} - ${exponent}, 1), ${value})`;
  // A narrow decimal is the first 15 digits of its double. Any other double must equal those digits exactly.
  const isNarrow = family === 'decimal' && !isWideDecimal(from);
  const ofFraction = evaluateOnce(digits, (x) => {
    const exact = isNarrow ? `${x} GLOB '*[0-9]'` : `CAST(${x} AS REAL) = ${value}`;
    return `CASE WHEN ${exact} THEN ${withoutSpareZeros(x)} END`;
  });
  return (
    `CASE WHEN typeof(${value}) = 'text' THEN ${ofText} ` +
    `WHEN ${value} = CAST(${value} AS INTEGER) THEN CAST(CAST(${value} AS INTEGER) AS TEXT) ` +
    `WHEN typeof(${value}) = 'real' THEN ${ofFraction} END`
  );
}

function integerText(value: string): string {
  return `CASE WHEN typeof(${value}) = 'integer' THEN CAST(${value} AS TEXT) END`;
}

function isPlainNumber(value: string): string {
  const malformed = ['?*[^0-9.]*', '[^0-9-]*', '*.*.*', '-.*', '0[0-9]*', '-0[0-9]*'];
  return [`${value} GLOB '*[0-9]'`, ...malformed.map((pattern) => `${value} NOT GLOB '${pattern}'`)].join(' AND ');
}

function withoutSpareZeros(number: string): string {
  return `iif(instr(${number}, '.'), rtrim(rtrim(${number}, '0'), '.'), ${number})`;
}

/** The digits before the point of a number in text, without its sign. */
export function wholePart(number: string): string {
  return `ltrim(substr(${number}, 1, instr(${number} || '.', '.') - 1), '-0')`;
}

export function fractionPart(number: string): string {
  return `substr(${number}, instr(${number} || '.', '.') + 1)`;
}

/** Pads a plain number to `scale` places. It never cuts one that has more. */
export function withScale(number: string, scale: number): string {
  if (scale === 0) return number;
  const zeros = `substr('${'0'.repeat(scale)}', length(${fractionPart(number)}) + 1)`;
  return `${number} || iif(instr(${number}, '.'), '', '.') || ${zeros}`;
}

/** The shortest text that gives the same double, or NULL if there is none. */
export function floatText(value: string): string {
  const attempts = ['%.15g', '%.16g', '%!.17g'].map((format) => {
    const printed = `printf('${format}', ${value})`;
    return `WHEN CAST(${printed} AS REAL) THEN ${printed}`;
  });
  return `CASE ${value} ${attempts.join(' ')} END`;
}
