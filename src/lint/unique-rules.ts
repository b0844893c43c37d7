import { type Entity, type Model, storedFields } from '../model/entity.js';
import { columnOf, columnWithRole, displayName } from '../model/lookup.js';
import type { Index, Table } from '../model/schema.js';
import { columnsIn } from '../sql/expression.js';
import { describeIndex } from './index-rules.js';
import type { LintViolation } from './rules.js';

type KeyViolation = Omit<LintViolation, 'place' | 'table'>;

/** Unique keys that span tenants, or that soft-deleted rows still occupy. */
export function uniqueKeyViolations(model: Model): LintViolation[] {
  const ofTenants = new Set(
    model.entities.filter(({ wires }) => wires.includes('TENANTABLE')).map(({ fullName }) => fullName),
  );
  return model.entities.flatMap((entity) =>
    [entity.table, ...entity.secondaryTables].flatMap((table) =>
      uniqueKeys(table).flatMap((key) => {
        const place = model.placeOf(table.name, { index: key.name }) ?? entity.place;
        return [acrossTenants(key, table, entity, ofTenants), heldByDeletedRows(key, table, entity)].flatMap(
          (complaint) => (complaint ? { ...complaint, place, table: table.name } : []),
        );
      }),
    ),
  );
}

/** Each with the columns of its keys alone. Leaves out those that hold the primary key, and so are never violated. */
function uniqueKeys({ indexes, primaryKey }: Table): Index[] {
  return indexes
    .filter(({ kind }) => kind !== 'index')
    .map((index) => (index.keys ? { ...index, columns: columnsIn(...index.keys) } : index))
    .filter(({ columns }) => !(primaryKey.length > 0 && holds(columns, primaryKey)));
}

function holds(columns: readonly string[], part: readonly string[]): boolean {
  return part.every((name) => columns.includes(name));
}

function acrossTenants(
  key: Index,
  table: Table,
  entity: Entity,
  ofTenants: ReadonlySet<string>,
): KeyViolation | undefined {
  const tenant = columnWithRole(entity.table, 'tenant_id')?.name;
  if (!tenant || key.columns.includes(tenant)) return undefined;
  // A reference to one tenant's row confines the key to that tenant.
  const isConfined = storedFields(entity).some(
    ({ column, reference }) => reference && ofTenants.has(reference.entity) && key.columns.includes(column.name),
  );
  if (isConfined) return undefined;

  const rule = 'global-unique-key';
  const subject = `the global unique key on ${displayName(table.name)} (${key.columns.join(', ')})`;
  const perTenant = uniqueKeys(table).find(({ columns }) => holds(columns, [tenant, ...key.columns]));
  if (perTenant) {
    const message = `${subject} defeats the per-tenant key ${describeIndex(perTenant)}`;
    return { rule, message, hint: 'remove it, so that two tenants may use one value' };
  }
  const message = `${subject} keeps two tenants from using one value`;
  return { rule, message, hint: 'use unique_constraints with "tenant_id" first in column_list', minor: true };
}

function heldByDeletedRows(key: Index, table: Table, { wires }: Entity): KeyViolation | undefined {
  if (!wires.includes('DELETABLE') || key.amongLive) return undefined;
  const roles = (names: readonly string[]): unknown[] => names.map((name) => columnOf(table, name).role);
  if (roles([...key.columns, ...columnsIn(key.where)]).includes('deleted_at')) return undefined;
  if (key.keys && roles(columnsIn(...key.keys, key.where)).includes('deleted')) return undefined;
  return {
    rule: 'unique-with-soft-delete',
    message: `a soft-deleted row of ${displayName(table.name)} keeps its unique (${key.columns.join(', ')}) from being used again`,
    hint: key.where
      ? 'add "AND {deleted} IS NOT TRUE" to its where'
      : table.secondary
        ? 'move it to the primary table, and set "uniqueAmongLive": true in the config'
        : 'set "uniqueAmongLive": true in the config',
  };
}
