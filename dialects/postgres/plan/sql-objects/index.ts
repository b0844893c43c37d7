import { isBoundTo } from '../../../../src/diff/objects/order.js';
import type { Transition } from '../../../../src/diff/transition/transition.js';
import type { SqlObject } from '../../../../src/model/schema.js';
import { isView, mentionsOf, statementOf } from '../../../../src/model/sql-object.js';
import { keptAsIs } from '../../../../src/model/stored-names.js';
import type { Catalog } from '../../../api/catalog.js';
import type { PlanContext } from '../../../api/dialect.js';
import type { Plan, Step } from '../../../api/plan.js';
import type { ObjectSql, ObjectWork, TablePlanner } from '../../../api/sql-objects.js';
import { createSql, isOn, namesRelation } from '../../../shared/plan/sql-objects.js';
import { surroundingsOf } from '../../../shared/plan/sql-objects-catalog.js';
import { detailsOf } from '../../introspect/details.js';
import { accessQuery, dataQuery, definitionQuery, referenceTo } from '../../introspect/sql-objects.js';
import { createSchema } from '../../sql/ddl.js';
import { fold, qualifyStored, syntax } from '../../sql/syntax.js';
import { exclusive, stepsOn } from '../cost.js';
import { restoreView } from '../unmanaged-dependents.js';
import { obstructs } from './obstructs.js';
import { movedUp, placementOf, withTablesInOrder } from './placement.js';
import { followFunctions, withoutTriggers } from './rows.js';
import { canReplace, createStatement, ownerOf, replaceStatements, schemaOf } from './statements.js';

export const objects: ObjectSql = {
  obstructs,
  pins: isBoundTo,
  canReplace,
  plan,
  definitionQuery,
  accessQuery,
  dataQuery,
};

/** Objects are dropped and made again in the transaction that changes the tables, so no session finds one missing. */
function plan(work: ObjectWork, transition: Transition, context: PlanContext, planTables: TablePlanner): Plan {
  const { catalog, readers, restore } = surroundingsOf(work, transition, context.catalog, syntax);
  const arriving = work.arriving.map(({ object }) => object);
  const replaced = work.arriving.flatMap(({ replaces }) => replaces ?? []);
  const inPlace = work.arriving.flatMap(({ object, replaces }) =>
    replaces && !work.leaving.includes(replaces) ? object : [],
  );
  const { early, late, between, unchecked, lingering } = placementOf(work, transition);

  const tables = arriving.length + work.leaving.length > 0 ? [...transition.before.tables()] : [];
  const stepsOf = (object: SqlObject, statements: readonly string[]): Step[] => {
    const table = statementOf(object).on && tables.find(({ name }) => isOn(object, name));
    return table ? stepsOn(table.name, statements, exclusive()) : statements.map((sql) => ({ sql }));
  };
  const drop = (object: SqlObject): Step[] => stepsOf(object, [`DROP ${referenceTo(object, 'IF EXISTS ')}`]);
  const creations = new Map(
    work.arriving.map(({ object, replaces }) => {
      const made =
        replaces && inPlace.includes(object)
          ? replaceStatements({ before: replaces, after: object })
          : [createStatement(object), ...(replaces ? restore(replaces) : [])];
      const statements = unchecked.includes(object)
        ? ['SET check_function_bodies = off', ...made, 'RESET check_function_bodies']
        : made;
      return [object, stepsOf(object, statements)];
    }),
  );
  const create = (object: SqlObject): Step[] => creations.get(object) ?? [];

  const first = [
    ...[...new Set(arriving.flatMap((object) => schemaOf(object) ?? []))].map((name) => ({
      sql: createSchema(keptAsIs(name, fold)),
    })),
    ...readers.toReversed().map(({ name }) => ({ sql: `DROP VIEW ${qualifyStored(name)}` })),
    ...work.leaving.filter((object) => !lingering.has(object)).flatMap(drop),
    ...early.flatMap(create),
  ];
  const made = [
    ...work.leaving.filter((object) => lingering.has(object) && replaced.includes(object)).flatMap(drop),
    ...late.flatMap(create),
    ...unchecked.map((object) => ({ sql: createSql(object, 'CREATE OR REPLACE') })),
    ...arriving.filter(ownerOf).map((object) => ({ sql: `ALTER ${referenceTo(object)} ${ownerOf(object)}` })),
    ...readers.flatMap(restoreView),
  ];
  const edited = work.arriving.flatMap(({ object, replaces }) =>
    replaces && replaces.sql !== object.sql ? object : [],
  );
  const last = [...made, ...followFunctions(edited, work.objects.after, transition)];

  // An online change of the primary key drops the old one last, when a view would lean on it again.
  const rekeys = transition.altered.some(
    ({ primaryKeyChanged, after }) =>
      primaryKeyChanged && arriving.some((view) => isView(view) && namesRelation(mentionsOf(view).names, after.name)),
  );
  const { checks, steps } = planTables(withTablesInOrder(transition, between), {
    ...context,
    online: context.online && !rekeys,
    catalog: catalog && withoutDependents(catalog, work.leaving),
    objectSteps: { first, last },
  });
  const staying = work.objects.before.filter((object) => !work.leaving.includes(object));
  const complete = steps.findLastIndex(({ sql }) => sql === made.at(-1)?.sql);
  return {
    checks,
    steps: [
      ...movedUp(
        steps.map((step, at) => withoutTriggers(step, at > complete && complete >= 0 ? work.objects.after : staying)),
        between,
        create,
      ),
      ...work.leaving.filter((object) => lingering.has(object) && !replaced.includes(object)).flatMap(drop),
    ],
  };
}

/** The server lists a rule or routine that uses a column as "function total()" or "rule log on table book". */
function withoutDependents(catalog: Catalog, leaving: readonly SqlObject[]): Catalog {
  const names = new Set(leaving.map((object) => statementOf(object).name.name));
  const isLeaving = (description: string): boolean =>
    names.has(/^\S+ (?:[^\s(]+\.)?("[^"]+"|[^\s(]+)/.exec(description)?.[1]?.replaceAll('"', '') ?? '');
  const tables = catalog.tables.map((table) => {
    const columnDependents = detailsOf(table).columnDependents?.filter(
      ({ kind, name }) => kind !== 'blocking' || !isLeaving(name),
    );
    return columnDependents ? { ...table, options: { ...table.options, columnDependents } } : table;
  });
  return { ...catalog, tables };
}
