import { placeholder } from '../../sql/expression.js';
import type { Namespace } from '../entities/namespace.js';
import type { ResolvedEntity } from '../entities/tables.js';
import { tablesOf } from '../entity.js';
import { columnWithRole, keyOf } from '../lookup.js';
import { columnsUsedBy, wholeKeysOf } from '../parts.js';
import type { Check, ForeignKey, Index, ObjectName, Table } from '../schema.js';

/** The name of a table's tenant column, if its entity has one. */
type TenantOf = (table: ObjectName) => string | undefined;

/**
 * Puts the tenant into the keys of tenant tables, because a shard can enforce a key only among its own rows.
 *
 * The tenant goes last. A query without it, such as an unscoped `get(id)`, then still has an index, the index of a
 * reference still serves its foreign key, and MySQL finds its auto-increment column first in a key. Citus asks for no
 * order. Every part keeps its name, by which the client tells which key a write violated.
 */
export function withTenantKeys(entities: readonly ResolvedEntity[], namespace: Namespace): ResolvedEntity[] {
  const tenants = new Map(
    entities.flatMap(({ entity }) =>
      tablesOf(entity).map(({ name }) => [keyOf(name), columnWithRole(entity.table, 'tenant_id')?.name] as const),
    ),
  );
  const tenantOf: TenantOf = (table) => tenants.get(keyOf(table));

  return entities.map((resolved) => {
    const { entity, partPlaces } = resolved;
    const tenant = columnWithRole(entity.table, 'tenant_id');
    if (!tenant) return resolved;
    const distributed = (table: Table): Table => {
      const checks = table.foreignKeys.flatMap((key): Check[] => {
        const copy = tenantCopyIn(key, tenant.name, tenantOf);
        if (copy === undefined) return [];
        const [columns, place] = [[copy, tenant.name], partPlaces.foreignKeys.get(key.name) ?? entity.place];
        const name = namespace.derive('CK', table.name, columns, place);
        partPlaces.checks.set(name, place);
        return [{ name, sql: columns.map(placeholder).join(' = '), columns }];
      });
      return {
        ...withTenant(table, tenant.name, tenantOf),
        ...(checks.length > 0 && { checks: [...(table.checks ?? []), ...checks] }),
      };
    };
    const { table, secondaryTables } = entity;
    const tables = { table: distributed(table), secondaryTables: secondaryTables.map(distributed) };
    return { ...resolved, entity: { ...entity, ...tables, asDeclared: { table, secondaryTables } } };
  });
}

function withTenant(table: Table, name: string, tenantOf: TenantOf): Table {
  const { columns, primaryKey, indexes, foreignKeys } = table;
  const toTenantTables = foreignKeys.filter(({ target }) => tenantOf(target) !== undefined);
  const withinTenant = [primaryKey, ...toTenantTables.map((key) => key.columns)].filter((key) => key.length > 0);

  const indexWithTenant = (index: Index): Index => {
    if (index.kind !== 'index') return uniqueWithTenant(index, name, withinTenant);
    const served = !index.keys && toTenantTables.find((key) => key.columns.join('\0') === index.columns.join('\0'));
    const replaced = served && tenantCopyIn(served, name, tenantOf);
    return replaced ? { ...index, columns: index.columns.map((it) => (it === replaced ? name : it)) } : index;
  };
  return {
    ...table,
    columns: columns.map((column) => (column.name === name ? { ...column, nullable: false } : column)),
    primaryKey: primaryKey.length === 0 || primaryKey.includes(name) ? primaryKey : [...primaryKey, name],
    indexes: indexes.map(indexWithTenant),
    foreignKeys: foreignKeys.map((key) => keyWithTenant(key, name, tenantOf)),
    distribution: 'tenant',
  };
}

/** A unique key that holds one of `withinTenant` never compared two tenants' rows, so the tenant changes nothing. */
function uniqueWithTenant(index: Index, tenant: string, withinTenant: readonly (readonly string[])[]): Index {
  const whole = wholeKeysOf(index);
  if (whole.includes(tenant) || !withinTenant.some((key) => key.every((name) => whole.includes(name)))) return index;
  if (!index.keys) return { ...index, columns: [...index.columns, tenant] };
  const widened = { ...index, keys: [...index.keys, placeholder(tenant)] };
  return { ...widened, columns: columnsUsedBy(widened) };
}

function keyWithTenant(key: ForeignKey, tenant: string, tenantOf: TenantOf): ForeignKey {
  const { columns, target, targetColumns } = key;
  const theirs = tenantOf(target);
  if (theirs === undefined || columns.includes(tenant)) return key;
  const copy = tenantCopyIn(key, tenant, tenantOf);
  return copy === undefined
    ? { ...key, columns: [...columns, tenant], targetColumns: [...targetColumns, theirs] }
    : { ...key, columns: columns.map((name) => (name === copy ? tenant : name)) };
}

/**
 * A reference to a key that declares the tenant has a column of its own for it. The foreign key takes the row's own
 * tenant in that column's place, and a check keeps the two equal.
 */
function tenantCopyIn(key: ForeignKey, tenant: string, tenantOf: TenantOf): string | undefined {
  const theirs = tenantOf(key.target);
  if (theirs === undefined || key.columns.includes(tenant)) return undefined;
  return key.columns[key.targetColumns.indexOf(theirs)];
}
