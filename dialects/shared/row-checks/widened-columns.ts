import type { MovedColumn, Pair, Transition } from '../../../src/diff/transition/transition.js';
import { formatType, holdsAll } from '../../../src/model/column-type.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import type { CatalogLookup } from '../introspect/catalog-lookup.js';
import { switchesEnumStorage } from '../sql/new-value.js';

interface Planning {
  readonly transition: Transition;
  readonly live: CatalogLookup | undefined;
  readonly dialect: Dialect;
}

export interface EngineTypes {
  /** The type that the engine gives a column, if it is one of ours. */
  actualType(column: Column): ColumnType | undefined;
  isRetyped(pair: Pair<Column>): boolean;
}

/**
 * Checks for columns that hold more than the changelog says, because someone widened them. The usual checks may
 * see no need to look, and a server rounds decimals and drops trailing spaces however strict the session is.
 */
export function widenedColumnChecks({ transition, live, dialect }: Planning, engine: EngineTypes): RowCheck[] {
  const check = (table: ObjectName, { source, ...pair }: MovedColumn): RowCheck[] => {
    const found = live?.column(source.name, pair.before.name)?.type;
    const [assumed, wanted] = [engine.actualType(pair.before), engine.actualType(pair.after)];
    if (!found || !assumed || !wanted || switchesEnumStorage(pair)) return [];
    if (holdsAll(assumed, found) || holdsAll(wanted, found)) return [];
    const value = dialect.sql.quote(pair.before.name);
    const misfit = `${value} IS NOT NULL AND ${dialect.values.misfit(value, found, wanted)}`;
    const problem = `do not fit ${formatType(wanted)}, in a column that the database has as ${formatType(found)}`;
    const sql = `SELECT COUNT(*) AS count FROM ${dialect.sql.qualify(source.name)} WHERE ${misfit}`;
    return [{ table, columns: [pair.after.name], problem, sql }];
  };
  return [
    ...transition.altered.flatMap(({ before, after, columns }) => {
      const retyped = columns.kept.filter(engine.isRetyped).map((pair) => ({ ...pair, source: before }));
      return [...retyped, ...columns.movedIn].flatMap((pair) => check(after.name, pair));
    }),
    ...transition.created.flatMap(({ table, movedIn }) => movedIn.flatMap((pair) => check(table.name, pair))),
  ];
}
