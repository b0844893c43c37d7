import type { FieldDeclaration, Located } from '../../../proto/declarations.js';
import { parseDefinition } from '../../../sql/column-definition.js';
import { placeholdersIn } from '../../../sql/expression.js';
import { familyOf, formatType } from '../../column-type.js';
import type { ValueType } from '../../entity.js';
import type { ModelReport } from '../../report.js';
import type { ColumnType } from '../../schema.js';
import { isSelfContained } from '../expressions.js';
import type { WireField } from '../wires.js';
import { resolveSqlType } from './sql-type.js';

/** A field's type, with what `hope.db.column` adds to it. In an array, all but `native_type` describe the items. */
export function resolveType(
  field: FieldDeclaration,
  value: ValueType,
  wire: WireField | undefined,
  report: ModelReport,
): ColumnType {
  const { db } = field;
  if (!db) return resolveSqlType(field, value, wire, report);
  const item = db.array && itemOf(field, value, report);
  const own = withModifiers(field, resolveSqlType(field, item ?? value, wire, report), report);
  const type: ColumnType = item ? { name: 'JSON', arrayOf: own } : own;
  const native = db.nativeType && nativeTypeOf(db.nativeType, report);
  return native ? { ...type, native } : type;
}

function itemOf(
  { name, db, column, place }: FieldDeclaration,
  value: ValueType,
  report: ModelReport,
): ValueType | undefined {
  const refuse = (reason: string, hint?: string): undefined =>
    report.error(db?.array?.place ?? place, `${name} cannot be an array, since ${reason}`, hint);
  if (value.kind !== 'list') return refuse('it is not repeated');
  if (db?.type?.value === 'JSON' || !['scalar', 'enum', 'timestamp', 'date'].includes(value.of.kind))
    return refuse('its items are JSON', 'leave out array, and the list is one JSON value');
  if (column?.enumType?.value === 'CODE') return refuse("a list holds an enum's names", 'leave out enum_type');
  return value.of;
}

function withModifiers(
  { name, db, column, constraints }: FieldDeclaration,
  type: ColumnType,
  report: ModelReport,
): ColumnType {
  const { unsigned, fixed, timePrecision } = db ?? {};
  const family = familyOf(type);
  const refuse = ({ place }: Located<unknown>, needs: string, hint?: string): void =>
    report.error(place, `${needs}, and ${name} is ${formatType(type)}`, hint);

  if (unsigned && family !== 'integer') refuse(unsigned, 'unsigned is for integers', 'use native_type');
  else if (fixed && type.name !== 'BINARY') refuse(fixed, 'fixed is for BINARY', 'for text, use type: CHAR');
  else if (fixed && !column?.length && !constraints?.maxLength) report.error(fixed.place, 'fixed needs a length');
  else if (timePrecision && !['time', 'zonedTime', 'timestamp'].includes(family))
    refuse(timePrecision, 'time_precision is for times and timestamps');
  else {
    return {
      ...type,
      ...(unsigned && { unsigned: true }),
      ...(fixed && { fixed: true }),
      ...(timePrecision && timePrecision.value < 6 && { timePrecision: timePrecision.value }),
    };
  }
  return type;
}

export function nativeTypeOf(written: Located, report: ModelReport): string | undefined {
  if (!isSelfContained(written, report)) return undefined;
  const { value, place } = written;
  const text = value.trim();
  const { clauses, serial } = parseDefinition(text);
  if (serial)
    return report.error(place, `${text} is more than a type`, 'use generated_value: { strategy: IDENTITY } on a key');
  const clause = clauses.find(({ kind }) => kind !== 'characterSet');
  if (clause)
    return report.error(place, `native_type takes only a type, without ${clause.sql}`, 'say that with other options');
  // The rest of the column's SQL follows on the same line.
  if (placeholdersIn(text).length > 0 || parseDefinition(`${text} NOT NULL`).notNull === false)
    return report.error(place, 'native_type takes only a type, without a {field} or a comment');
  return text;
}
