import type { Transition } from '../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Plan, PlanContext, Step } from '../../api/plan.js';
import { createSchema } from '../sql/ddl.js';
import { block, fold, text } from '../sql/syntax.js';
import type { Placement } from '../variant.js';
import { alterTableSteps } from './alter.js';
import { keepComputedValues, requireVirtualColumns } from './computed/steps.js';
import type { Planning } from './context.js';
import { withHeldLocks } from './cost.js';
import { createTables } from './create.js';
import { dropObjects } from './drop.js';
import { addLabels, createAndAlterTypes, dropTypes } from './enums/steps.js';
import { addForeignKeys } from './foreign-keys.js';
import { createSequences, dropSequences, raiseGenerators } from './key-generators.js';
import { moveValues } from './move-columns.js';
import { finishOnline } from './online.js';
import { createPolicies, dropPolicies, unscopeTenants } from './policies.js';
import { renameAll } from './rename.js';
import { repeatLockedChecks, rowChecksOf } from './row-checks.js';
import { prepareShadows } from './shadows/prepare.js';
import { swapShadows } from './shadows/swap.js';
import { tryOnlineParts } from './trials.js';
import { unmanagedDependents } from './unmanaged-dependents.js';
import { createViews, dropViews } from './views.js';

/** Everything up to `renameAll` goes by the old names, and everything after it by the new. */
export function plan(planning: Planning, objectSteps: PlanContext['objectSteps'], placement?: Placement): Plan {
  const { transition } = planning;
  const dependents = unmanagedDependents(planning);
  const checks = rowChecksOf(planning);
  const [labels, types] = [addLabels(planning), createAndAlterTypes(planning)];
  // Types wait for the drops and renames if they can, since one may take the name of a table.
  const [firstTypes, laterTypes] = planning.enumTypes.neededFirst ? [types, []] : [[], types];
  const [preparation, shadows] = [prepareShadows(planning), swapShadows(planning)];
  const prepares = preparation.length > 0;
  const steps = [
    ...requireVirtualColumns(planning).map((step) => (prepares ? { ...step, undo: [] } : step)),
    ...preparation,
    ...labels,
    ...shadows.awaitVacuum,
    ...(labels.length > 0 && !prepares ? repeatLockedChecks(checks) : []),
    ...prepareSchemas(transition),
    ...unscopeTenants(planning).map((sql) => ({ sql })),
    ...(objectSteps?.first ?? []),
    ...dependents.drop,
    ...dropViews(transition),
    ...shadows.lock,
    ...(prepares ? repeatLockedChecks(checks) : []),
    ...dropPolicies(planning),
    ...planning.tables.flatMap(keepComputedValues),
    ...firstTypes,
    ...moveValues(planning),
    ...dropObjects(planning, placement?.gather),
    ...shadows.swap,
    ...dropSequences(planning),
    ...renameAll(planning),
    ...laterTypes,
    ...createSequences(planning),
    ...planning.tables.flatMap((alter) => alterTableSteps(alter, planning)),
    ...dropTypes(planning),
    ...createTables(planning, placement?.spread),
    ...planning.tables.flatMap((alter) => addForeignKeys(alter, planning)),
    ...raiseGenerators(planning),
    ...createPolicies(planning),
    ...createViews(planning),
    ...dependents.restore,
    ...(objectSteps?.last ?? []),
    ...planning.tables.flatMap(tryOnlineParts),
    ...planning.tables.flatMap((alter) => finishOnline(alter, planning)),
    ...shadows.validate,
  ];
  // A small table is not to be locked while the rows of a large one are checked.
  return { checks: prepares ? checks.map(({ lock, ...check }) => check) : checks, steps: withHeldLocks(steps) };
}

function prepareSchemas({ created, altered, dropped, createdViews, droppedViews }: Transition): Step[] {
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
