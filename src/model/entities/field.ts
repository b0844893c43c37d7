import type { Commented, FieldDeclaration } from '../../proto/declarations.js';
import type { Unfinished } from '../../unfinished.js';
import type { Field, StoredField, TransientField, ValueType } from '../entity.js';
import { collationFor, inheritsCollation } from './columns/collation.js';
import type { DeclaredSlot, EntityLayout } from './slots.js';
import type { WireField } from './wires.js';

/** What differs between the fields of one declaration, which gives several if it refers to a composite key. */
type FieldBasis = Pick<StoredField, 'name' | 'type' | 'table' | 'column' | 'reference'>;

export function storedField({ field, wire }: DeclaredSlot, basis: FieldBasis): StoredField {
  const { name, type, table, column, reference } = basis;
  const stored: Unfinished<StoredField> = { name, type, transient: false, table, column, place: field.place };
  const option = field.column;
  if (wire) stored.role = wire.role;
  if (reference) stored.reference = reference;
  if (option?.insertable !== undefined) stored.insertable = option.insertable;
  if (option?.updatable !== undefined) stored.updatable = option.updatable;
  if (option?.searchable !== undefined) stored.searchable = option.searchable;
  if (option?.sortable !== undefined) stored.sortable = option.sortable;
  if (field.db?.hidden) stored.hidden = true;
  if (field.db?.inverse) stored.inverse = field.db.inverse;
  return annotated(stored, field);
}

export function transientField(field: FieldDeclaration, type: ValueType): TransientField {
  return annotated<TransientField>({ name: field.name, type, transient: true, place: field.place }, field);
}

export function wireField(
  { role, value, column: plain }: WireField,
  { message: { place }, table, collation: ofTable }: EntityLayout,
): StoredField {
  const collation = collationFor(role, ofTable);
  const column = collation && inheritsCollation(plain.type) ? { ...plain, collation } : plain;
  return { name: role, type: value, transient: false, table, column, role, description: column.comment, place };
}

export function commentOf({ leadingComment: leading, trailingComment: trailing }: Commented): string | undefined {
  if (!leading && !trailing) return undefined;
  // `hope-db-ignore` lines are for lint, and are no documentation.
  const text = [leading, trailing].filter(Boolean).join('\n');
  return text.replace(/^hope-db-ignore\b.*\n?/gm, '').trim() || undefined;
}

function annotated<Made extends Unfinished<Field>>(made: Made, field: FieldDeclaration): Made {
  const description = field.column?.description?.value;
  const comment = commentOf(field);
  if (description) made.description = description;
  if (comment) made.comment = comment;
  if (field.constraints) made.constraints = field.constraints;
  if (field.mock) made.mock = field.mock;
  return made;
}
