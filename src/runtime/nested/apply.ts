import { groupBy } from '../../group-by.js';
import {
  type ClientContext,
  type EntityContext,
  forEntity,
  includingDeleted,
  inTenant,
  tenantSpanned,
} from '../context.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { withKeys } from '../repository/select.js';
import { insertMany } from '../repository/write/insert.js';
import { literalOf } from '../values/codec.js';
import { textOf, unknownValue, type Values, valuesOf } from '../wires/rows.js';
import { Children } from './children.js';
import { inheritedBy, isTenant, storedReference } from './inherit.js';
import { locateAmong } from './input-path.js';
import { isPairUnique, type Pair } from './link-rows.js';
import { insertLinks, Links } from './links.js';
import { type Finder, lookUp, selectValues } from './lookup.js';
import type { Parent, RelationPlan } from './plan.js';

/** The fields of a parent that its relations need. */
export function neededBy(plans: readonly RelationPlan[]): MappedField[] {
  return plans.flatMap(({ relation }) => [...relation.fields, ...relation.owner.fields.filter(isTenant)]);
}

/** Inserts one level. Its rows then have the `needed` fields, also those whose values the database chose. */
export async function insertRows(
  context: EntityContext,
  rows: readonly Parent[],
  needed: readonly MappedField[],
): Promise<void> {
  const { entity } = context;
  const all = rows.map(({ row }) => row);
  await insertMany(context, all, needed.length > 0).catch((error) => {
    throw locateAmong(rows, error);
  });
  const lacking = rows.filter(({ row }) => valuesOf(needed, row).includes(undefined));
  if (lacking[0] === undefined) return;
  if (entity.key.length === 0) {
    const { path, row } = lacking[0];
    const name = needed.find(({ index }) => row[index] === undefined)?.name ?? '';
    throw path.to(name).invalid(`must be given for other rows to refer to, since ${entity.name} has no primary key`);
  }
  const keys = lacking.map(({ row }) => valuesOf(entity.key, row));
  const stored = await selectValues(
    includingDeleted(context),
    [...entity.key, ...needed],
    withKeys(entity, keys),
    false,
  );
  const byKey = new Map(stored.map((row) => [textOf(entity.key, row), row]));
  for (const { row } of lacking) {
    for (const { index } of needed) row[index] ??= byKey.get(textOf(entity.key, row))?.[index];
  }
}

/** Writes the relations of rows that were just inserted, and so have nothing in them yet. */
export async function fillRelations(
  context: ClientContext,
  plans: readonly RelationPlan[],
  lock: boolean,
): Promise<void> {
  for (const plan of plans) {
    const { relation, requests } = plan;
    const targets = forEntity(context, relation.target.name);
    const find = await lookUpAdded(targets, plan, lock);
    const [pairs, adopted]: [Pair[][], Set<string>] = [[], new Set()];
    for (const { add, parent } of requests) {
      const found = find(add, parent.row);
      if (relation.through) {
        pairs.push(found.map(({ path, row }) => ({ path, owner: parent.row, target: row })));
        continue;
      }
      for (const { path, row } of found) {
        const text = textOf(relation.target.key, row);
        if (adopted.has(text)) throw path.invalid('is also added to another row, and can belong to only one');
        adopted.add(text);
      }
      await new Children(targets, relation, parent.row).add(found);
    }
    await createRelated(targets, plan, pairs.flat(), lock);
  }
}

/** In a distributed table, a key is that of the row in its parent's tenant. */
async function lookUpAdded(
  targets: EntityContext,
  { relation, requests }: RelationPlan,
  lock: boolean,
): Promise<Finder> {
  const tenant = tenantSpanned(targets) && relation.owner.distributedBy;
  const groupOf = (parent: Values): string => (tenant ? textOf([tenant], parent) : '');
  const finders = new Map<string, Finder>();
  for (const [text, group] of groupBy(requests, ({ parent }) => groupOf(parent.row))) {
    const context = tenant ? inTenant(targets, tenant, group[0]?.parent.row[tenant.index]) : targets;
    const keys = group.flatMap(({ add }) => add);
    finders.set(text, await lookUp(context, relation, keys, lock));
  }
  return (keys, parent) => finders.get(groupOf(parent))?.(keys, parent) ?? [];
}

/** Writes the relations of a row that was updated. Rows leave before others join, so that a unique value can pass on. */
export async function editRelations(
  context: ClientContext,
  plans: readonly RelationPlan[],
  lock: boolean,
): Promise<void> {
  for (const plan of plans) {
    const { relation, requests } = plan;
    const { through } = relation;
    for (const { add, remove, replaces, parent, path } of requests) {
      const targets = forEntity(inTenantOf(context, relation.owner, parent.row), relation.target.name);
      // Without a unique key, only the locks on both ends keep a write from the other end from making the same link.
      const locksTargets = through !== undefined && !isPairUnique(through, 'live');
      const find = await lookUp(targets, relation, [...add, ...remove], lock || locksTargets);
      const [added, removed] = [find(add, parent.row), find(remove, parent.row)];
      const members = through
        ? new Links(targets, relation, through, parent.row)
        : new Children(targets, relation, parent.row);
      await (replaces ? members.removeAllBut(added, path.to('set'), lock) : members.remove(removed));
      await members.add(added, lock);
    }
    // In the client's own scope: below a row that tenants share, a new one may be any tenant's.
    await createRelated(forEntity(context, relation.target.name), plan, [], lock);
  }
}

/** An unscoped client changes what a row has in its relations as a client of that row's tenant would. */
function inTenantOf(context: ClientContext, { roles: { tenant_id: field } }: MappedEntity, row: Values): ClientContext {
  return field ? inTenant(context, field, row[field.index]) : context;
}

/** Inserts the new rows of a relation, their links along with `pairs`, and then the levels below. */
async function createRelated(
  targets: EntityContext,
  { relation, created, next }: RelationPlan,
  pairs: readonly Pair[],
  lock: boolean,
): Promise<void> {
  const { through, target, targetFields } = relation;
  for (const inheritance of inheritedBy(relation)) {
    const [{ index, name }] = inheritance;
    for (const { row, parent, path } of created) {
      const value = storedReference(inheritance, parent.row, path);
      if (row[index] !== unknownValue && literalOf(row[index]) !== literalOf(value))
        throw path.to(name).invalid("must be its parent's");
      row[index] = value;
    }
  }
  const linked = through ? [...targetFields, ...target.fields.filter(isTenant)] : [];
  await insertRows(targets, created, [...linked, ...neededBy(next)]);
  if (through) {
    const made = created.map(({ path, parent, row }) => ({ path, owner: parent.row, target: row }));
    await insertLinks(targets, relation, through, [...pairs, ...made]);
  }
  await fillRelations(targets, next, lock);
}
