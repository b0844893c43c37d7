import type { Pair, Transition } from '../../../src/diff/transition/transition.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import type { Catalog } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import type { Planning } from '../plan/context.js';
import { exclusive, lockingTargets, stepsOn } from '../plan/cost.js';
import { nativeType } from '../sql/column-shape.js';
import { syntax } from '../sql/syntax.js';
import type { Placement } from '../variant.js';
import { type Colocation, distributeEmpty, distributeWithRows } from './distribute.js';
import { throwObstacles } from './refusals.js';
import { undistribute } from './undistribute.js';

function isMoved({ before, after }: Pair<Table>): boolean {
  return before.distribution !== after.distribution;
}

export function movesRows({ altered }: Transition): boolean {
  return altered.some(isMoved);
}

export function placeTables({ transition }: Planning): Placement {
  const moved = transition.altered.filter(isMoved);
  const leaving = moved.filter(({ before }) => before.distribution);
  const created = transition.created.filter(({ table }) => table.distribution);
  const withRows = [
    ...moved.flatMap(({ after }) => (after.distribution ? after : [])),
    ...created.flatMap(({ table, filledFrom }) => (filledFrom ? table : [])),
  ];
  const empty = created.flatMap(({ table, filledFrom }) => (filledFrom ? [] : table));
  const arriving = new Set([...withRows, ...empty].map(({ name }) => syntax.qualify(name)));
  const settled = arriving.size > 0 ? [...transition.after.tables()] : [];
  const colocation = colocationAmong([
    ...settled.filter(({ name }) => !arriving.has(syntax.qualify(name))),
    ...withRows,
    ...empty,
  ]);
  return {
    gather: movingAll(
      leaving.map(({ after }) => after),
      () => undistribute(leaving.map(({ before }) => before)),
    ),
    spread: [
      ...movingAll(withRows, () => distributeWithRows(withRows, colocation)),
      ...empty.flatMap((table) => stepsOn(table.name, [distributeEmpty(table, colocation)])),
    ],
  };
}

/** For a database that got Citus after its tables were made. */
export function distributeExisting(tables: readonly Table[], found: Catalog): { tables: Table[]; steps: Step[] } {
  const catalog = new CatalogLookup(found, syntax);
  const isSettled = ({ name }: Table): boolean => catalog.table(name)?.distribution !== undefined;
  const local = tables.filter((table) => table.distribution && !isSettled(table));
  throwObstacles(local, tables, catalog);
  const colocation = colocationAmong([...tables.filter(isSettled), ...local]);
  return { tables: local, steps: movingAll(local, () => distributeWithRows(local, colocation)) };
}

/** One step, since the foreign keys among the tables are away while it runs. */
function movingAll([first, ...others]: readonly Table[], sql: () => string): Step[] {
  if (!first) return [];
  const names = others.map(({ name }) => name);
  const steps = lockingTargets(stepsOn(first.name, [sql()], exclusive('rewrite')), names, 'readsAndWrites');
  return steps.map((step) => ({ ...step, worksOnAll: true }));
}

/** Each tenant table goes with the first whose tenant has the same type. Citus colocates no others. */
function colocationAmong(tables: readonly Table[]): Colocation {
  const typeOf = (table: Table): string | undefined => {
    const tenant = table.distribution === 'tenant' ? columnWithRole(table, 'tenant_id') : undefined;
    return tenant && nativeType(tenant).replace(/\(.*\)/, '');
  };
  const firsts = new Map(tables.toReversed().map((table) => [typeOf(table), table]));
  return (table) => (firsts.get(typeOf(table)) ?? table).name;
}
