import { same } from '../../../src/diff/equality.js';
import { familyOf } from '../../../src/model/column-type.js';
import { columnWithRole, keyOf, linkToPrimary } from '../../../src/model/lookup.js';
import type { ColumnType, ForeignKey, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { nativeType } from '../sql/column-shape.js';
import { alterTable } from '../sql/ddl.js';
import { block, qualify, quote } from '../sql/syntax.js';
import { typeSql } from '../sql/types.js';
import type { AlterPlan } from './alter-plan.js';
import { type ColumnChange, retypesAny } from './columns.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';

const policyName = 'hope_db_tenant';
const unscoped = "current_setting('hope_db.unscoped', true) = 'on'";

/** PL/pgSQL that lifts our own policy for the rest of the transaction. */
export const unscopeSql = "PERFORM set_config('hope_db.unscoped', 'on', true)";

/** True for the rows of the session's tenant. After a SET LOCAL has ended, the setting reads '', which matches none. */
export function tenantCondition(column: string, type: ColumnType, native = typeSql(type)): string {
  const cast = familyOf(type) === 'text' && /char|text/.test(native) ? '' : `::${native}`;
  return `${unscoped} OR ${quote(column)} = NULLIF(current_setting('hope_db.tenant', true), '')${cast}`;
}

/** The tables, as they were, whose rows the plan converts, copies or takes the highest key of. */
export function tablesReadInFull({ transition, tables }: Planning): Table[] {
  const readsRows = ({ values, before, after }: ColumnChange): boolean =>
    values !== undefined || (after.generated !== undefined && !same(before.generated, after.generated));
  const moved = [...tables.map((alter) => alter.columns), ...transition.created].flatMap(({ movedIn }) => movedIn);
  const read = [
    ...tables
      .filter((alter) => alter.columns.movedIn.length > 0 || alter.changes.some(readsRows))
      .map((alter) => alter.before),
    ...moved.map(({ source }) => source),
  ];
  return [...new Map(read.map((table) => [keyOf(table.name), table])).values()];
}

/** An exported plan runs in somebody else's session, where our own policy would hide rows from it. */
export function unscopeTenants(planning: Planning): string[] {
  const confined = !planning.catalog && tablesReadInFull(planning).some((table) => table.rowLevelSecurity);
  return confined ? [block(unscopeSql)] : [];
}

/** Between its old policy and its new one a table shows no rows, so it does without where the plan needs them. */
function staysEnabled({ before, after, columns, changes }: AlterPlan): boolean {
  const needsRows =
    columns.movedIn.length + columns.movedOut.length > 0 || changes.some(({ values }) => values === 'updated');
  return Boolean(before.rowLevelSecurity && after.rowLevelSecurity) && !needsRows;
}

export function dropPolicies({ tables }: Planning): Step[] {
  return tables
    .filter((alter) => alter.before.rowLevelSecurity && !keepsPolicy(alter))
    .flatMap((alter) => {
      const { before, after } = alter;
      const disable = staysEnabled(alter) ? [] : ['NO FORCE ROW LEVEL SECURITY', 'DISABLE ROW LEVEL SECURITY'];
      return [
        ...stepsOn(after.name, [`DROP POLICY IF EXISTS ${policyName} ON ${qualify(before.name)}`], exclusive()),
        ...alterSteps(after.name, disable, exclusive(), before.name),
      ];
    });
}

export function createPolicies({ transition, tables }: Planning): Step[] {
  const enable = ({ name }: Table): string =>
    alterTable(name, ['ENABLE ROW LEVEL SECURITY', 'FORCE ROW LEVEL SECURITY']);
  return [
    ...tables
      .filter((alter) => alter.after.rowLevelSecurity && !keepsPolicy(alter))
      .flatMap((alter) =>
        stepsOn(
          alter.after.name,
          [createPolicy(alter.after), ...(staysEnabled(alter) ? [] : [enable(alter.after)])],
          exclusive(),
        ),
      ),
    ...transition.created
      .filter(({ table }) => table.rowLevelSecurity)
      .flatMap(({ table }) => stepsOn(table.name, [createPolicy(table), enable(table)])),
  ];
}

function createPolicy(table: Table): string {
  return `CREATE POLICY ${policyName} ON ${qualify(table.name)} USING (${policyCondition(table)})`;
}

/** A distributed secondary table has a tenant column of its own, and Citus takes no subquery in a policy. */
function linkForPolicy(table: Table): ForeignKey | undefined {
  return table.distribution === 'tenant' ? undefined : linkToPrimary(table);
}

function policyCondition(table: Table): string {
  const link = linkForPolicy(table);
  if (link) {
    const match = link.columns.map(
      (column, at) =>
        `hope_db_primary.${quote(link.targetColumns[at] ?? column)} = ${qualify(table.name)}.${quote(column)}`,
    );
    return `${unscoped} OR EXISTS (SELECT FROM ${qualify(link.target)} hope_db_primary WHERE ${match.join(' AND ')})`;
  }
  const tenant = columnWithRole(table, 'tenant_id');
  return tenant ? tenantCondition(tenant.name, tenant.type, nativeType(tenant)) : unscoped;
}

/** A policy follows renames by itself, but blocks DROP COLUMN and ALTER COLUMN TYPE on the columns that it reads. */
function keepsPolicy(alter: AlterPlan): boolean {
  const { before, after, changes, foreignKeys } = alter;
  if (!before.rowLevelSecurity || !after.rowLevelSecurity) return false;
  const link = linkForPolicy(before);
  if (Boolean(link) !== Boolean(linkForPolicy(after))) return false;
  if (link) return foreignKeys.kept.some((pair) => pair.before === link) && !retypesAny(alter, link.columns);
  return changes.some(
    (change) => change.before.role === 'tenant_id' && change.after.role === 'tenant_id' && !change.retyped,
  );
}
