import type { FieldDeclaration } from '../../proto/declarations.js';
import type { Wire } from '../entity.js';
import type { NamingRule } from '../naming.js';
import type { ModelReport } from '../report.js';
import type { ObjectName } from '../schema.js';
import { collationNamed } from './columns/collation.js';
import type { EntityDeclaration, TypeScope } from './type-scope.js';
import { resolveWires, type WireField } from './wires.js';

/** An entity's table name, wires and order of fields: all that does not depend on the entities that it refers to. */
export interface EntityLayout {
  readonly message: EntityDeclaration;
  readonly table: ObjectName;
  /** The table's, or else the project's. */
  readonly collation: string | undefined;
  readonly wires: readonly Wire[];
  readonly slots: readonly FieldSlot[];
  /** In the order written, also where one of them took a wire's place. */
  readonly keySlots: readonly FieldSlot[];
}

/** A declared field, or one that a wire adds, before its type is resolved. */
export type FieldSlot = DeclaredSlot | { readonly field: undefined; readonly wire: WireField; readonly key: boolean };

export interface DeclaredSlot {
  readonly field: FieldDeclaration;
  /** The wire field whose place and role it takes. */
  readonly wire: WireField | undefined;
  readonly key: boolean;
  /** The entity that it holds one or a list of. */
  readonly target: EntityDeclaration | undefined;
}

export interface LayoutContext {
  readonly wireFields: readonly WireField[];
  /** The roles of those fields, and their columns in lower case. */
  readonly wireNames: ReadonlySet<string>;
  readonly naming: NamingRule;
  readonly collation: string | undefined;
  readonly distribute: boolean;
  readonly types: TypeScope;
  readonly report: ModelReport;
}

/** Merges the declared fields with those of the entity's wires: the key, the declared fields, the other wires. */
export function layOut(message: EntityDeclaration, context: LayoutContext): EntityLayout {
  const { catalog, schema, name } = message.table;
  const table = {
    ...(catalog && { catalog: catalog.value }),
    ...(schema && { schema: schema.value }),
    name: name?.value ?? context.naming(message.name),
  };
  const wires = resolveWires(message.table.wires, context.report);
  const merged = merge(message, wires, context);
  const position = ({ field }: FieldSlot): number => (field ? message.fields.indexOf(field) : -1);
  const keySlots = merged.filter(({ key }) => key).sort((a, b) => position(a) - position(b));
  const slots = wires.includes('IDENTIFIABLE') ? keySlots.concat(merged.filter(({ key }) => !key)) : merged;
  const collation = message.db?.collation ? collationNamed(message.db.collation, context.report) : context.collation;
  return { message, table, collation, wires, slots, keySlots };
}

function merge(message: EntityDeclaration, wires: readonly Wire[], context: LayoutContext): FieldSlot[] {
  const declared = message.fields.map(
    (field): DeclaredSlot => ({
      field,
      wire: undefined,
      key: field.column?.id?.value === true,
      target: context.types.entityIn(field, message),
    }),
  );
  const keyCount = declared.filter(({ key }) => key).length;
  const referenceName = ({ field, target }: DeclaredSlot): string | undefined => target && `${field.name}_id`;
  const columnName = (slot: DeclaredSlot): string =>
    (slot.field.column?.name?.value ?? context.naming(referenceName(slot) ?? slot.field.name)).toLowerCase();
  const { wireNames } = context;
  // Only these few can take a wire's place.
  const namesakes = declared.filter(
    (slot) =>
      !slot.field.column?.transient &&
      (wireNames.has(slot.field.name) || wireNames.has(columnName(slot)) || wireNames.has(referenceName(slot) ?? '')),
  );
  const names = namesakes.map(({ field }) => field.name);
  const references = namesakes.map(referenceName);
  const columns = namesakes.map(columnName);
  const claimed: DeclaredSlot[] = [];
  const wired: FieldSlot[] = [];

  for (const wire of context.wireFields) {
    if (!wires.includes(wire.wire)) continue;
    const byName = Math.max(names.indexOf(wire.role), references.indexOf(wire.role));
    const position = byName >= 0 ? byName : columns.indexOf(wire.column.name.toLowerCase());
    const found = position < 0 ? undefined : namesakes[position];
    const match = found && claimed.includes(found) ? undefined : found;
    const isId = wire.role === 'id';
    if (isId && keyCount > (match?.key ? 1 : 0)) continue;
    wired.push(match ? { ...match, wire, key: isId || match.key } : { field: undefined, wire, key: isId });
    if (match) claimed.push(match);
  }
  return [...declared.filter((slot) => !claimed.includes(slot)), ...wired];
}
