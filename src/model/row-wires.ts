import type { ObjectName } from './schema.js';

/** The wires that decide which rows a client sees, by the role of their column. Only the client applies them. */
export const rowWires = {
  tenant_id: { wire: 'TENANTABLE', comment: 'Record tenant ID' },
  deleted: { wire: 'DELETABLE', comment: 'Record deleted flag, soft delete' },
} as const;

export type RowRole = keyof typeof rowWires;
export const rowRoles: readonly RowRole[] = ['tenant_id', 'deleted'];

/** What one changeset did to the name of a table or view. The ledger stores it. */
export interface WireChange {
  readonly name: ObjectName;
  /** The name was there before without these, so a client may exist that does not know of them. */
  readonly gained: readonly RowRole[];
  /** Also when the name is no longer there. */
  readonly lost: readonly RowRole[];
}
