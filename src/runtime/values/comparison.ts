import { type RuntimeDialect, type Stored, subject, type Template } from '../../../dialects/api/runtime.js';
import { chunksOf, isSentWhole } from '../parameters.js';
import type { EngineType } from './engine-type.js';
import { withMicroseconds } from './temporal.js';

export type Ordering = '<' | '<=' | '>' | '>=';

/** A longer list of values is not made into one range for each. */
const longestRangeList = 100;

/** Beyond every integer type. */
const farOut = 10n ** 30n;

/**
 * Writes the comparisons of a column or an expression with values, so that they agree with what reads return. Where
 * several stored values are read as one, it compares their normalized form, beside a wider test that an index can serve.
 */
export class Comparison {
  constructor(
    private readonly type: EngineType,
    private readonly dialect: RuntimeDialect,
    /** Under NOT, the rows that a test for the index leaves out would be the ones that match. */
    private readonly isNegated = false,
  ) {}

  /** An expression that sorts as the values do. */
  get sortKey(): Template {
    if (this.type.ranking) return rankIn(this.type.ranking);
    return this.#sortable(this.type.isUniform ? [subject] : this.type.normalized);
  }

  /** A Date stands for its whole millisecond, unless the comparison is `exact`. */
  ordered(operator: Ordering, value: unknown, exact = false): Template {
    const outlier = this.#outlier(value);
    if (outlier) return [...this.#sortable(this.type.normalized), ` ${operator} `, ...this.#sortable([outlier])];
    const [first, last] = this.#span(value, exact);
    const { ranking } = this.type;
    if (ranking) return [...rankIn(ranking), ` ${operator} ${ranking.indexOf(first)}`];
    if (exact && this.type.isTextUuid) return [subject, ` ${operator} `, { value: String(value) }];
    const bound = operator === '<' || operator === '>=' ? first : last;
    const test = [...this.#sortable(this.type.normalized), ` ${operator} `, ...this.#sortable([{ value: bound }])];
    if (this.type.isTextDecimal) return test;
    return operator.startsWith('<') ? this.#indexed(test, null, bound) : this.#indexed(test, bound, null);
  }

  /** There is at least one value, and none is null. */
  among(values: readonly unknown[], negated: boolean, exact = false): Template {
    if (negated) return ['not (', ...new Comparison(this.type, this.dialect, true).among(values, false, exact), ')'];
    if (this.type.isJson) return anyOf(values.map((value) => this.#sameJson(value)));
    // An integer that the column cannot hold is left out. In a list, MySQL would take it for the nearest one that it can.
    const held = values.filter((value) => this.type.outlier(value) === undefined || this.type.sought(value) !== null);
    const doubles = held.flatMap((value) => this.#wideDouble(value) ?? []);
    const others = held.filter((value) => !this.#wideDouble(value));
    const test = others.length > 0 ? this.#amongOperands(others, exact) : [subject, ' <> ', subject];
    return doubles.length > 0 ? anyOf([test, [subject, ` in (${doubles.join(', ')})`]]) : test;
  }

  #amongOperands(values: readonly unknown[], exact: boolean): Template {
    if (this.type.comparesAsStored) return [subject, ...this.#inList(values.map((value) => this.type.sought(value)))];
    const spans = values.map((value) => this.#span(value, exact));
    if (this.type.isTextUuid)
      return [subject, ...this.#inList(spans.flatMap(([uuid]) => [uuid, String(uuid).toUpperCase()]))];
    if (spans.length > longestRangeList) return this.#amongMany(spans);
    const tests = spans.map(([first, last]) => {
      const rest =
        first === last ? [' = ', { value: first }] : [' between ', { value: first }, ' and ', { value: last }];
      return this.#indexed([...this.type.normalized, ...rest], first, last);
    });
    return anyOf(tests);
  }

  #sameJson(value: unknown): Template {
    return this.dialect.sameJson(String(this.type.operand(value)), this.type.type.arrayOf);
  }

  #amongMany(spans: readonly (readonly [Stored, Stored])[]): Template {
    const list = this.#inList(spans.map(([value]) => value));
    if (this.type.family !== 'timestamp')
      return [...(this.type.isUniform && !this.isNegated ? [subject] : this.type.normalized), ...list];
    const bounds = spans.flat().toSorted();
    const [first = null, last = null] = [bounds[0], bounds.at(-1)];
    const whole = this.dialect.toMilliseconds.flatMap((part) => (part === subject ? this.type.normalized : [part]));
    const range = [...this.type.normalized, ' between ', { value: first }, ' and ', { value: last }];
    return this.#indexed([...range, ' and ', ...whole, ...list], first, last);
  }

  /** What follows a subject to test it against the values. */
  #inList(values: readonly Stored[]): Template {
    if (values.length === 1) return [' = ', { value: values[0] ?? null }];
    const list = isSentWhole(values.length, [this.type]) && this.dialect.longLists.values(values, this.type.type);
    if (list) return list;
    const parameters = values.map((value) => [{ value }]);
    return [' in (', ...joined(parameters, ', '), ')'];
  }

  /** A literal for a number that the column's type lacks. PostgreSQL would give a parameter that type, and refuse it. */
  #outlier(value: unknown): string | undefined {
    const integer = this.type.outlier(value);
    if (integer === undefined) return this.#wideDouble(value);
    // SQLite reads a longer integer as a double, which could round to the least that a column holds.
    const digits = String(integer < -(2n ** 63n) ? -farOut : integer > farOut ? farOut : integer);
    return this.type.isTextDecimal ? `'${digits}'` : digits;
  }

  /** The same for a number that a float column cannot hold if it has 4 bytes, as an adopted one may. */
  #wideDouble(value: unknown): string | undefined {
    const isWide = typeof value === 'number' && this.type.family === 'float' && !fitsSingle(value);
    return isWide && this.dialect.hasRichTypes ? `cast('${value}' as double precision)` : undefined;
  }

  #sortable(value: Template): Template {
    return this.type.isTextDecimal ? [`${this.dialect.decimals?.functionFor('key')}(`, ...value, ')'] : value;
  }

  /** The least and the greatest normalized value that are read as this one. */
  #span(value: unknown, exact: boolean): readonly [Stored, Stored] {
    const stored = this.type.sought(value);
    if (exact || !(value instanceof Date)) return [stored, stored];
    return [this.type.operand(new Date(value)), this.type.operand(withMicroseconds(new Date(value), '999'))];
  }

  #indexed(test: Template, low: Stored, high: Stored): Template {
    const { normalizer } = this.type;
    if (!normalizer || this.isNegated) return test;
    const candidates = normalizer.candidates(low, high, this.type.isUniform);
    return candidates ? [...candidates, ' and ', ...test] : test;
  }
}

/** Whether a 4-byte float holds the number, if only roughly. */
function fitsSingle(value: number): boolean {
  const single = Math.fround(value);
  return single === value || Number.isNaN(value) || (single !== 0 && Number.isFinite(single));
}

/** A value that the enum lacks comes last, and NULL stays NULL. */
function rankIn(ranking: readonly Stored[]): Template {
  const branches = ranking.flatMap((value, rank) => [' when ', { value }, ` then ${rank}`]);
  return ['(case ', subject, ...branches, ` else ${ranking.length} + 0 * length(`, subject, ') end)'];
}

function anyOf(tests: readonly Template[]): Template {
  // SQLite nests no more than 1,000 conditions, and each OR nests one.
  if (tests.length > 100) return anyOf([...chunksOf(tests, 100)].map(anyOf));
  return ['(', ...joined(tests, ' or '), ')'];
}

function joined(templates: readonly Template[], separator: string): Template {
  return templates.flatMap((template, index) => (index === 0 ? template : [separator, ...template]));
}
