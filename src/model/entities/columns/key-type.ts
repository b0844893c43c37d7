import type { FieldDeclaration } from '../../../proto/declarations.js';
import { findClause, parseDefinition } from '../../../sql/column-definition.js';
import { familyOf } from '../../column-type.js';
import type { ModelReport } from '../../report.js';
import type { Column, ColumnType } from '../../schema.js';
import { spelledType } from '../../spelled-type.js';
import { nativeTypeOf } from './db-type.js';

type Storage = Pick<Column, 'type' | 'collation'>;

/** How a reference stores one column of its target's key. */
export function storageOfReference({ column, db }: FieldDeclaration, key: Column, report: ModelReport): Storage {
  if (column?.columnDefinition) return { type: portable(key.type) };
  const storage = key.definition === undefined ? key : storageDefined(key.definition, key.type);
  const own = db?.nativeType && nativeTypeOf(db.nativeType, report);
  return { type: own ? { ...portable(key.type), native: own } : storage.type, collation: storage.collation };
}

function portable({ native, ...type }: ColumnType): ColumnType {
  return type;
}

/**
 * Of a key with a `column_definition`. A reference takes from it only what no foreign key could be made without, since
 * changelogs have recorded the plain type of every reference that works.
 */
export function storageDefined(sql: string, type: ColumnType): Storage {
  const definition = parseDefinition(sql);
  const spelled = spelledType(definition.type);
  const isOther =
    /^(inet\d?|cidr|macaddr8?|mediumint)\b|\bunsigned\b/i.test(definition.type) ||
    (spelled !== undefined && kindOf(spelled) !== kindOf(type) && !definition.serial);
  // Only MySQL and MariaDB have such names, and there the two sides of a key must agree.
  const [collation] = /\w+_c[is]\b/.exec(findClause(definition, 'collate')?.argument ?? '') ?? [];
  return { type: isOther ? { ...type, native: definition.type } : type, collation };
}

function kindOf(type: ColumnType): string {
  return familyOf(type) === 'decimal' ? 'integer' : familyOf(type);
}
