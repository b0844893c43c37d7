import { type EntityContext, forRelated } from '../context.js';
import type { MappedEntity, MappedField, MappedLink, MappedRelation } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import { all } from '../repository/logic.js';
import { sameTenant } from '../wires/scope.js';
import type { Columns, DerivedTables } from './derived.js';

/** Two columns that are equal in related rows. `far` is the one further from the relation's owner. */
interface Match {
  readonly near: MappedField;
  readonly far: MappedField;
  readonly kind: 'nearRefers' | 'farRefers' | 'tenant';
}

/** A column that equals the owner's field `near`, and how a statement names it. */
export interface Anchor extends Match {
  readonly sql: string;
}

/** The way from a relation's target back to its owner, within one statement. */
export interface Path {
  /** Joins the link to the target. It is empty if there is no link. */
  readonly linkJoin: (parameters: Parameters) => string;
  readonly anchors: readonly Anchor[];
}

/** `context` is the owner's, and `target` names the columns of the relation's target. */
export function pathTo(context: EntityContext, relation: MappedRelation, target: Columns, tables: DerivedTables): Path {
  const { owner, fields, targetFields, through, many } = relation;
  // A client with a tenant need not compare them, since each entity is filtered by that tenant.
  const tenants = (
    { roles: { tenant_id: near } }: MappedEntity,
    { roles: { tenant_id: far } }: MappedEntity,
  ): Match[] => (context.scope.unscoped && near && far ? [{ near, far, kind: 'tenant' }] : []);
  if (!through) {
    const keys = paired(fields, targetFields, many ? 'farRefers' : 'nearRefers');
    return { linkJoin: () => '', anchors: anchored([...keys, ...tenants(owner, relation.target)], target) };
  }
  const linkContext = forRelated(context, through.entity);
  const link = tables.add(linkContext, mayRepeat(linkContext, through));
  const toOwner = [...paired(fields, through.toOwner, 'farRefers'), ...tenants(owner, through.entity)];
  const toTarget = [
    ...paired(through.toTarget, targetFields, 'nearRefers'),
    ...tenants(through.entity, relation.target),
  ];
  const pastLink = through.entity.roles.tenant_id ? [] : tenants(owner, relation.target);
  const on = joinSql(context, link.column, anchored(toTarget, target));
  return {
    linkJoin: (parameters) => ` join ${link.sql(parameters)} on ${on}`,
    anchors: [...anchored(toOwner, link.column), ...anchored(pastLink, target)],
  };
}

/** The condition that ties the anchors to the rows whose columns `owner` names. */
export function joinSql({ dialect }: EntityContext, owner: Columns, anchors: readonly Anchor[]): string {
  return all(
    anchors.map(({ near, far, sql, kind }) => {
      if (kind === 'tenant') return sameTenant(dialect, [near, owner(near)], [far, sql]);
      // SQLite compares by the collation on the left, and a foreign key by that of the column that it refers to.
      return kind === 'nearRefers' ? `${sql} = ${owner(near)}` : `${owner(near)} = ${sql}`;
    }),
  );
}

function paired(near: readonly MappedField[], far: readonly MappedField[], kind: Match['kind']): Match[] {
  return near
    .map((field, index) => far[index] && { near: field, far: far[index], kind })
    .filter((one) => one !== undefined);
}

function anchored(matches: readonly Match[], columns: Columns): Anchor[] {
  return matches.map(({ near, far, kind }) => ({ near, far, kind, sql: columns(far) }));
}

/** Whether two links in scope may join the same two rows, which are related only once all the same. */
function mayRepeat({ entity, scope }: EntityContext, { toOwner, toTarget }: MappedLink): boolean {
  const isPinned = (field: MappedField): boolean =>
    toOwner.includes(field) || toTarget.includes(field) || field === entity.roles.tenant_id;
  if (entity.key.length > 0 && entity.key.every(isPinned)) return false;
  return !entity.uniqueKeys.some((key) => !(key.amongLive && scope.withDeleted) && key.fields.every(isPinned));
}
