import { type EntityContext, forRelated } from '../context.js';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedRelation } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { type Options, type Projection, readOptions, readProjection } from '../repository/options.js';
import { readSearch } from '../repository/search.js';
import type { SelectClauses } from '../repository/select.js';
import { isList, isPlainObject } from '../values/guards.js';
import { tenantIn } from '../wires/scope.js';

/** What a read gives of each row: its fields, its related rows and their counts. */
export interface Shape {
  readonly context: EntityContext;
  readonly projection: Projection;
  readonly related: readonly Related[];
  /** Undefined if the rows have no `$count`. */
  readonly counted: readonly MappedRelation[] | undefined;
}

/** One entry of `with`. Its `limit` and `offset` are for each parent. */
export interface Related {
  readonly relation: MappedRelation;
  readonly shape: Shape;
  readonly clauses: SelectClauses;
}

export const shapeOptions = ['select', 'reveal', 'with', 'count'];
const toManyOptions = ['where', 'orderBy', 'limit', 'offset', ...shapeOptions];

/** Stops options that contain themselves. */
const maxDepth = 500;

/** Checks the options at every depth, so that a mistake is refused whether or not there are rows to load it for. */
export function readShape(context: EntityContext, options: Options, depth = 0): Shape {
  if (depth > maxDepth) throw invalid(context.entity, 'with', `is nested more than ${maxDepth} deep`);
  return {
    context,
    projection: readProjection(context.entity, options),
    related: options.with === undefined ? [] : readWith(context, options.with, depth),
    counted: options.count === undefined ? undefined : readCounted(context, options.count),
  };
}

export function hasRelations({ related, counted }: Shape): boolean {
  return related.length > 0 || counted !== undefined;
}

function readWith(context: EntityContext, entries: unknown, depth: number): Related[] {
  if (!isPlainObject(entries)) throw invalid(context.entity, 'with', 'must be like { author: true }');
  return Object.entries(entries).flatMap(([name, given]) => {
    const relation = relationNamed(context.entity, name);
    if (given === false || given === undefined) return [];
    if (given !== true && !isPlainObject(given)) throw invalid(context.entity, name, 'takes true, false or options');
    requireTenant(context, relation);
    const target = forRelated(context, relation.target);
    const options = readOptions(
      target.entity,
      given === true ? {} : given,
      relation.many ? toManyOptions : shapeOptions,
    );
    const clauses = readSearch(target, options);
    // A filter is checked as its SQL is written.
    if ('where' in options) clauses.where(new Parameters(context.dialect));
    return { relation, shape: readShape(target, options, depth + 1), clauses };
  });
}

function readCounted(context: EntityContext, names: unknown): MappedRelation[] {
  if (!isList(names)) throw invalid(context.entity, 'count', 'must list relations');
  return [...new Set(names)].map((name) => {
    const relation = relationNamed(context.entity, name);
    if (!relation.many) throw invalid(context.entity, relation.name, 'has at most one row, and cannot be counted');
    requireTenant(context, relation);
    return relation;
  });
}

function relationNamed(entity: MappedEntity, name: unknown): MappedRelation {
  const relation = typeof name === 'string' && entity.relation(name);
  if (relation) return relation;
  const others = Object.keys(entity.definition.relations ?? {}).join(', ');
  throw invalid(entity, String(name), `is not a relation${others && `, unlike ${others}`}`);
}

function requireTenant({ scope }: EntityContext, { target, through }: MappedRelation): void {
  tenantIn(target, scope);
  if (through) tenantIn(through.entity, scope);
}
