import { type Entity, type Model, tablesOf } from '../model/entity.js';
import { columnWithRole, displayName, keyOf, linkToPrimary } from '../model/lookup.js';
import { deleteActionOf } from '../model/parts.js';
import type { ForeignKey, Table, WireRole } from '../model/schema.js';
import { orderings } from './index-rules.js';
import type { LintViolation } from './rules.js';

type KeyViolation = Omit<LintViolation, 'place' | 'table'>;

export function foreignKeyViolations(model: Model): LintViolation[] {
  const [softDeleted, ofTenants] = [tablesWith('deleted', model), tablesWith('tenant_id', model)];
  return model.entities.flatMap((entity) =>
    // The index of a key's own columns serves it also with the tenant that `distribute` adds.
    tablesOf(entity.asDeclared ?? entity).flatMap((table) =>
      table.foreignKeys
        .filter((key) => key !== linkToPrimary(table))
        .flatMap((key) => {
          const place = model.placeOf(table.name, { foreignKey: key.name }) ?? entity.place;
          return [
            unindexed(key, table),
            besideSoftDelete(key, table, softDeleted),
            sharedChild(key, table, entity, ofTenants),
            spansTenants(key, table, ofTenants) ?? changesTenant(key, table, model),
          ].flatMap((violation) => (violation ? { ...violation, place, table: table.name } : []));
        }),
    ),
  );
}

/** With their secondary tables. */
function tablesWith(role: WireRole, { entities }: Model): Set<string> {
  return new Set(
    entities
      .filter(({ table }) => columnWithRole(table, role))
      .flatMap(({ table, secondaryTables }) => [table, ...secondaryTables].map(({ name }) => keyOf(name))),
  );
}

/** A reference always has an index, so this finds only keys of `foreign_keys`. */
function unindexed({ name, columns, target, dbms }: ForeignKey, table: Table): KeyViolation | undefined {
  // These two make an index for a key that has none.
  if (dbms?.every((engine) => engine === 'mysql' || engine === 'mariadb')) return undefined;
  const leads = (ordering: readonly string[]): boolean =>
    columns.every((column) => ordering.slice(0, columns.length).includes(column));
  if (orderings(table).some(leads)) return undefined;
  return {
    rule: 'unindexed-foreign-key',
    message: `no index leads with the columns of ${name}, so each delete from ${displayName(target)} scans ${displayName(table.name)}`,
    hint: `add indexes: { keys: ${JSON.stringify(columns)} }`,
  };
}

function besideSoftDelete(key: ForeignKey, table: Table, softDeleted: ReadonlySet<string>): KeyViolation | undefined {
  if (!key.cascade) return undefined;
  const rule = 'cascade-with-soft-delete';
  const [own, target] = [displayName(table.name), displayName(key.target)];
  if (softDeleted.has(keyOf(key.target))) {
    const message = `${key.name} does not cascade when a row of ${target} is soft-deleted, so its rows in ${own} stay`;
    return { rule, message, hint: 'delete them in the same transaction: CASCADE acts only on a real delete' };
  }
  if (!softDeleted.has(keyOf(table.name))) return undefined;
  const message = `${key.name} removes rows of ${own} for good when a row of ${target} is deleted, though ${own} is DELETABLE`;
  return { rule, message, hint: 'use RESTRICT or SET_NULL to keep them' };
}

/** Nothing scopes a table by the rows that it refers to. */
function sharedChild(
  key: ForeignKey,
  table: Table,
  entity: Entity,
  ofTenants: ReadonlySet<string>,
): KeyViolation | undefined {
  if (ofTenants.has(keyOf(table.name)) || !ofTenants.has(keyOf(key.target))) return undefined;
  const [own, target] = [displayName(table.name), displayName(key.target)];
  return {
    rule: 'shared-child-of-tenant',
    message: `${own} refers to ${target}, which belongs to tenants, but has no tenant itself, so any tenant can read, change and delete all its rows`,
    hint: `add TENANTABLE to the wires of ${entity.name}`,
  };
}

/** Any tenant's client may delete a shared row, and the database then acts on the rows of all. */
function spansTenants(key: ForeignKey, table: Table, ofTenants: ReadonlySet<string>): KeyViolation | undefined {
  const action = deleteActionOf(key);
  if (action !== 'CASCADE' && action !== 'SET NULL') return undefined;
  if (!ofTenants.has(keyOf(table.name)) || ofTenants.has(keyOf(key.target))) return undefined;
  // A key from the tenant column leads to the tenant's own record, and so reaches the rows of one tenant.
  if (key.columns.some((column) => column === columnWithRole(table, 'tenant_id')?.name)) return undefined;
  const [own, target] = [displayName(table.name), displayName(key.target)];
  return {
    rule: 'action-spans-tenants',
    message: `${target} is shared, so a delete from it by one tenant ${action === 'CASCADE' ? 'removes' : 'changes'} the rows of every tenant in ${own}`,
    hint: `use RESTRICT for ${key.name}, or make ${target} TENANTABLE`,
  };
}

/** A tenant column that follows a plain field is no longer unchangeable. A key is taken to stay as it is. */
function changesTenant(key: ForeignKey, table: Table, { schema }: Model): KeyViolation | undefined {
  const tenant = columnWithRole(table, 'tenant_id');
  const source = tenant && key.onUpdate === 'CASCADE' ? key.targetColumns[key.columns.indexOf(tenant.name)] : undefined;
  const target = source === undefined ? undefined : schema.tables.find(({ name }) => keyOf(name) === keyOf(key.target));
  if (!target || [...target.primaryKey, columnWithRole(target, 'tenant_id')?.name].includes(source)) return undefined;
  return {
    rule: 'action-spans-tenants',
    message: `an update of ${displayName(target.name)}.${source} moves rows of ${displayName(table.name)} to another tenant`,
    hint: `remove on_update from ${key.name}`,
  };
}
