import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import { skip } from '../skip.js';
import { Comparison } from '../values/comparison.js';
import { isList, isPlainObject } from '../values/guards.js';
import { equalities, isLookalike } from '../values/lookalikes.js';
import { all, any } from './logic.js';

const comparisons = { lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;
const patterns = ['like', 'ilike', 'contains', 'startsWith', 'endsWith'];
const operators = [...equalities, ...Object.keys(comparisons), ...patterns];

/** Turns what a filter says of one field into SQL. */
export class FieldFilter {
  constructor(
    private readonly parameters: Parameters,
    private readonly isNegated: boolean,
  ) {}

  /** Undefined if every operand is skipped. */
  sql(field: MappedField, condition: unknown): string | undefined {
    if (isDocument(field) && condition !== null && !isJsonCondition(condition))
      throw invalid(field.owner, field.name, `is JSON, and takes { eq: value } or another of ${equalities.join(', ')}`);
    const tests = isPlainObject(condition) ? Object.entries(condition) : [['eq', condition] as const];
    if (tests.length === 0) throw invalid(field.owner, field.name, 'has an empty condition');
    const unknown = tests.find(([operator]) => !operators.includes(operator));
    if (unknown)
      throw invalid(field.owner, field.name, `has the unknown operator ${unknown[0]}; use ${operators.join(', ')}`);
    const kept = tests.filter(([, operand]) => operand !== skip);
    return kept.length > 0 ? all(kept.map(([operator, operand]) => this.#test(field, operator, operand))) : undefined;
  }

  #test(field: MappedField, operator: string, operand: unknown): string {
    const refuse = (reason: string): Error => invalid(field.owner, field.name, reason);
    if (operand === undefined) throw refuse('is compared with undefined');
    if (field.type.arrayOf && !equalities.includes(operator))
      throw refuse(`is an array, and can only be tested with ${equalities.join(', ')}`);
    switch (operator) {
      case 'eq':
      case 'ne':
        return this.#among(field, [operand], operator === 'ne');
      case 'in':
      case 'notIn':
        return this.#among(field, readList(field.owner, field.name, operand), operator === 'notIn');
      case 'isNull':
        if (typeof operand !== 'boolean') throw refuse('must have true or false for isNull');
        return `${field.sql} is ${operand ? '' : 'not '}null`;
      case 'lt':
      case 'lte':
      case 'gt':
      case 'gte':
        if (operand === null) throw refuse(`cannot be ${comparisons[operator]} null`);
        return this.parameters.fill(this.#comparison(field).ordered(comparisons[operator], operand), field.sql);
      default:
        if (field.family !== 'text' || field.definition.enum) throw refuse(`is not text, which ${operator} needs`);
        if (typeof operand !== 'string' || operand.includes('\0')) throw refuse(`must have text for ${operator}`);
        return this.#like(field, patternFor(operator, operand), operator === 'ilike');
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
    const [only] = values;
    // The commonest filter of all needs no template.
    if (values.length === 1 && field.comparesAsStored && field.family !== 'float' && field.outlier(only) === undefined)
      return `${field.sql} ${negated ? '<>' : '='} ${this.parameters.add(field.operand(only))}`;
    const among = (): string => this.parameters.fill(this.#comparison(field).among(values, negated), field.sql);
    return isDocument(field) ? `case when ${this.#readsAsNull(field, true)} then ${among()} end` : among();
  }

  #comparison(field: MappedField): Comparison {
    return new Comparison(field, this.parameters.dialect, this.isNegated);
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

function patternFor(operator: string, text: string): string {
  if (operator === 'like' || operator === 'ilike') return text;
  return `${operator === 'startsWith' ? '' : '%'}${text.replace(/[\\%_]/g, '\\$&')}${operator === 'endsWith' ? '' : '%'}`;
}

export function readList(entity: MappedEntity, name: string, value: unknown): readonly unknown[] {
  if (!isList(value)) throw invalid(entity, name, 'must be given an array');
  return Array.from(value);
}
