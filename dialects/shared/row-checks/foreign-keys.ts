import { same } from '../../../src/diff/equality.js';
import { columnOf, displayName, keyOf, linkToPrimary } from '../../../src/model/lookup.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { RowCheck } from '../../api/plan.js';
import type { FutureRows } from './future-rows.js';
import { selectFuture } from './selection.js';
import { exactText } from './value-faults.js';

/** `target` is undefined for a table that starts empty. */
export function foreignKeyChecks(rows: FutureRows, key: ForeignKey, target: FutureRows | undefined): RowCheck[] {
  // A secondary table's key is a copy of its primary table's.
  if (key === linkToPrimary(rows.table)) return [];
  const changes = key.columns.some((name) => rows.changes(name)) || key.targetColumns.some((it) => target?.changes(it));
  const own = isNewKey(rows, key) || changes ? selectFuture(rows, 't', key.columns) : undefined;
  const values = key.columns.map((name) => own?.value(name));
  if (!own || values.includes(undefined)) return [];

  const refers = values.map((value) => `${value} IS NOT NULL`).join(' AND ');
  const heldBefore =
    !isNewKey(rows, key) &&
    key.columns.every((name) => rows.keepsValues(name)) &&
    key.targetColumns.every((name) => target?.keepsValues(name));
  const check = (problem: string, where: string): RowCheck[] => [
    { ...rows.check(key.columns, `refer to ${problem}`, where, own.from), ...(heldBefore && { heldBefore }) },
  ];
  const targetName = displayName(key.target);
  // The key now refers to other columns of its target, so an old value could match the wrong row.
  if (target && rows.edit?.foreignKeys.dropped.some((old) => followsPrimaryKey(old, key, rows, target))) {
    return check(`${targetName} by a key that it no longer has`, refers);
  }

  const other = target && selectFuture(target, 'p', key.targetColumns);
  // No old value can be meant for a key that the engine has yet to make up.
  if (target && !other && !key.targetColumns.some((name) => target.isNumbered(name))) return [];
  const targetValues = key.targetColumns.map((name) => other?.value(name));
  const match = keysMatch(rows, key, values, targetValues);
  const orphaned =
    other && !targetValues.includes(undefined)
      ? `${refers} AND NOT EXISTS (SELECT 1 FROM ${other.from} WHERE ${match})`
      : refers;
  const isWithinTenant = target?.table.distribution === 'tenant';
  return check(
    isWithinTenant ? `another tenant's row of ${targetName}, or to none` : `a row that ${targetName} does not have`,
    orphaned,
  );
}

export function isNewKey({ edit }: FutureRows, key: ForeignKey): boolean {
  return !edit || edit.foreignKeys.added.some(({ name }) => name === key.name);
}

/** The condition on which a row with `values` in the key's columns refers to one with `targetValues`. */
export function keysMatch(
  rows: FutureRows,
  key: ForeignKey,
  values: readonly (string | undefined)[],
  targetValues: readonly (string | undefined)[],
): string {
  // A native enum may have been selected as text on one side only.
  const isEnum = key.columns.map((name) => columnOf(rows.table, name).enum?.native !== undefined);
  const side = (value = '', at: number): string => (isEnum[at] ? exactText(value, rows.dialect) : value);
  return targetValues.map((value, at) => `${side(value, at)} = ${side(values[at], at)}`).join(' AND ');
}

/** Whether `key` takes over the columns of `old`, and both lead to the primary key of a table where that has changed. */
function followsPrimaryKey(old: ForeignKey, key: ForeignKey, rows: FutureRows, target: FutureRows): boolean {
  if (keyOf(old.target) !== keyOf(target.source.name)) return false;
  if (!same(old.targetColumns, target.source.primaryKey) || !same(key.targetColumns, target.table.primaryKey)) {
    return false;
  }
  return key.columns.some((name, position) => {
    const oldPosition = old.columns.indexOf(rows.origin(name)?.before.name ?? '');
    const newTarget = target.origin(key.targetColumns[position] ?? '')?.before.name;
    return oldPosition >= 0 && old.targetColumns[oldPosition] !== newTarget;
  });
}
