import { same } from '../../../src/diff/equality.js';
import { familyOf } from '../../../src/model/column-type.js';
import { columnWithRole, keyOf, linkToPrimary } from '../../../src/model/lookup.js';
import type { ColumnType, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { alterTable } from '../sql/ddl.js';
import { block, qualify, quote } from '../sql/syntax.js';
import { typeSql } from '../sql/types.js';
import { type ColumnChange, retypesAny } from './alter-plan.js';
import { nativeType } from './columns.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';

const policyName = 'hope_db_tenant';
const unscoped = "current_setting('hope_db.unscoped', true) = 'on'";

/** Passes the session's tenant. A setting that was once made reads as '' afterwards, which is nobody. */
export function tenantCondition(column: string, type: ColumnType, native = typeSql(type)): string {
  const cast = familyOf(type) === 'text' && /char|text/.test(native) ? '' : `::${native}`;
  return `${unscoped} OR ${quote(column)} = NULLIF(current_setting('hope_db.tenant', true), '')${cast}`;
}

/** The tables, as they were, whose rows the plan converts, copies or takes the highest key of. */
export function tablesReadInFull({ transition, tables }: Planning): Table[] {
  const readsRows = ({ values, before, after }: ColumnChange): boolean =>
    values !== undefined || (after.generated !== undefined && !same(before.generated, after.generated));
  const moved = [...tables.map((work) => work.columns), ...transition.created].flatMap(({ movedIn }) => movedIn);
  const read = [
    ...tables
      .filter((work) => work.columns.movedIn.length > 0 || work.changes.some(readsRows))
      .map((work) => work.before),
    ...moved.map(({ source }) => source),
  ];
  return [...new Map(read.map((table) => [keyOf(table.name), table])).values()];
}

/** An exported plan runs in somebody else's session, where our own policy would hide rows from it. */
export function seeAllTenants(planning: Planning): string[] {
  const confined = !planning.live && tablesReadInFull(planning).some((table) => table.rowLevelSecurity);
  return confined ? [block("PERFORM set_config('hope_db.unscoped', 'on', true)")] : [];
}

export function dropPolicies({ tables }: Planning): Step[] {
  return tables
    .filter((work) => work.before.rowLevelSecurity && !keepsPolicy(work))
    .flatMap(({ before, after }) => [
      ...stepsOn(after.name, [`DROP POLICY IF EXISTS ${policyName} ON ${qualify(before.name)}`], exclusive()),
      ...alterSteps(
        after.name,
        after.rowLevelSecurity ? [] : ['NO FORCE ROW LEVEL SECURITY', 'DISABLE ROW LEVEL SECURITY'],
        exclusive(),
        before.name,
      ),
    ]);
}

export function createPolicies({ transition, tables }: Planning): Step[] {
  const enable = ({ name }: Table): string =>
    alterTable(name, ['ENABLE ROW LEVEL SECURITY', 'FORCE ROW LEVEL SECURITY']);
  return [
    ...tables
      .filter((work) => work.after.rowLevelSecurity && !keepsPolicy(work))
      .flatMap(({ before, after }) =>
        stepsOn(after.name, [createPolicy(after), ...(before.rowLevelSecurity ? [] : [enable(after)])], exclusive()),
      ),
    ...transition.created
      .filter(({ table }) => table.rowLevelSecurity)
      .flatMap(({ table }) => stepsOn(table.name, [createPolicy(table), enable(table)])),
  ];
}

function createPolicy(table: Table): string {
  return `CREATE POLICY ${policyName} ON ${qualify(table.name)} USING (${policyCondition(table)})`;
}

function policyCondition(table: Table): string {
  const link = linkToPrimary(table);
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

/** A policy follows renames by itself, but stands in the way of any other change to the columns that it reads. */
function keepsPolicy(work: TableWork): boolean {
  const { before, after, changes, foreignKeys } = work;
  if (!before.rowLevelSecurity || !after.rowLevelSecurity) return false;
  const link = linkToPrimary(before);
  if (link) return foreignKeys.kept.some((pair) => pair.before === link) && !retypesAny(work, link.columns);
  return changes.some(
    (change) => change.before.role === 'tenant_id' && change.after.role === 'tenant_id' && !change.retyped,
  );
}
