import type { FieldDeclaration, Located } from '../../../proto/declarations.js';
import { familyOf, formatType } from '../../column-type.js';
import type { ModelReport } from '../../report.js';
import type { ColumnType, WireRole } from '../../schema.js';
import { collationHint, isCollationName } from '../../settings.js';

export function collationNamed({ value, place }: Located, report: ModelReport): string | undefined {
  if (isCollationName(value)) return value;
  return report.error(place, `${JSON.stringify(value)} is not the name of a collation`, collationHint);
}

/** A field's own collation, or else its table's if it is text. */
export function collationOf(
  { name, db, column }: FieldDeclaration,
  type: ColumnType,
  ofTable: string | undefined,
  report: ModelReport,
): string | undefined {
  if (!db?.collation) return ofTable && !column?.columnDefinition && inheritsCollation(type) ? ofTable : undefined;
  if (familyOf(type) === 'text') return collationNamed(db.collation, report);
  return report.error(db.collation.place, `collation is for text, and ${name} is ${formatType(type)}`);
}

/** Tenants `a` and `A` must stay apart, so the tenant column never takes its table's collation. */
export function collationFor(role: WireRole | undefined, ofTable: string | undefined): string | undefined {
  return role === 'tenant_id' ? undefined : ofTable;
}

/** A string may have a native type that takes no collation, such as `inet`. */
export function inheritsCollation(type: ColumnType): boolean {
  return familyOf(type) === 'text' && /char|text|clob|^(enum|set)\b/i.test(type.native ?? 'text');
}
