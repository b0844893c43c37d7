import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { needsValue, refusesNull, requiredColumns } from '../../../src/model/column.js';
import { columnWithRole, displayName, keyOf } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, PartKind } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import { newTables } from '../plan/context.js';
import { fillsNulls } from '../sql/new-value.js';
import { type FutureRows, futureRowsOf } from './future-rows.js';
import { valueFaults } from './value-faults.js';

/** Every way in which existing rows could fail a transition. Each check is safe to run whatever the others find. */
export function rowChecks(transition: Transition, dialect: Dialect): RowCheck[] {
  const rowsOf = futureRowsOf(transition, dialect);
  return newTables(transition).flatMap((table) => {
    const rows = rowsOf(table.name);
    if (!rows) return [];
    const ofParts: Record<PartKind, RowCheck[]> = {
      indexes: uniqueKeysToCheck(rows).flatMap((key) => uniqueCheck(rows, key)),
      foreignKeys: table.foreignKeys.flatMap((key) => foreignKeyCheck(rows, key, rowsOf(key.target))),
    };
    return [
      ...table.columns.flatMap((column) => columnChecks(rows, column)),
      ...(rows.edit ? secondaryRowChecks(rows.edit, dialect) : []),
      ...Object.values(ofParts).flat(),
    ];
  });
}

function columnChecks(rows: FutureRows, column: Column): RowCheck[] {
  const { lexicon } = rows.dialect.sql;
  const pair = rows.origin(column.name);
  if (!pair) {
    if (!needsValue(column, lexicon) || rows.isNumbered(column.name)) return [];
    const problem = 'would have no value in a new NOT NULL column that has no default';
    return [{ ...rows.check([column.name], problem), lacksValues: true }];
  }

  const value = rows.oldValue(pair, 't');
  const checks = valueFaults(pair, value, rows.dialect).map(({ problem, condition }) =>
    rows.check([column.name], problem, `${value} IS NOT NULL AND (${condition})`),
  );
  // A secondary table may lack a row, so even a NOT NULL column can arrive from one as NULL.
  const mayBeNull = !refusesNull(pair.before, lexicon) || ('source' in pair && pair.source.secondary);
  if (mayBeNull && refusesNull(column, lexicon) && !fillsNulls(pair)) {
    checks.push(rows.check([column.name], 'hold NULL, and the column has no default', `${value} IS NULL`));
  }
  return checks;
}

/** A value that moves to a secondary table needs a row there. A missing row cannot be added if it has a required column. */
function secondaryRowChecks({ before, after, columns }: TableEdit, { sql }: Dialect): RowCheck[] {
  const required = requiredColumns(before, sql.lexicon).map(({ name }) => name);
  if (!before.secondary || required.length === 0) return [];
  return [...new Set(columns.movedIn.map(({ source }) => source))].map((source) => {
    const match = before.primaryKey.map(
      (key, at) => `p.${sql.quote(key)} = t.${sql.quote(source.primaryKey[at] ?? key)}`,
    );
    return {
      table: after.name,
      columns: required,
      problem: `of ${displayName(source.name)} have no row here, and a new one would have no value`,
      sql:
        `SELECT COUNT(*) AS count FROM ${sql.qualify(source.name)} t ` +
        `WHERE NOT EXISTS (SELECT 1 FROM ${sql.qualify(before.name)} p WHERE ${match.join(' AND ')})`,
    };
  });
}

type UniqueKey = Pick<Index, 'columns' | 'amongLive'>;

function uniqueKeysToCheck(rows: FutureRows): UniqueKey[] {
  const [{ primaryKey, indexes }, edit] = [rows.table, rows.edit];
  const changes = ({ columns }: UniqueKey): boolean => columns.some((name) => rows.changes(name));
  const isNew = (index: Index): boolean => !edit || edit.indexes.added.some(({ name }) => name === index.name);
  const primary = { columns: primaryKey };
  return [
    ...(primaryKey.length > 0 && (edit?.primaryKeyChanged || changes(primary)) ? [primary] : []),
    ...indexes.filter((index) => index.kind !== 'index' && (isNew(index) || changes(index))),
  ];
}

function uniqueCheck(rows: FutureRows, { columns, amongLive }: UniqueKey): RowCheck[] {
  const values = columns.map((name) => rows.value(name, 't'));
  if (values.includes(undefined) || columns.some((name) => rows.isNumbered(name))) return [];

  const flag = amongLive && columnWithRole(rows.table, 'deleted');
  const deleted = flag && rows.value(flag.name, 't');
  const names = values.map((_, position) => `k${position}`);
  const keys =
    `SELECT ${values.map((value, position) => `${value} AS ${names[position]}`).join(', ')} FROM ${rows.from('t')}` +
    (deleted ? ` WHERE ${deleted} IS NOT TRUE` : '');
  const groups =
    `SELECT COUNT(*) AS size FROM (${keys}) k WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')} ` +
    `GROUP BY ${names.join(', ')} HAVING COUNT(*) > 1`;
  const sql = `SELECT COALESCE(SUM(size), 0) AS count FROM (${groups}) g`;
  return [
    { table: rows.table.name, columns, problem: 'share their value with another row, and it must be unique', sql },
  ];
}

function foreignKeyCheck(rows: FutureRows, key: ForeignKey, target: FutureRows | undefined): RowCheck[] {
  // A secondary table's key is a copy of its primary table's.
  if (rows.table.secondary && key.cascade) return [];
  const isNew = !rows.edit || rows.edit.foreignKeys.added.some(({ name }) => name === key.name);
  const values = key.columns.map((name) => rows.value(name, 't'));
  if (values.includes(undefined) || !(isNew || key.columns.some((name) => rows.changes(name)))) return [];

  const refers = values.map((value) => `${value} IS NOT NULL`).join(' AND ');
  const targetName = displayName(key.target);
  // The key now refers to other columns of its target, so an old value could match the wrong row.
  if (target && rows.edit?.foreignKeys.dropped.some((old) => refersToOtherColumns(old, key, rows, target))) {
    return [rows.check(key.columns, `refer to ${targetName} by a key that it no longer has`, refers)];
  }

  const targetValues = key.targetColumns.map((name) => target?.value(name, 'p'));
  const match = targetValues.map((value, position) => `${value} = ${values[position]}`).join(' AND ');
  const orphaned =
    target && !targetValues.includes(undefined)
      ? `${refers} AND NOT EXISTS (SELECT 1 FROM ${target.from('p')} WHERE ${match})`
      : refers;
  return [rows.check(key.columns, `refer to a row that ${targetName} does not have`, orphaned)];
}

/** Whether `key` takes over the columns of `old`, and leads to the same table but to other columns of it. */
function refersToOtherColumns(old: ForeignKey, key: ForeignKey, rows: FutureRows, target: FutureRows): boolean {
  if (keyOf(old.target) !== keyOf(target.source.name)) return false;
  return key.columns.some((name, position) => {
    const oldPosition = old.columns.indexOf(rows.origin(name)?.before.name ?? '');
    const newTarget = target.origin(key.targetColumns[position] ?? '')?.before.name;
    return oldPosition >= 0 && old.targetColumns[oldPosition] !== newTarget;
  });
}
