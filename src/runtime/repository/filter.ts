import type { EntityContext } from '../context.js';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedField, MappedRelation } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { skip } from '../skip.js';
import { isPlainObject } from '../values/guards.js';
import { FieldFilter, readList } from './field-filter.js';
import { all, always, any, never, not } from './logic.js';
import { isAllowedInPage, type Options, requireRevealed, revealedIn } from './options.js';
import { hasRelatedRow } from './related-row.js';

/** Well within the stack, and within the depth of an expression that each engine parses. */
const maxDepth = 500;
/** SQLite counts the depth of a subquery's condition again for each query around it, up to 1,000. */
const maxDepthWithRelations = 50;
/** MySQL joins no more than 61 tables, and the time that it takes to plan a join grows fast with them. */
const maxRelations = 8;

/** Where in a filter a part of it stands. */
interface Place {
  readonly entity: MappedEntity;
  readonly depth: number;
  /** How many relations lead to it. */
  readonly relations: number;
  /** Whether a row that fails here is more likely to match the whole. */
  readonly isNegated: boolean;
}

/**
 * Turns a `where` into SQL. Undefined values and empty conditions are errors: ignored, they would match more rows.
 * The methods give undefined for a part that skipping has emptied.
 */
export class Filter {
  #hasSkipped = false;
  #hasTested = false;

  constructor(
    private readonly context: EntityContext,
    private readonly options: Options,
    private readonly parameters: Parameters,
    private readonly forPage = false,
  ) {}

  /** Whether the options have a filter that could leave out a row, and that skipping has not emptied. */
  static hasCondition(context: EntityContext, options: Options): boolean {
    const filter = new Filter(context, options, new Parameters(context.dialect));
    return filter.sql() !== always && (filter.#hasTested || !filter.#hasSkipped);
  }

  sql(): string {
    const { entity } = this.context;
    const { where } = this.options;
    if (!('where' in this.options) || where === skip) return always;
    if (!isPlainObject(where)) throw invalid(entity, 'where', 'must be an object');
    return this.#entries({ entity, depth: 0, relations: 0, isNegated: false }, where) ?? always;
  }

  #entries(place: Place, where: Options): string | undefined {
    return this.#all(Object.entries(where), ([name, value]) => this.#entry(place, name, value));
  }

  #entry(place: Place, name: string, value: unknown): string | undefined {
    const { entity } = place;
    if (value === undefined) throw invalid(entity, name, 'is undefined in a filter; to leave it out, give skip');
    const field = entity.find(name);
    if (field) return this.#field(place, field, value);
    const relation = entity.relation(name);
    if (relation) return this.#relation(place, relation, value);
    const word = name.replace(/^\$/, '');
    if (!connectives.includes(word)) throw invalid(entity, name, refusalOfWord(place, name));
    if (value === skip) return this.#skipped();
    if (word === 'and') return this.#all(readList(entity, name, value), (where) => this.#nested(place, name, where));
    if (word === 'or') return this.#any(place, name, readList(entity, name, value));
    const condition = this.#nested(negated(place), name, value);
    return condition && not(condition);
  }

  #all<Part>(parts: readonly Part[], sqlOf: (part: Part) => string | undefined): string | undefined {
    const mark = this.parameters.count;
    const conditions = parts.flatMap((part) => sqlOf(part) ?? []);
    if (conditions.length === 0 && parts.length > 0) return undefined;
    return conditions.includes(never) ? this.#constant(never, mark) : all(conditions);
  }

  /** A skipped branch is left out, so an OR of nothing else matches no row. */
  #any(place: Place, name: string, branches: readonly unknown[]): string {
    const mark = this.parameters.count;
    const conditions = branches.flatMap((where) => this.#nested(place, name, where) ?? []);
    if (conditions.includes(always)) return this.#constant(always, mark);
    return any(conditions.filter((condition) => condition !== never));
  }

  /** Stands for all SQL since the mark. Bulk writes rely on this folding to refuse a filter that is always true. */
  #constant(condition: string, mark: number): string {
    this.parameters.keepFirst(mark);
    return condition;
  }

  #skipped(): undefined {
    this.#hasSkipped = true;
    return undefined;
  }

  #nested(place: Place, name: string, where: unknown, inner = place): string | undefined {
    if (where === skip) return this.#skipped();
    if (!isPlainObject(where) || Object.keys(where).length === 0)
      throw invalid(place.entity, name, 'holds something other than a filter with a condition');
    if (inner.depth >= (inner.relations > 0 ? maxDepthWithRelations : maxDepth)) {
      const limit =
        inner.relations > 0 ? `${maxDepthWithRelations} deep on the way through a relation` : `${maxDepth} deep`;
      throw invalid(this.context.entity, 'where', `is nested more than ${limit}`);
    }
    return this.#entries({ ...inner, depth: inner.depth + 1 }, where);
  }

  #field(place: Place, field: MappedField, condition: unknown): string | undefined {
    if (!this.#isSearchable(field)) throw invalid(place.entity, field.name, 'is not searchable');
    if (field.definition.hidden) this.#requireRevealed(place, field);
    const sql =
      condition === skip ? undefined : new FieldFilter(this.parameters, place.isNegated).sql(field, condition);
    if (sql === undefined) return this.#skipped();
    this.#hasTested = true;
    return sql;
  }

  #isSearchable(field: MappedField): boolean {
    return this.forPage ? isAllowedInPage(field, 'searchable') : field.definition.searchable !== false;
  }

  /** `reveal` names fields of the rows that the filter chooses, and not of their relatives, even in the same table. */
  #requireRevealed({ entity, relations }: Place, field: MappedField): void {
    if (relations > 0) throw invalid(entity, field.name, 'is hidden, and cannot be filtered by through a relation');
    requireRevealed(field, revealedIn(entity, this.options));
  }

  #relation(place: Place, relation: MappedRelation, condition: unknown): string | undefined {
    const { name, owner, fields, targetFields, many } = relation;
    const refuse = (reason: string): Error => invalid(owner, name, reason);
    // Where `page` takes only the fields that are marked, a to-many relation is not among them.
    const isUnmarked = many && this.forPage && owner.fields.some(({ definition }) => definition.searchable);
    const isBarred = [...fields, ...targetFields].some(({ definition }) => definition.searchable === false);
    if (isUnmarked || isBarred || !fields.every((field) => this.#isSearchable(field)))
      throw refuse('is not searchable');
    if (place.relations >= maxRelations)
      throw invalid(this.context.entity, 'where', `goes through more than ${maxRelations} relations in a row`);
    if (condition === skip) return this.#skipped();
    if (!many) return this.#quantified(place, relation, condition === null ? 'none' : 'some', condition ?? anyRow);

    const tests = isPlainObject(condition) ? Object.entries(condition) : [];
    if (tests.length === 0) throw refuse('has many rows, and takes some, every or none');
    return this.#all(tests, ([word, where]) => {
      if (word !== 'some' && word !== 'every' && word !== 'none')
        throw refuse(`has many rows, and takes some, every or none, but not ${word}`);
      const isEmpty = isPlainObject(where) && Object.keys(where).length === 0;
      return this.#quantified(place, relation, word, isEmpty ? anyRow : where);
    });
  }

  #quantified(place: Place, relation: MappedRelation, word: Quantifier, where: unknown): string | undefined {
    const { depth, relations, isNegated } = word === 'none' ? negated(place) : place;
    const inner = { entity: relation.target, depth, relations: relations + 1, isNegated };
    const condition = where === anyRow ? always : this.#nested(place, relation.name, where, inner);
    if (condition === undefined) return undefined;
    this.#hasTested = true;
    const sought = word === 'every' ? fails(condition) : condition;
    const exists = hasRelatedRow(this.context, relation, sought, this.parameters);
    return word === 'some' ? exists : not(exists);
  }
}

type Quantifier = 'some' | 'every' | 'none';

const anyRow = Symbol('any row');

const connectives = ['and', 'or', 'not'];
/** What other clients put between a to-one and its filter, and what a to-many takes there. */
const wrappers = ['is', 'isNot', 'some', 'every', 'none'];

function refusalOfWord({ relations }: Place, name: string): string {
  const lower = name.toLowerCase();
  if (connectives.includes(lower)) return `is not a stored field; to combine filters, write ${lower}`;
  if (relations > 0 && wrappers.includes(name))
    return 'is not a stored field; a relation to one row takes its filter directly, or null';
  return 'is not a stored field';
}

function negated(place: Place): Place {
  return { ...place, isNegated: !place.isNegated };
}

/** Unlike NOT, it holds where the condition is NULL. */
function fails(condition: string): string {
  return condition === always || condition === never ? not(condition) : `(${condition}) is not true`;
}
