import { familyOf, formatType } from '../../../../src/model/column-type.js';
import { keysOf } from '../../../../src/model/parts.js';
import type { Column } from '../../../../src/model/schema.js';
import { columnsIn, type Expression } from '../../../../src/sql/expression.js';
import type { RowCheck } from '../../../api/plan.js';
import { newTables } from '../../../shared/plan/context.js';
import { type FutureRows, futureRowsOf } from '../../../shared/row-checks/future-rows.js';
import { selectFuture } from '../../../shared/row-checks/selection.js';
import { computedMisfit } from '../../../shared/row-checks/value-faults.js';
import { differs } from '../../sql/cast.js';
import { characterSetOf } from '../../sql/collations.js';
import { largeTypeBytes, nativeMisfit } from '../../sql/native-misfit.js';
import { effectiveType, hasCollation, storedType } from '../../sql/types.js';
import type { Planning } from '../context.js';

/**
 * What the shared row checks leave to the engine. Here a stored column, a check or an index would fail midway through
 * the changeset, and a virtual column would be added unseen, to give a cut value or NULL when it is read.
 */
export function expressionChecks({ transition, dialect }: Planning): RowCheck[] {
  const rowsOf = futureRowsOf(transition, dialect);
  return newTables(transition).flatMap(({ name, columns }) => {
    const rows = rowsOf(name);
    return rows ? [...columns.flatMap((column) => columnChecks(rows, column)), ...partChecks(rows)] : [];
  });
}

function columnChecks(rows: FutureRows, column: Column): RowCheck[] {
  const { name, computed } = column;
  const selection = computed && rows.changes(name) && selectFuture(rows, 't', [], [computed.sql]);
  if (!selection) return [];
  const value = selection.evaluate(computed.sql);
  const check = (problem: string, where: string): RowCheck => rows.check([name], problem, where, selection.from);
  const type = storedType(column);
  const misfit = type.native !== undefined && misfitAsNative(rows, value, column);
  const characterSet = characterSetOf(column.collation);
  const loses = differs(
    `CONVERT(CONVERT(${value} USING ${characterSet}) USING utf8mb4)`,
    `CONVERT(${value} USING utf8mb4)`,
  );
  return [
    ...(misfit ? [check(`would be computed as a value that does not fit ${formatType(type)}`, misfit)] : []),
    ...(hasCollation(type) && characterSet !== 'utf8mb4'
      ? [check(`would be computed with a character that ${characterSet} does not have`, loses)]
      : []),
    evaluating(rows, [name], 'cannot be computed', converted(rows, value, column), selection.from),
  ];
}

/** Like `computedMisfit`, this lets a number be rounded, as every later write will have it. */
function misfitAsNative({ dialect }: FutureRows, value: string, column: Column): string | undefined {
  const { native = '', ...kind } = effectiveType(column);
  const bytes = largeTypeBytes(native);
  if (bytes) {
    const stored = kind.name === 'CLOB' ? `CONVERT(${value} USING ${characterSetOf(column.collation)})` : value;
    return `LENGTH(${stored}) > ${bytes}`;
  }
  const isBounded = /^(enum|set|year|timestamp|(tiny|small|medium|big)?int)\b/.test(native);
  return isBounded ? `${value} IS NOT NULL AND ${nativeMisfit(value, native)}` : computedMisfit(value, kind, dialect);
}

/** So that the server warns of text that is no number or no date. */
function converted({ dialect }: FutureRows, value: string, { type }: Column): string {
  if (type.native !== undefined || type.arrayOf || familyOf(type) === 'text') return value;
  if (['boolean', 'integer', 'float'].includes(familyOf(type))) return `CAST(${value} AS DOUBLE)`;
  return dialect.operands?.asColumn(value, { type }) ?? value;
}

/** For the checks and index expressions that are new, or whose columns change. */
function partChecks(rows: FutureRows): RowCheck[] {
  const { table, edit } = rows;
  const check = (label: string, expression: Expression, isNew: boolean): RowCheck[] => {
    const columns = columnsIn(expression);
    const selection =
      (isNew || columns.some((name) => rows.changes(name))) && selectFuture(rows, 't', [], [expression]);
    if (!selection) return [];
    return [
      evaluating(rows, columns, `cannot be evaluated for ${label}`, selection.evaluate(expression), selection.from),
    ];
  };
  const isAdded = (kind: 'checks' | 'indexes', name: string): boolean =>
    !edit || edit[kind].added.some((part) => part.name === name);
  return [
    ...(table.checks ?? []).flatMap(({ name, sql }) => check(`the check ${name}`, sql, isAdded('checks', name))),
    ...table.indexes.flatMap((index) =>
      keysOf(index)
        .filter(({ column }) => column === undefined)
        .flatMap(({ expression }) => check(`the index ${index.name}`, expression, isAdded('indexes', index.name))),
    ),
  ];
}

/** The condition holds for no row, but unlike IS NULL the server cannot tell so without evaluating `value`. */
function evaluating(rows: FutureRows, columns: string[], problem: string, value: string, from: string): RowCheck {
  return { ...rows.check(columns, problem, `LENGTH(${value}) < 0`, from), failsByWarning: true };
}
