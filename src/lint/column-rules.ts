import { storedValues } from '../diff/enums.js';
import { formatType, maxLength } from '../model/column-type.js';
import { type Entity, type StoredField, storedFields } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import type { LintViolation } from './rules.js';

export function columnViolations(entity: Entity): LintViolation[] {
  // `column_definition` or `native_type` stands in for the type, so the type says nothing of such a column.
  const typed = storedFields(entity).filter(({ column }) => (column.definition ?? column.type.native) === undefined);
  return [...typed.flatMap(longEnumNames), ...typed.flatMap(noWholeDigits)];
}

export function qualifiedName({ table, column }: StoredField): string {
  return `${displayName(table)}.${column.name}`;
}

function longEnumNames(field: StoredField): LintViolation[] {
  const { column, place, table } = field;
  if (column.enum?.stores !== 'name') return [];
  const room = maxLength(column.type.arrayOf ?? column.type) ?? Infinity;
  const names = storedValues(column.enum).filter((name) => [...name].length > room);
  if (names.length === 0) return [];
  const message = `${qualifiedName(field)} is ${formatType(column.type)}, too short for ${names.join(', ')}`;
  const hint = `set length: ${Math.max(...names.map(({ length }) => length))} or more`;
  return [{ rule: 'enum-name-too-long', message, hint, place, table }];
}

function noWholeDigits(field: StoredField): LintViolation[] {
  const { column, place, table } = field;
  if (!('precision' in column.type) || column.type.precision > column.type.scale) return [];
  const message = `${qualifiedName(field)} cannot hold 1: ${formatType(column.type)} has no digits before the point`;
  const hint = 'precision counts all digits, so make it larger than scale';
  return [{ rule: 'decimal-without-whole-digits', message, hint, place, table }];
}
