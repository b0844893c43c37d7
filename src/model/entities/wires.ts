import type { Located, WireName } from '../../proto/declarations.js';
import type { TypeFamily } from '../column-type.js';
import { type ValueType, type Wire, wires } from '../entity.js';
import type { NamingRule } from '../naming.js';
import type { ModelReport } from '../report.js';
import { rowWires } from '../row-wires.js';
import type { Column, ColumnType, WireRole } from '../schema.js';
import type { IdentityType, ModelSettings } from '../settings.js';

/** A column that a wire adds, unless a declared field takes its place. */
export interface WireField extends WireType {
  readonly wire: Wire;
  readonly role: WireRole;
  readonly column: Column;
}

interface WireType {
  readonly value: ValueType;
  readonly type: ColumnType;
  /** The types that a declared field may have in this role. */
  readonly families: readonly TypeFamily[];
}

const keyFamilies: readonly TypeFamily[] = ['integer', 'decimal', 'text', 'uuid'];
const identities: Record<IdentityType, WireType> = {
  LONG: { value: { kind: 'scalar', name: 'int64' }, type: { name: 'BIGINT' }, families: keyFamilies },
  INTEGER: { value: { kind: 'scalar', name: 'int32' }, type: { name: 'INTEGER' }, families: keyFamilies },
  STRING: { value: { kind: 'scalar', name: 'string' }, type: { name: 'VARCHAR', length: 32 }, families: keyFamilies },
  UUID: { value: { kind: 'scalar', name: 'string' }, type: { name: 'UUID' }, families: keyFamilies },
};
const counter: WireType = { ...identities.LONG, families: ['integer'] };
const moment: WireType = { value: { kind: 'timestamp' }, type: { name: 'TIMESTAMP' }, families: ['timestamp'] };
const flag: WireType = { value: { kind: 'scalar', name: 'bool' }, type: { name: 'BOOLEAN' }, families: ['boolean'] };
const zero = { kind: 'literal', value: '0' } as const;
const nilUuid = { kind: 'literal', value: '00000000-0000-0000-0000-000000000000' } as const;

/** The default that means "nobody". */
export function nobody(type: ColumnType): typeof zero | typeof nilUuid {
  return type.name === 'UUID' ? nilUuid : zero;
}

/** In column order. The comments are ApiHug's, so that a database that it made shows no difference. */
export function wireFields(settings: ModelSettings, naming: NamingRule): WireField[] {
  const actor = identities[settings.identifyType];
  const tenant = identities[settings.tenantType];
  const field = (wire: Wire, role: WireRole, of: WireType, comment: string, rest?: Partial<Column>): WireField => ({
    ...of,
    wire,
    role,
    column: { name: naming(role), type: of.type, nullable: true, comment, role, ...rest },
  });
  return [
    field('IDENTIFIABLE', 'id', identities.LONG, 'Record ID, Primary Key, Auto Increment', {
      nullable: false,
      generated: { strategy: 'identity' },
    }),
    field('VERSIONABLE', 'version', counter, 'Record version, optimistic lock', { nullable: false, default: zero }),
    field('AUDITABLE', 'created_at', moment, 'Record created at timestamp'),
    field('AUDITABLE', 'created_by', actor, 'Record created by user ID'),
    field('AUDITABLE', 'updated_at', moment, 'Record updated at timestamp'),
    field('AUDITABLE', 'updated_by', actor, 'Record updated by user ID'),
    field('DELETABLE', 'deleted', flag, rowWires.deleted.comment, {
      default: { kind: 'literal', value: 'false' },
    }),
    field('DELETABLE', 'deleted_at', moment, 'Record deleted at'),
    field('DELETABLE', 'deleted_by', actor, 'Record deleted by', { default: nobody(actor.type) }),
    field('TENANTABLE', 'tenant_id', tenant, rowWires.tenant_id.comment, { default: nobody(tenant.type) }),
  ];
}

export function resolveWires(declared: readonly Located<WireName>[], report: ModelReport): readonly Wire[] {
  const names = new Set(declared.map(({ value }) => value));
  const none = declared.find(({ value }) => value === 'NONE');
  if (none && names.size > 1) report.error(none.place, 'NONE cannot stand beside another wire');
  return names.size === 0 || names.has('ALL') ? wires : wires.filter((wire) => names.has(wire));
}
