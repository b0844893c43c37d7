import type { FieldDeclaration } from '../../proto/declarations.js';
import { formatType } from '../column-type.js';
import { type Field, type FieldReference, type StoredField, storedFields } from '../entity.js';
import { shorten } from '../naming.js';
import type { ObjectName } from '../schema.js';
import { collationFor, collationOf } from './columns/collation.js';
import { resolveComputed } from './columns/computed.js';
import { checkConflicts } from './columns/conflicts.js';
import { resolveType } from './columns/db-type.js';
import { resolveEnum } from './columns/enums.js';
import { type ColumnBasis, resolveColumn } from './columns/index.js';
import { storageOfReference } from './columns/key-type.js';
import { storedField, transientField, wireField } from './field.js';
import type { EntityFields } from './field-lookup.js';
import { type DeclaredSlot, type EntityLayout, type FieldSlot, type LayoutContext, layOut } from './slots.js';
import type { EntityDeclaration } from './type-scope.js';

/** An entity with its fields resolved, before they are gathered into tables. */
export interface EntityDraft extends EntityFields, Pick<EntityLayout, 'wires' | 'collation'> {
  /** The declared fields that are unique or refer to an entity. */
  readonly constrained: readonly ConstrainedField[];
}

interface ConstrainedField {
  readonly declaration: FieldDeclaration;
  readonly fields: readonly StoredField[];
  readonly target: { readonly table: ObjectName; readonly key: readonly StoredField[] } | undefined;
}

/** PostgreSQL's limit. It also stops keys that are made of references from multiplying without end. */
const widestKey = 32;
const deepestKey = 64;

/** A reference needs its target's key, which may hold references too, so keys are resolved on demand. */
export class FieldResolver {
  private readonly layouts = new Map<EntityDeclaration, EntityLayout>();
  private readonly keys = new Map<EntityLayout, readonly StoredField[]>();
  private readonly keyParts = new Map<FieldSlot, readonly Field[]>();
  private readonly openKeys = new Set<EntityLayout>();

  constructor(private readonly context: LayoutContext) {}

  resolve(message: EntityDeclaration): EntityDraft {
    const layout = this.layoutOf(message);
    const key = this.keyOf(layout);
    const fields: Field[] = [];
    const constrained: ConstrainedField[] = [];
    for (const slot of layout.slots) {
      const parts = this.fieldsOf(slot, layout);
      for (const part of parts) fields.push(part);
      if (!slot.field || !(slot.target || slot.field.column?.unique)) continue;
      const other = slot.target && this.layoutOf(slot.target);
      const target = other && { table: other.table, key: this.keyOf(other) };
      constrained.push({ declaration: slot.field, fields: storedFields({ fields: parts }), target });
    }
    const { table, wires, collation } = layout;
    const stored = storedFields({ fields });
    const tenant = stored.filter((field) => field.role === 'tenant_id' && !key.includes(field));
    const repeated = this.context.distribute ? [...key, ...tenant] : key;
    const draft = { message, table, wires, collation, fields, stored, key, repeated, constrained };
    resolveComputed(draft, this.context.report);
    return draft;
  }

  private layoutOf(message: EntityDeclaration): EntityLayout {
    const layout = this.layouts.get(message) ?? layOut(message, this.context);
    this.layouts.set(message, layout);
    return layout;
  }

  private keyOf(layout: EntityLayout): readonly StoredField[] {
    const known = this.keys.get(layout);
    if (known) return known;
    this.openKeys.add(layout);
    const key = layout.keySlots.flatMap((slot) => this.fieldsOf(slot, layout)).filter((field) => !field.transient);
    this.openKeys.delete(layout);
    if (key.length > widestKey) {
      const { name, place } = layout.message;
      this.context.report.error(place, `the key of ${name} has more than ${widestKey} columns`);
      key.length = 0;
    }
    this.keys.set(layout, key);
    return key;
  }

  private fieldsOf(slot: FieldSlot, layout: EntityLayout): readonly Field[] {
    const known = slot.key && this.keyParts.get(slot);
    if (known) return known;
    const fields = slot.field ? this.declaredFields(slot, layout) : [wireField(slot.wire, layout)];
    if (slot.key) this.keyParts.set(slot, fields);
    return fields;
  }

  private declaredFields(slot: DeclaredSlot, layout: EntityLayout): Field[] {
    const { types, naming, report } = this.context;
    const { field, target } = slot;
    const transient = field.column?.transient === true;
    checkConflicts(slot, report);
    if (target && !transient && field.label !== 'repeated') return this.referenceFields(slot, target, layout);

    const value = types.valueType(field, layout.message);
    if (!value) return [];
    if (transient || target) {
      if (slot.key || slot.wire) {
        report.error(field.place, `${field.name} has no column, so it cannot be a key or stand in for a wire`);
      } else if (!transient) {
        const hint = `give ${target?.name} a field of type ${layout.message.name}, and mark this one transient: true`;
        report.warn('repeated-entity', field.place, `${field.name} is a list of entities and gets no column`, hint);
      }
      return [transientField(field, value)];
    }
    const type = resolveType(field, value, slot.wire, report);
    const name = field.column?.name?.value ?? naming(field.name);
    const enumeration = resolveEnum(field, value, type, report);
    const collation = collationOf(field, type, collationFor(slot.wire?.role, layout.collation), report);
    return [this.columnField(slot, layout, field.name, { name, type, value, enum: enumeration, collation })];
  }

  private referenceFields(slot: DeclaredSlot, target: EntityDeclaration, layout: EntityLayout): StoredField[] {
    const { naming, report } = this.context;
    const { field, wire } = slot;
    const targetLayout = this.layoutOf(target);
    const refuse = (problem: string, hint?: string): [] => {
      report.error(field.type.place, `${field.name} refers to ${target.name}, ${problem}`, hint);
      return [];
    };
    if (targetLayout.keySlots.length === 0) return refuse('which has no primary key', 'add the IDENTIFIABLE wire');
    if (this.openKeys.has(targetLayout)) return refuse('whose key would then contain itself');
    if (this.openKeys.size > deepestKey) return refuse(`which nests keys more than ${deepestKey} deep`);
    const key = this.keyOf(targetLayout);
    if (wire && key.length > 1) return refuse(`whose composite key cannot stand in for ${wire.wire}'s ${wire.role}`);

    const ofOneColumn = field.db?.nativeType ?? field.db?.defaultSql;
    if (ofOneColumn && key.length > 1) return refuse('whose composite key cannot share one native_type or default_sql');

    const declared = field.column?.name?.value;
    const declaredType = field.column?.type?.value ?? 'UN_KNOWN';
    const other = key.find(({ column }) => declaredType !== 'UN_KNOWN' && declaredType !== column.type.name);
    if (other) return refuse(`whose key is ${formatType(other.column.type)}, not ${declaredType}`, 'leave out type');

    return key.map(({ name: part, type: value, column }) => {
      const name = `${field.name}_${key.length === 1 ? 'id' : part}`;
      const explicit = declared && (key.length === 1 ? declared : shorten(`${declared}_${column.name}`));
      const { type, collation } = storageOfReference(field, column, report);
      const basis = { name: explicit ?? naming(name), type, value, enum: column.enum, collation };
      return this.columnField(slot, layout, name, basis, {
        declaredAs: field.name,
        entity: target.fullName,
        field: part,
      });
    });
  }

  private columnField(
    slot: DeclaredSlot,
    layout: EntityLayout,
    name: string,
    basis: ColumnBasis,
    reference?: FieldReference,
  ): StoredField {
    const { types, report } = this.context;
    const { field, wire, key } = slot;
    const { message, table } = layout;
    const home = field.column?.table;
    const secondary = home?.value === table.name ? undefined : home;
    if (secondary && (key || wire)) {
      report.error(secondary.place, `${field.name} is a ${key ? 'key' : 'wire'} field, so it belongs in ${table.name}`);
    }
    const identity = { name, number: field.number, type: protoType(field, types.typeNameOf(field, message)) };
    return storedField(slot, {
      name,
      type: basis.value,
      table: secondary && !key && !wire ? { ...table, name: secondary.value } : table,
      column: resolveColumn(slot, layout, basis, identity, report),
      reference,
    });
  }
}

function protoType({ type, label, mapKey }: FieldDeclaration, fullName: string = type.value): string {
  if (mapKey !== undefined) return `map<${mapKey}, ${fullName}>`;
  return label === 'repeated' ? `repeated ${fullName}` : fullName;
}
