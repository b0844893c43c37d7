import type { JoinName, Located, ReferenceOption } from '../../proto/declarations.js';
import { familyOf, formatType, supports } from '../column-type.js';
import { inheritsCollation } from '../entities/columns/collation.js';
import { storedFields } from '../entity.js';
import type { ColumnType } from '../schema.js';
import type { Equality, Join } from '../view.js';
import { fieldNamed, type Side, type SideField, type ViewedEntity } from './side.js';
import { ViewError } from './view-error.js';

/** One of a view's `references`, resolved. `left` is a field of the view's own entity. */
export interface ResolvedJoin {
  readonly option: ReferenceOption;
  readonly side: Side;
  readonly left: SideField;
  readonly right: SideField;
}

const joinTypes: Record<JoinName, Join['type']> = { INNER: 'inner', LEFT: 'left', RIGHT: 'right', FULL: 'full' };

export function joinTypeOf({ option }: ResolvedJoin): Join['type'] {
  return joinTypes[option.joinType ?? 'INNER'];
}

/** The fields that a reference joins on. One that is left out is taken from the one foreign key that fits. */
export function joinFieldNames(own: Side, target: ViewedEntity, option: ReferenceOption): [Located, Located] {
  const { leftField, rightField, place } = option;
  if (leftField && rightField) return [leftField, rightField];

  const keysTo = (from: ViewedEntity, to: ViewedEntity): [string, string][] =>
    storedFields(from).flatMap(({ name, reference }) =>
      reference?.entity === to.fullName ? [[name, reference.field]] : [],
    );
  const left = leftField && fieldNamed(own, leftField).name;
  const [only, ...others] = [
    ...keysTo(own.entity, target),
    ...(own.entity === target ? [] : keysTo(target, own.entity).map(([from, to]) => [to, from] as const)),
  ].filter((pair) => (left ?? pair[0]) === pair[0] && (rightField?.value ?? pair[1]) === pair[1]);

  if (!only || others.length > 0) {
    const hint = 'set left_field and right_field';
    throw new ViewError(`it is not clear how ${own.entity.name} joins ${target.name}`, place, hint);
  }
  return [leftField ?? { value: only[0], place }, rightField ?? { value: only[1], place }];
}

export function checkJoinTypes({ option, left, right }: ResolvedJoin): void {
  const refuse = (describe: (field: SideField) => string | undefined, hint: string): never => {
    const message = `cannot join ${left.name} (${describe(left)}) to ${right.name} (${describe(right)})`;
    throw new ViewError(message, option.rightField?.place ?? option.place, hint);
  };
  const isDefined = [left, right].some(({ source }) => source?.column.definition !== undefined);
  if (!comparable(left.type, right.type) || (!isDefined && ownTypeOf(left) !== ownTypeOf(right))) {
    refuse(
      (field) => field.source?.column.enum?.native ?? formatType(field.type),
      'the two fields must hold the same kind of value',
    );
  }
  const collationOf = ({ source }: SideField): string | undefined => source?.column.collation;
  if (collationOf(left) && collationOf(right) && collationOf(left) !== collationOf(right)) {
    refuse(collationOf, 'an engine cannot choose between two collations, so give both fields the same');
  }
}

/** A type that holds strings for the client, but that an engine does not compare with text. */
function ownTypeOf({ type, source }: SideField): string | undefined {
  const isOpaque = familyOf(type) === 'text' && !inheritsCollation(type);
  return source?.column.enum?.native ?? (isOpaque ? type.native?.toLowerCase() : undefined);
}

function comparable(a: ColumnType, b: ColumnType): boolean {
  const kindOf = (type: ColumnType): string => {
    const family = familyOf(type);
    // A timestamp with a zone equals one without only in the zone of whoever is reading.
    if (family === 'timestamp') return type.name;
    return family === 'decimal' ? 'integer' : family;
  };
  return kindOf(a) === kindOf(b) && supports(a, 'equality');
}

export function tenantOf(side: Side): SideField | undefined {
  return side.fields.find((field) => field.isTenant);
}

/** The declared equality, and those that keep the rows of one result within one tenant. */
export function joinCondition(own: Side, earlier: readonly ResolvedJoin[], link: ResolvedJoin): Equality[] {
  const on: Equality[] = [{ left: link.left.value, right: link.right.value }];
  const right = tenantOf(link.side)?.value;
  if (!right) return on;

  // Every join is on a field of the view's own entity, so comparing with that entity's tenant is enough.
  const ownTenant = tenantOf(own);
  if (ownTenant) return link.left.isTenant && link.right.isTenant ? on : [...on, { left: ownTenant.value, right }];

  for (const other of earlier) {
    const left = tenantOf(other.side)?.value;
    if (left) on.push(joinTypeOf(other) === 'inner' ? { left, right } : { left, right, ifPresent: other.right.value });
  }
  return on;
}

/** The aliases of the sides that an outer join may leave without a row. */
export function optionalSides(own: Side, links: readonly ResolvedJoin[]): Set<string> {
  const optional = new Set<string>();
  const earlier = [own.alias];
  for (const link of links) {
    const type = joinTypeOf(link);
    if (type === 'right' || type === 'full') for (const alias of earlier) optional.add(alias);
    if (type === 'left' || type === 'full') optional.add(link.side.alias);
    earlier.push(link.side.alias);
  }
  return optional;
}

/** A join through which one row of `side` can appear in several rows of the result. */
export function linkThatRepeats(own: Side, links: readonly ResolvedJoin[], side: Side): ResolvedJoin | undefined {
  return links.find((link) => (link.side === side ? !own.isUniqueOn(link.left) : !link.side.isUniqueOn(link.right)));
}
