import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { chunksOf, type Parameters } from '../parameters.js';
import { Comparison } from '../values/comparison.js';
import { isList, isPlainObject } from '../values/guards.js';
import { equalities, isLookalike } from '../values/lookalikes.js';
import { isAllowedInPage } from './options.js';

/** The condition of a filter that matches every row. */
export const always = '1 = 1';
const never = '1 = 0';

const comparisons = { lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** Well within the stack, and within the depth of an expression that each engine parses. */
const maxDepth = 500;

/** Turns a `where` into SQL. Undefined values and empty conditions are errors: ignored, they would match more rows. */
export class Filter {
  #depth = 0;
  #isNegated = false;

  constructor(
    private readonly entity: MappedEntity,
    private readonly parameters: Parameters,
    private readonly forPage = false,
  ) {}

  sql(where: unknown): string {
    if (!isPlainObject(where)) throw invalid(this.entity, 'where', 'must be an object');
    return all(Object.entries(where).map(([name, value]) => this.#entry(name, value)));
  }

  #entry(name: string, value: unknown): string {
    if (value === undefined) throw invalid(this.entity, name, 'is undefined in a filter');
    const field = this.entity.find(name);
    if (field) return this.#field(field, value);
    switch (name.replace(/^\$/, '')) {
      case 'and':
        return all(this.#list(name, value).map((where) => this.#nested(name, where)));
      case 'or':
        return this.#any(name, this.#list(name, value));
      case 'not': {
        this.#isNegated = !this.#isNegated;
        const condition = this.#nested(name, value);
        this.#isNegated = !this.#isNegated;
        if (condition === always) return never;
        return condition === never ? always : `not (${condition})`;
      }
      default:
        throw invalid(this.entity, name, 'is not a stored field');
    }
  }

  /** If one branch is `always`, so is the whole OR. `updateMany` and `deleteMany` rely on that to refuse it. */
  #any(name: string, branches: readonly unknown[]): string {
    const mark = this.parameters.count;
    const conditions = branches.map((where) => this.#nested(name, where));
    if (!conditions.includes(always)) return any(conditions.filter((condition) => condition !== never));
    this.parameters.keepFirst(mark);
    return always;
  }

  #nested(name: string, where: unknown): string {
    if (!isPlainObject(where) || Object.keys(where).length === 0)
      throw invalid(this.entity, name, 'holds something other than a filter with a condition');
    if (++this.#depth > maxDepth) throw invalid(this.entity, 'where', `is nested more than ${maxDepth} deep`);
    const sql = this.sql(where);
    this.#depth--;
    return sql;
  }

  #list(name: string, value: unknown): readonly unknown[] {
    if (!isList(value)) throw invalid(this.entity, name, 'must be given an array');
    return Array.from(value);
  }

  #field(field: MappedField, condition: unknown): string {
    if (field.definition.searchable === false || (this.forPage && !isAllowedInPage(field, 'searchable'))) {
      throw invalid(this.entity, field.name, 'is not searchable');
    }
    if (isDocument(field) && condition !== null && !isJsonCondition(condition))
      throw invalid(this.entity, field.name, `is JSON, and takes { eq: value } or another of ${equalities.join(', ')}`);
    const tests = isPlainObject(condition) ? Object.entries(condition) : [['eq', condition] as const];
    if (tests.length === 0) throw invalid(this.entity, field.name, 'has an empty condition');
    return all(tests.map(([operator, operand]) => this.#test(field, operator, operand)));
  }

  #test(field: MappedField, operator: string, operand: unknown): string {
    const refuse = (reason: string): Error => invalid(this.entity, field.name, reason);
    if (operand === undefined) throw refuse('is compared with undefined');
    if (field.type.arrayOf && !equalities.includes(operator))
      throw refuse(`is an array, and can only be tested with ${equalities.join(', ')}`);
    switch (operator) {
      case 'eq':
      case 'ne':
        return this.#among(field, [operand], operator === 'ne');
      case 'in':
      case 'notIn':
        return this.#among(field, this.#list(field.name, operand), operator === 'notIn');
      case 'isNull':
        if (typeof operand !== 'boolean') throw refuse('must have true or false for isNull');
        return `${field.sql} is ${operand ? '' : 'not '}null`;
      case 'lt':
      case 'lte':
      case 'gt':
      case 'gte':
        if (operand === null) throw refuse(`cannot be ${comparisons[operator]} null`);
        return this.parameters.fill(this.#comparison(field).ordered(comparisons[operator], operand), field.sql);
      case 'like':
      case 'ilike':
      case 'contains':
      case 'startsWith':
      case 'endsWith':
        if (field.family !== 'text' || field.definition.enum) throw refuse(`is not text, which ${operator} needs`);
        if (typeof operand !== 'string' || operand.includes('\0')) throw refuse(`must have text for ${operator}`);
        return this.#like(field, patternFor(operator, operand), operator === 'ilike');
      default:
        throw refuse(`has the unknown operator ${operator}`);
    }
  }

  #among(field: MappedField, operands: readonly unknown[], negated: boolean): string {
    const values = operands.filter((value) => value !== null);
    const tests = values.length < operands.length ? [this.#readsAsNull(field, negated)] : [];
    if (values.length > 0) tests.push(this.#amongValues(field, values, negated));
    return negated ? all(tests) : any(tests);
  }

  /** JSON's own null is read as NULL is. */
  #readsAsNull(field: MappedField, negated: boolean): string {
    if (!isDocument(field)) return `${field.sql} is ${negated ? 'not ' : ''}null`;
    const isJsonNull = this.parameters.fill(this.parameters.dialect.sameJson('null', undefined), field.sql);
    return `${negated ? 'not ' : ''}(${field.sql} is null or (${isJsonNull}) is true)`;
  }

  #amongValues(field: MappedField, values: readonly unknown[], negated: boolean): string {
    if (isDocument(field)) {
      const hasValue = this.#readsAsNull(field, true);
      return `case when ${hasValue} then ${this.parameters.fill(this.#comparison(field).among(values, negated), field.sql)} end`;
    }
    if (!field.comparesAsStored) return this.parameters.fill(this.#comparison(field).among(values, negated), field.sql);
    const stored = values.map((value) => field.operand(value));
    if (stored.length === 1) return `${field.sql} ${negated ? '<>' : '='} ${this.parameters.add(stored[0])}`;
    return `${field.sql} ${negated ? 'not in' : 'in'} ${this.parameters.list(stored)}`;
  }

  #comparison(field: MappedField): Comparison {
    return new Comparison(field, this.parameters.dialect, this.#isNegated);
  }

  #like(field: MappedField, text: string, ignoresCase: boolean): string {
    const { around, pattern } = this.parameters.dialect.like(text, ignoresCase);
    const column = this.parameters.fill(field.matchable(this.parameters.dialect), field.sql);
    return `${around[0]}${column}${around[1]}${this.parameters.add(pattern)}${around[2]}`;
  }
}

/** JSON of any shape, as opposed to an `array`. */
function isDocument(field: MappedField): boolean {
  return field.family === 'json' && !field.type.arrayOf;
}

function isJsonCondition(condition: unknown): boolean {
  return (
    isPlainObject(condition) &&
    !isLookalike(condition) &&
    Object.keys(condition).every((key) => equalities.includes(key))
  );
}

function patternFor(operator: 'like' | 'ilike' | 'contains' | 'startsWith' | 'endsWith', text: string): string {
  if (operator === 'like' || operator === 'ilike') return text;
  return `${operator === 'startsWith' ? '' : '%'}${text.replace(/[\\%_]/g, '\\$&')}${operator === 'endsWith' ? '' : '%'}`;
}

export function all(conditions: readonly string[]): string {
  return conditions.filter((condition) => condition !== always).join(' and ') || always;
}

export function any(conditions: readonly string[]): string {
  // SQLite nests no more than 1,000 conditions, and each OR nests one.
  if (conditions.length > 100) return any([...chunksOf(conditions, 100)].map(any));
  return conditions.length > 1 ? `(${conditions.join(' or ')})` : (conditions[0] ?? never);
}
