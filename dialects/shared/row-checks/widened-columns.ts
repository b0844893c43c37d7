import type { MovedColumn } from '../../../src/diff/transition/transition.js';
import { formatType, holdsAll } from '../../../src/model/column-type.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import type { RowCheck } from '../../api/plan.js';
import type { BasePlanning } from '../plan/context.js';
import { switchesEnumStorage } from '../sql/new-value.js';
import type { ValueFault } from './value-fault.js';

type EffectiveType = (column: Column) => ColumnType | undefined;

/**
 * Checks for columns that hold more than the changelog says, because someone widened them. The usual checks may
 * see no need to look, and a server rounds decimals and drops trailing spaces however strict the session is.
 * `effectiveType` is the type that the engine gives a column, if it is one of ours.
 */
export function widenedColumnChecks(
  planning: BasePlanning,
  effectiveType: EffectiveType,
  nativeType: (column: Column) => string,
): RowCheck[] {
  const { transition, dialect } = planning;
  const check = (table: ObjectName, moved: MovedColumn): RowCheck[] => {
    const value = dialect.sql.quote(moved.before.name);
    return widenedColumnFaults(moved, value, planning, effectiveType).map(({ problem, condition }) => {
      const sql = `SELECT COUNT(*) AS count FROM ${dialect.sql.qualify(moved.source.name)} WHERE ${value} IS NOT NULL AND ${condition}`;
      return { table, columns: [moved.after.name], problem, sql };
    });
  };
  return [
    ...transition.altered.flatMap(({ before, after, columns }) => {
      const retyped = columns.kept.filter((pair) => nativeType(pair.before) !== nativeType(pair.after));
      return [...retyped, ...columns.movedIn].flatMap((pair) => check(after.name, { source: before, ...pair }));
    }),
    ...transition.created.flatMap(({ table, movedIn }) => movedIn.flatMap((pair) => check(table.name, pair))),
  ];
}

export function widenedColumnFaults(
  { source, ...pair }: MovedColumn,
  value: string,
  { catalog, dialect }: BasePlanning,
  effectiveType: EffectiveType,
): ValueFault[] {
  const actual = catalog?.column(source.name, pair.before.name);
  // A native enum holds its labels, and not all that its `type` would.
  const found = actual?.enum?.native === undefined ? actual?.type : effectiveType(actual);
  const [assumed, wanted] = [effectiveType(pair.before), effectiveType(pair.after)];
  if (!found || !assumed || !wanted || switchesEnumStorage(pair)) return [];
  if (holdsAll(assumed, found) || holdsAll(wanted, found)) return [];
  const problem = `do not fit ${formatType(wanted)}, in a column that the database has as ${formatType(found)}`;
  return [{ problem, condition: dialect.values.misfit(value, found, wanted) }];
}
