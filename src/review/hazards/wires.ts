import type { Fill } from '../../diff/change.js';
import type { TableEdit } from '../../diff/transition/transition.js';
import { type Wire, wires } from '../../model/entity.js';
import { columnWithRole, displayName, sameName } from '../../model/lookup.js';
import type { Table, WireRole } from '../../model/schema.js';
import type { Finding, Level } from '../report.js';
import { finding } from '../rules.js';

/** The column by which a wire is known, and what its loss means. */
const losses: Record<Wire, { readonly role: WireRole; readonly level: Level; readonly consequence: string }> = {
  IDENTIFIABLE: { role: 'id', level: 'warning', consequence: 'Rows are no longer found by their id.' },
  VERSIONABLE: { role: 'version', level: 'warning', consequence: 'Two edits at once can overwrite each other.' },
  AUDITABLE: { role: 'created_at', level: 'warning', consequence: 'Who changed a row, and when, is no longer kept.' },
  DELETABLE: { role: 'deleted', level: 'danger', consequence: 'Rows that were deleted come back.' },
  TENANTABLE: { role: 'tenant_id', level: 'danger', consequence: 'Every tenant sees the rows of all the others.' },
};

/** `fills` are those that follow in the changeset. */
export function wireHazards({ before, after }: TableEdit, fills: readonly Fill[]): Finding[] {
  if (after.secondary) return [];
  const table = after.name;
  const name = displayName(table);
  const has = (side: Table, wire: Wire): boolean => columnWithRole(side, losses[wire].role) !== undefined;
  const gains = (wire: Wire): boolean => !has(before, wire) && has(after, wire);
  const removed = wires
    .filter((wire) => has(before, wire) && !has(after, wire))
    .map((wire) => {
      const { level, consequence } = losses[wire];
      return finding('wire-removed', `${name} loses ${wire}`, { table, level, consequence });
    });
  const tenant = columnWithRole(after, 'tenant_id')?.name;
  const fill = fills.find((it) => sameName(it.table, table) && it.column === tenant);
  const filled = fill && { level: 'warning' as const, advice: `Check that ${fill.sql} gives each row its own tenant.` };
  return [
    ...removed,
    ...(gains('TENANTABLE') ? [finding('tenancy-added', `${name} gains TENANTABLE`, { table, ...filled })] : []),
    ...(gains('DELETABLE') ? [finding('soft-delete-added', `${name} gains DELETABLE`, { table })] : []),
  ];
}
