import type { Transition } from '../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import type { Plan, Step } from '../../api/plan.js';
import { createSchema } from '../sql/ddl.js';
import { block, fold, text } from '../sql/syntax.js';
import { alterColumns } from './alter.js';
import { Planning } from './context.js';
import { withHeldLocks } from './cost.js';
import { addForeignKeys, createTables } from './create.js';
import { dropWhatLeaves } from './drop.js';
import { createSequences, dropSequences, raiseGenerators } from './key-generators.js';
import { moveValues } from './move-columns.js';
import { finishOnline } from './online.js';
import { createPolicies, dropPolicies, seeAllTenants } from './policies.js';
import { renameAll } from './rename.js';
import { checksOf } from './row-checks.js';
import { userDependents } from './unmanaged-dependents.js';
import { createViews, dropViews } from './views.js';

/** Everything up to `renameAll` goes by the old names, and everything after it by the new. */
export function plan(transition: Transition, context: PlanContext, dialect: Dialect): Plan {
  const planning = new Planning(transition, context, dialect);
  const dependents = userDependents(planning);
  const steps = [
    ...prepare(transition),
    ...seeAllTenants(planning).map((sql) => ({ sql })),
    ...dependents.drop,
    ...dropViews(transition),
    ...dropPolicies(planning),
    ...moveValues(planning),
    ...dropWhatLeaves(planning),
    ...dropSequences(planning),
    ...renameAll(planning),
    ...createSequences(planning),
    ...planning.tables.flatMap((work) => alterColumns(work, planning)),
    ...createTables(planning),
    ...planning.tables.flatMap(addForeignKeys),
    ...raiseGenerators(planning),
    ...createPolicies(planning),
    ...createViews(planning),
    ...dependents.restore,
    ...planning.tables.flatMap((work) => finishOnline(work, planning)),
  ];
  return { checks: checksOf(planning), steps: withHeldLocks(steps) };
}

function prepare({ created, altered, dropped, createdViews, droppedViews }: Transition): Step[] {
  const arriving = [
    ...created.map(({ table }) => table.name),
    ...altered.flatMap(({ before, after }) => (before.name.schema === after.name.schema ? [] : [after.name])),
    ...createdViews.map(({ view }) => view.name),
  ];
  const touched = [
    ...arriving,
    ...[...altered.map((edit) => edit.after), ...dropped, ...droppedViews].map(({ name }) => name),
  ];
  const distinct = (names: readonly ObjectName[], part: 'catalog' | 'schema'): string[] => [
    ...new Set(names.flatMap((name) => name[part] ?? [])),
  ];
  return [...distinct(touched, 'catalog').map(requireCatalog), ...distinct(arriving, 'schema').map(createSchema)].map(
    (sql) => ({ sql }),
  );
}

function requireCatalog(catalog: string): string {
  const message = text(`the catalog ${catalog} is not the connected database, which is `);
  return block(
    `IF current_database() NOT IN (${text(catalog)}, ${text(fold(catalog))}) ` +
      `THEN RAISE USING MESSAGE = ${message} || current_database(); END IF`,
  );
}
