import type { Database } from 'better-sqlite3';
import {
  align,
  compareDecimals,
  type Decimal,
  divideRounding,
  formatDecimal,
  parseDecimal,
  rescale,
  withPlaces,
} from '../../../src/model/decimal.js';
import type { DecimalOperation } from '../../api/runtime.js';

const prefix = 'hope_db_decimal_';
const words: Partial<Record<DecimalOperation, string>> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
};
/** How many more places a quotient has than its dividend. */
const quotientPlaces = 16;
const registered = new WeakSet<Database>();

export function decimalFunction(operation: DecimalOperation): string {
  return prefix + (words[operation] ?? operation);
}

/** A function cannot be removed from a connection, so these are registered only when a statement calls one. */
export function registerDecimalFunctions(sql: string, database: Database): void {
  if (registered.has(database) || !sql.includes(prefix)) return;
  registered.add(database);
  const options = { deterministic: true, safeIntegers: true };
  const binary = (operation: DecimalOperation, apply: (a: Decimal, b: Decimal) => Decimal | undefined): void => {
    database.function(decimalFunction(operation), options, (a: unknown, b: unknown) =>
      a === null || b === null ? null : write(apply(read(a), read(b))),
    );
  };
  database.function(decimalFunction('key'), options, (value: unknown) =>
    value === null ? null : sortKey(read(value)),
  );
  binary('round', (value, places) => rescale(value, Number(places.units)));
  binary('+', add);
  binary('-', (a, b) => add(a, { ...b, units: -b.units }));
  binary('*', (a, b) => ({ units: a.units * b.units, scale: a.scale + b.scale }));
  binary('/', divide);

  const fold = (operation: DecimalOperation, step: (a: Decimal, b: Decimal) => Decimal, isMean = false): void => {
    database.aggregate<AggregateState>(decimalFunction(operation), {
      ...options,
      start: () => ({ count: 0n }),
      step: (state: AggregateState, raw: unknown) =>
        raw === null
          ? state
          : { value: state.value ? step(state.value, read(raw)) : read(raw), count: state.count + 1n },
      // Needed for use with OVER. Only a sum can forget a row that leaves its frame.
      inverse(state: AggregateState, raw: unknown) {
        if (step !== add) throw new Error(`SQLite cannot take ${operation} of a wide decimal over a moving frame`);
        if (raw === null || !state.value) return state;
        return { value: add(state.value, { ...read(raw), units: -read(raw).units }), count: state.count - 1n };
      },
      result: ({ value, count }: AggregateState) =>
        value && count > 0n ? write(isMean ? divide(value, { units: count, scale: 0 }) : value) : null,
    });
  };
  fold('sum', add);
  fold('avg', add, true);
  fold('min', (a, b) => (compareDecimals(a, b) <= 0 ? a : b));
  fold('max', (a, b) => (compareDecimals(a, b) >= 0 ? a : b));
}

interface AggregateState {
  readonly value?: Decimal;
  readonly count: bigint;
}

function read(raw: unknown): Decimal {
  const decimal = parseDecimal(String(raw));
  if (!decimal) throw new Error('a value is not a decimal number');
  return decimal;
}

function write(decimal: Decimal | undefined): string | null {
  return decimal ? formatDecimal(decimal) : null;
}

function add(a: Decimal, b: Decimal): Decimal {
  const [left, right, scale] = align(a, b);
  return { units: left + right, scale };
}

/** Like SQLite's own division, it gives NULL for a divisor of zero. */
function divide(a: Decimal, b: Decimal): Decimal | undefined {
  const scale = a.scale + quotientPlaces;
  return b.units === 0n ? undefined : { units: divideRounding(rescale(a, scale + b.scale).units, b.units), scale };
}

/** Text that sorts as the number does: the count of whole digits and then the digits, both inverted below zero. */
function sortKey(decimal: Decimal): string {
  const [whole = '', fraction = ''] = formatDecimal(withPlaces(decimal, 0)).replace('-', '').split('.');
  const digits = `${String(whole.length).padStart(4, '0')}${whole}${fraction}`;
  return decimal.units < 0n ? `-${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : digits;
}
