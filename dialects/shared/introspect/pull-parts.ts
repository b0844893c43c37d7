// Engines allow a few checks, indexes and foreign keys that a proto may not declare. `pull` keeps those as SQL.
import { familyOf } from '../../../src/model/column-type.js';
import { findColumn } from '../../../src/model/lookup.js';
import { keyColumnsOf } from '../../../src/model/parts.js';
import type { ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { columnsIn } from '../../../src/sql/expression.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';

/** The table with every part that can be declared among its own parts, and no longer among its `extras`. */
export function withPartsDeclared(table: CatalogTable): CatalogTable {
  const declared = table.extras.filter(isDeclarable).flatMap(({ declaration }) => declaration ?? []);
  return {
    ...table,
    checks: declared.flatMap(({ check }) => check ?? []),
    indexes: [...table.indexes, ...declared.flatMap(({ index }) => index ?? [])],
    foreignKeys: [...table.foreignKeys, ...declared.flatMap(({ foreignKey }) => foreignKey ?? [])],
    extras: table.extras.filter((extra) => !isDeclarable(extra)),
  };
}

function isDeclarable({ declaration: { check, index, foreignKey } = {} }: UnmanagedPart): boolean {
  if (check) return check.columns.length > 0;
  return index ? canDeclareIndex(index) : foreignKey !== undefined;
}

/** Its keys must differ, and each of them and its condition must use a column. */
export function canDeclareIndex({ keys, columns, where }: Index): boolean {
  const listed = keys ?? columns;
  const expressions = [...(keys ?? []), ...(where === undefined ? [] : [where])];
  return new Set(listed).size === listed.length && expressions.every((it) => columnsIn(it).length > 0);
}

/** It must lead to a key with the same kinds of value, and set no column to NULL that refuses it. */
export function canDeclareKey(key: ForeignKey, table: Table, target: Table): boolean {
  const setsNull = key.onDelete === 'SET NULL' || key.onUpdate === 'SET NULL';
  const fits = (name: string, at: number): boolean => {
    const [column, other] = [findColumn(table, name), findColumn(target, key.targetColumns[at] ?? '')];
    if (!column || !other || (setsNull && !column.nullable)) return false;
    return familyOf(column.type) === familyOf(other.type) && column.enum?.native === other.enum?.native;
  };
  return leadsToKey(key, target) && key.columns.every(fits);
}

/** Whether a foreign key leads to the primary key or a unique key of `target`. */
export function leadsToKey({ targetColumns }: ForeignKey, target: Table): boolean {
  const unique = target.indexes.flatMap((index) => (index.kind === 'index' || index.amongLive ? [] : index));
  return [target.primaryKey, ...unique.map(keyColumnsOf)].some(
    (key) => key?.length === targetColumns.length && key.every((column) => targetColumns.includes(column)),
  );
}
