import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnDefault, KeyGeneration, Table } from '../../../src/model/schema.js';
import { isConstraint } from '../sql/ddl.js';
import { fold, foldName } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import { storedJson } from './jsonb.js';

export function normalize({ comment, ...table }: Table): Table {
  return {
    ...table,
    name: foldName(table.name),
    ...(comment && { comment }),
    columns: table.columns.map(storedColumn),
    primaryKey: table.primaryKey.map(fold),
    indexes: table.indexes.map((index) => ({
      ...index,
      name: fold(index.name),
      kind: index.kind === 'uniqueKey' && !isConstraint(index) ? 'uniqueIndex' : index.kind,
      columns: index.columns.map(fold),
    })),
    foreignKeys: table.foreignKeys.map((key) => ({
      ...key,
      name: fold(key.name),
      columns: key.columns.map(fold),
      target: foldName(key.target),
      targetColumns: key.targetColumns.map(fold),
    })),
  };
}

function storedColumn({ comment, default: given, generated, ...column }: Column): Column {
  const generation = generated && storedGeneration(generated);
  return {
    ...column,
    name: fold(column.name),
    type: storedType(column.type),
    ...(given && !generation && { default: storedDefault(given, column) }),
    ...(comment && { comment }),
    ...(generation && { generated: generation }),
  };
}

function storedDefault(given: ColumnDefault, { type }: Pick<Column, 'type'>): ColumnDefault {
  if (given.kind === 'now') return given;
  if (type.name === 'CHAR') return { ...given, value: given.value.replace(/ +$/, '') };
  return familyOf(type) === 'json' ? { ...given, value: storedJson(given.value) } : given;
}

/** Keys that the repository makes leave no mark on the table. */
function storedGeneration(generated: KeyGeneration): KeyGeneration | undefined {
  if (generated.strategy === 'sequence') return { ...generated, name: fold(generated.name) };
  return generated.strategy === 'identity' ? generated : undefined;
}
