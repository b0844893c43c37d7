import type { Pair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import { unmarked } from '../../../src/model/stored-names.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck, Step } from '../../api/plan.js';
import { newTables } from '../../shared/plan/context.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import type { ValueFault } from '../../shared/row-checks/value-fault.js';
import { valueFaults } from '../../shared/row-checks/value-faults.js';
import { widenedColumnChecks, widenedColumnFaults } from '../../shared/row-checks/widened-columns.js';
import { nativeType } from '../sql/column-shape.js';
import { block, qualify, text } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import type { Planning } from './context.js';
import { asDefined, hiddenMisfit, inOptions } from './converted-values.js';
import { exclusive, stepsOn } from './cost.js';
import { unscopeTenants } from './policies.js';
import { indexExpressionChecks } from './trials.js';

function effectiveType(column: Column): ColumnType | undefined {
  const type =
    column.enum?.native === undefined && column.type.native === undefined ? asDefined(column)?.type : undefined;
  return type && storedType(type);
}

export function lockTables(tables: readonly ObjectName[]): string {
  return `LOCK TABLE ${[...new Set(tables.map(qualify))].join(', ')} IN ACCESS EXCLUSIVE MODE`;
}

/**
 * ALTER COLUMN TYPE rounds a value without an error, so no row may be written between its row check and the change.
 * The check takes the lock that the change needs anyway, since upgrading a weaker one invites a deadlock.
 */
export function rowChecksOf(planning: Planning): RowCheck[] {
  const { dialect, tables } = planning;
  const transition = withDefinitionsInOptions(planning.transition);
  const locks = new Map<string, string>();
  for (const { before, after, rewrites, columns } of tables) {
    const sources = columns.movedIn.map(({ source }) => source.name);
    if (rewrites || sources.length > 0) locks.set(keyOf(after.name), lockTables([before.name, ...sources]));
  }
  for (const { table, movedIn } of transition.created) {
    if (movedIn.length > 0) locks.set(keyOf(table.name), lockTables(movedIn.map(({ source }) => source.name)));
  }

  const [unscope] = unscopeTenants(planning);
  const shared = rowChecks(transition, dialect);
  const widened = widenedColumnChecks(planning, effectiveType, nativeType);
  const own = [...hiddenMisfitChecks(transition, dialect, shared), ...widened, ...indexExpressionChecks(planning)];
  return [...shared, ...own].map((check) => {
    const lock = locks.get(keyOf(check.table));
    const first = lock && unscope ? block(`${unscope}; ${lock}`) : (lock ?? unscope);
    return first ? { ...check, lock: first } : check;
  });
}

/** A commit between the row checks and the change releases their locks, so those that held one are made again. */
export function repeatLockedChecks(checks: readonly RowCheck[]): Step[] {
  return checks.flatMap(({ table, columns, problem, sql, lock }) => {
    if (!lock) return [];
    const message = `${displayName(table)} (${columns.join(', ')}): some rows ${problem}`;
    const guard = `${lock};\nIF (${sql}) > 0 THEN RAISE USING MESSAGE = ${text(unmarked(message))}; END IF`;
    return stepsOn(table, [block(guard)], exclusive('scan'));
  });
}

/** What the row checks ask of each value of a retyped column, for one that is written after them. */
export function faultsOf(
  { before, after }: TableEdit,
  pair: Pair<Column>,
  value: string,
  planning: Planning,
): ValueFault[] {
  const { dialect } = planning;
  const read = inOptions(pair, after.name);
  const hidden = hiddenMisfit(read, value, dialect);
  return [
    ...valueFaults(read, value, dialect),
    ...(hidden === undefined ? [] : [{ problem: `do not fit ${nativeType(read.after)}`, condition: hidden }]),
    ...widenedColumnFaults({ ...pair, source: before }, value, planning, effectiveType),
  ].filter(({ condition }) => !/^\(?FALSE\)?$/.test(condition));
}

function withDefinitionsInOptions(transition: Transition): Transition {
  const altered = transition.altered.map((edit) => {
    const kept = edit.columns.kept.map((pair) => inOptions(pair, edit.after.name));
    return { ...edit, columns: { ...edit.columns, kept } };
  });
  return { ...transition, altered };
}

function hiddenMisfitChecks(transition: Transition, dialect: Dialect, shared: readonly RowCheck[]): RowCheck[] {
  const rowsOf = futureRowsOf(transition, dialect);
  const identify = ({ table, columns, problem }: RowCheck): string =>
    [keyOf(table), columns, problem].join('\0').toLowerCase();
  const known = new Set(shared.map(identify));
  return newTables(transition).flatMap((table) => {
    const rows = rowsOf(table.name);
    return table.columns.flatMap((column) => {
      const pair = rows?.origin(column.name);
      if (!rows || !pair) return [];
      const value = rows.oldValue(pair, 't');
      const misfit = hiddenMisfit(pair, value, dialect);
      if (misfit === undefined || misfit === 'FALSE') return [];
      const check = rows.check([column.name], `do not fit ${nativeType(column)}`, `${value} IS NOT NULL AND ${misfit}`);
      return known.has(identify(check)) ? [] : [check];
    });
  });
}
