import type { DbColumnOption } from '../../../proto/declarations.js';
import { snakeCase } from '../../naming.js';
import type { ModelReport } from '../../report.js';
import type { DeclaredSlot } from '../slots.js';

type Key = Exclude<keyof DbColumnOption, 'place'>;

const typeKeys = ['type', 'nativeEnum', 'array', 'unsigned', 'fixed', 'timePrecision', 'nativeType'] as const;
const valueKeys = ['defaultSql', 'onUpdateNow', 'computed'] as const;
const referenceKeys = ['onDelete', 'onUpdate', 'deferred', 'foreignKeyName'] as const;

/** Refuses each key of `hope.db.column` that the field, or another of its options, rules out. */
export function checkConflicts({ field, key: isKey, wire, target }: DeclaredSlot, report: ModelReport): void {
  const { db, column, name } = field;
  if (!db) return;
  const refused = new Set<Key>();
  const refuse = (keys: readonly Key[], reason: string, hint?: string): void => {
    for (const key of keys) {
      const option = db[key];
      if (!option || refused.has(key)) continue;
      refused.add(key);
      report.error(option.place, `${name} cannot have ${snakeCase(key)}, since ${reason}`, hint);
    }
  };

  if (column?.transient || (target && field.label === 'repeated'))
    refuse([...typeKeys, 'collation', ...valueKeys, ...referenceKeys, 'inverse', 'hidden'], 'it has no column');
  if (column?.columnDefinition) {
    const hint = 'say it all with options, or all in the definition';
    refuse([...typeKeys, 'collation', ...valueKeys], 'column_definition stands in for it', hint);
  }
  if (target) {
    refuse(
      [...typeKeys.filter((key) => key !== 'nativeType'), 'collation'],
      `it takes the type of ${target.name}'s key`,
    );
    refuse(['computed', 'onUpdateNow'], 'it is a reference', 'use a plain field and foreign_keys');
  } else refuse(referenceKeys, 'it is not a reference', 'for a plain field, use foreign_keys in (hope.db.table)');

  if (isKey) refuse(['computed', 'onUpdateNow', 'hidden'], 'it is a key');
  if (wire) refuse(['computed'], `it takes the place of ${wire.wire}'s ${wire.role}`);
  if (column?.defaultValue) refuse(['defaultSql', 'computed'], 'it has a default_value');
  if (column?.generatedValue) refuse(['defaultSql'], 'it has a generated_value');
  if (column?.insertable || column?.updatable) refuse(['computed'], 'it is marked insertable or updatable');
  if (db.computed) refuse(['defaultSql', 'onUpdateNow'], 'it is computed');
  if (column?.type && column.type.value !== 'UN_KNOWN') refuse(['type'], `it has type: ${column.type.value}`);
  if (column?.enumType?.value === 'CODE') refuse(['nativeEnum'], 'enum_type: CODE stores numbers');
  if (db.array) refuse(['nativeEnum'], 'it is an array', 'leave out native_enum, and the array holds text');
  if (db.nativeType) refuse(['nativeEnum'], 'it has a native_type');
}
