import { groupBy } from '../../group-by.js';
import type { ClientContext } from '../context.js';
import type { MappedEntity, MappedRelation } from '../mapping.js';
import { isRecord } from '../values/guards.js';
import { newRows, unknownValue, type Values } from '../wires/rows.js';
import { inheritedBy, isTenant } from './inherit.js';
import { type InputPath, locateAmong } from './input-path.js';
import { checkLinkable } from './link-rows.js';
import { ownValues, type Request, readRequest, writtenRelations } from './request.js';

// Validates a whole tree of values before the first statement, and gathers the rows of each level into one batch.

/** A row that is written. Its children take their references from `row`, once the database has given it a key. */
export interface Parent {
  readonly path: InputPath;
  readonly input: Readonly<Record<string, unknown>>;
  readonly row: Values;
  readonly parent?: Parent;
}

export interface Child extends Parent {
  readonly parent: Parent;
}

/** All that the rows of one level write to one relation. */
export interface RelationPlan {
  readonly relation: MappedRelation;
  readonly requests: readonly (Request & { readonly parent: Parent })[];
  readonly created: readonly Child[];
  /** What the created rows write in turn. */
  readonly next: readonly RelationPlan[];
}

/** A client's context, with the options of the call that reach every level. */
interface NestedContext extends ClientContext {
  readonly keepStamps?: boolean;
}

/** Well within the stack. */
const maxDepth = 500;

export function planRelations(
  context: NestedContext,
  entity: MappedEntity,
  parents: readonly Parent[],
  action: 'create' | 'update',
): RelationPlan[] {
  const writes = parents.flatMap((parent) =>
    writtenRelations(entity, parent.input).map((relation) => ({ parent, relation })),
  );
  return [...groupBy(writes, ({ relation }) => relation)].map(([relation, group]) => {
    const { name, target, through } = relation;
    const requests = group.map(({ parent }) => ({
      ...readRequest(target, parent.input[name], parent.path.to(name), action),
      parent,
    }));
    const adding = requests.find(({ create, add }) => create.length + add.length > 0);
    if (through && adding) checkLinkable(context.scope, relation, through, adding.path);
    const created = planChildren(context, relation, requests);
    return { relation, requests, created, next: planRelations(context, target, created, 'create') };
  });
}

function planChildren(context: NestedContext, relation: MappedRelation, requests: RelationPlan['requests']): Child[] {
  const { scope, keepStamps } = context;
  const children = requests.flatMap(({ parent, path, create }) =>
    create.map((input, index) => readChild(input, path.to('create').item(index), parent)),
  );
  if (children.length === 0) return [];
  const inherited = inheritedBy(relation).map(([field]) => field);
  const inputs = children.map(({ input, path }) => {
    const values = ownValues(relation.target, input);
    for (const field of inherited) {
      const isGiven = Object.hasOwn(values, field.name) && values[field.name] !== undefined;
      if (isGiven && !isTenant(field)) throw path.to(field.name).invalid('is set by its parent');
      if (!isGiven && (scope.unscoped || !isTenant(field))) values[field.name] = unknownValue;
    }
    return values;
  });
  try {
    const rows = newRows(relation.target, scope, inputs, { keepStamps });
    return children.map((child, index) => ({ ...child, row: rows[index] ?? [] }));
  } catch (error) {
    throw locateAmong(children, error);
  }
}

function readChild(input: unknown, path: InputPath, parent: Parent): Omit<Child, 'row'> {
  if (!isRecord(input)) throw path.invalid('must be an object');
  let depth = 0;
  for (let above: Parent | undefined = parent; above; above = above.parent) {
    if (above.input === input) throw path.invalid('contains itself');
    if (++depth > maxDepth) throw path.invalid(`is nested more than ${maxDepth} deep`);
  }
  return { input, path, parent };
}
