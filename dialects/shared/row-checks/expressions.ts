import { formatType } from '../../../src/model/column-type.js';
import type { Check, Column, Computation } from '../../../src/model/schema.js';
import type { RowCheck } from '../../api/plan.js';
import type { FutureRows } from './future-rows.js';
import { selectFuture } from './selection.js';
import { computedMisfit } from './value-faults.js';

/** For a check that is new, or whose columns change. A row for which it is NULL passes. */
export function checkViolations(rows: FutureRows, { name, sql: declared, columns }: Check): RowCheck[] {
  const sql = rows.dialect.operands?.asCondition?.(declared, rows.table) ?? declared;
  const isNew = !rows.edit || rows.edit.checks.added.some((check) => check.name === name);
  const selection = (isNew || columns.some((column) => rows.changes(column))) && selectFuture(rows, 't', [], [sql]);
  return selection
    ? [rows.check(columns, `fail the check ${name}`, `NOT ${selection.evaluate(sql)}`, selection.from)]
    : [];
}

/** What a column will be computed as must fit it. Not every engine looks, least of all for a virtual one. */
export function computedValueChecks(rows: FutureRows, column: Column, { sql }: Computation): RowCheck[] {
  const changes = rows.changes(column.name);
  const selection = selectFuture(rows, 't', [], [sql]);
  if (!selection) return [];
  const value = selection.evaluate(sql);
  const check = (problem: string, where: string): RowCheck => rows.check([column.name], problem, where, selection.from);
  const misfit = changes && computedMisfit(value, column.type, rows.dialect);
  const mayBeNull = changes || rows.origin(column.name)?.before.nullable;
  return [
    ...(misfit ? [check(`would be computed as a value that does not fit ${formatType(column.type)}`, misfit)] : []),
    ...(mayBeNull && !column.nullable
      ? [check('would be computed as NULL in a NOT NULL column', `${value} IS NULL`)]
      : []),
  ];
}
