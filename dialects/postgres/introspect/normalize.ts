import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnDefault, ColumnType, Index, KeyGeneration, Table } from '../../../src/model/schema.js';
import { isConstraint } from '../sql/ddl.js';
import { foldForeignKey } from '../sql/names.js';
import { fold, foldName } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import { storedJson } from './jsonb.js';

/** Holds if `Kept` has no attributes but those named, which introspection reports as declared or not at all. */
type Only<Kept, Names extends keyof Kept> = Record<Exclude<keyof Kept, Names>, never>;

export function normalize({ name, comment, columns, primaryKey, indexes, foreignKeys, ...kept }: Table): Table {
  return {
    ...(kept satisfies Only<typeof kept, 'entity' | 'secondary' | 'scripts' | 'rowLevelSecurity'>),
    name: foldName(name),
    ...(comment && { comment }),
    columns: columns.map(storedColumn),
    primaryKey: primaryKey.map(fold),
    indexes: indexes.map(storedIndex),
    foreignKeys: foreignKeys.map(foldForeignKey),
  };
}

function storedIndex(index: Index): Index {
  const { name, kind, columns, ...kept } = index;
  return {
    name: fold(name),
    kind: kind === 'uniqueKey' && !isConstraint(index) ? 'uniqueIndex' : kind,
    columns: columns.map(fold),
    ...(kept satisfies Only<typeof kept, 'amongLive'>),
  };
}

function storedColumn({ name, type, comment, default: given, generated, ...kept }: Column): Column {
  const generation = generated && storedGeneration(generated);
  return {
    name: fold(name),
    type: storedType(type),
    ...(kept satisfies Only<typeof kept, 'nullable' | 'definition' | 'enum' | 'role' | 'field'>),
    ...(given && !generation && { default: storedDefault(given, type) }),
    ...(comment && { comment }),
    ...(generation && { generated: generation }),
  };
}

function storedDefault(given: ColumnDefault, type: ColumnType): ColumnDefault {
  if (given.kind === 'now') return given;
  if (type.name === 'CHAR') return { ...given, value: given.value.replace(/ +$/, '') };
  return familyOf(type) === 'json' ? { ...given, value: storedJson(given.value) } : given;
}

/** Keys that the repository makes leave no mark on the table. */
function storedGeneration(generated: KeyGeneration): KeyGeneration | undefined {
  if (generated.strategy === 'sequence') return { ...generated, name: fold(generated.name) };
  return generated.strategy === 'identity' ? generated : undefined;
}
