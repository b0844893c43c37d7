import { dependenciesFirst } from '../../../../src/diff/dependency-order.js';
import { closureOf, isBoundTo, namesInTable, uses } from '../../../../src/diff/objects/order.js';
import type { Transition } from '../../../../src/diff/transition/transition.js';
import type { SqlObject, Table } from '../../../../src/model/schema.js';
import { isAmong, isView, mentionsOf, statementOf } from '../../../../src/model/sql-object.js';
import { type Names, namesInSql } from '../../../../src/sql/mentions.js';
import { quotedBodyOf } from '../../../../src/sql/routine.js';
import type { Step } from '../../../api/plan.js';
import type { ObjectWork } from '../../../api/sql-objects.js';
import { newTables, oldTables } from '../../../shared/plan/context.js';
import { namesRelation, wordFor } from '../../../shared/plan/sql-objects.js';
import { ownerOf } from './statements.js';

/** Where the objects go among the steps for the tables. */
interface Placement {
  /** Made before the tables change, because those need them. */
  readonly early: readonly SqlObject[];
  readonly late: readonly SqlObject[];
  /** Those of `late` that one table needs, although they need another. */
  readonly between: readonly SqlObject[];
  /** The server reads a body when it creates a routine. These are ahead of what they name, and are read at the end. */
  readonly unchecked: readonly SqlObject[];
  /** Old objects that cannot be dropped until the tables have changed. */
  readonly lingering: ReadonlySet<SqlObject>;
}

export function placementOf(work: ObjectWork, transition: Transition): Placement {
  const arriving = work.arriving.map(({ object }) => object);
  const needed = neededBy(newTables(transition), work.objects.after);
  const isTied = (object: SqlObject): boolean =>
    statementOf(object).kind !== 'sequence' && namesChanged(mentionsOf(object).bound, transition);
  const tied = closureOf(arriving.filter(isTied), arriving, (found, candidate) => isBoundTo(candidate, found));
  const early = arriving.filter((object) => (needed.has(object) || ownerOf(object)) && !tied.has(object));
  const late = arriving.filter((object) => !early.includes(object));

  const isAhead = (object: SqlObject, at: number, order: readonly SqlObject[]): boolean =>
    order.slice(at + 1).some((later) => uses(object, later)) ||
    (needed.has(object) && namesChanged(mentionsOf(object).names, transition));
  const unchecked = [...early, ...late].filter(isAhead).filter((object) => quotedBodyOf(statementOf(object)));

  const lingering = neededBy(oldTables(transition), work.objects.before);
  for (const { object, replaces } of work.arriving) if (replaces && needed.has(object)) lingering.delete(replaces);
  return { early, late, between: late.filter((object) => needed.has(object)), unchecked, lingering };
}

/** The extensions, what the tables name, and what that uses in turn. */
function neededBy(tables: readonly Table[], all: readonly SqlObject[]): Set<SqlObject> {
  const isNamed = (object: SqlObject): boolean =>
    statementOf(object).kind === 'extension' || tables.some((table) => isAmong(object, namesInTable(table)));
  return closureOf(all.filter(isNamed), all, (found, other) => (isView(other) ? isBoundTo : uses)(found, other));
}

/** Whether SQL names a table, view or enum type that is not yet as the transition leaves it. */
function namesChanged(names: Names, transition: Transition): boolean {
  const tables = newTables(transition);
  return (
    [...tables, ...transition.createdViews.map(({ view }) => view)].some(({ name }) => namesRelation(names, name)) ||
    tables.some(({ columns }) =>
      columns.some(({ enum: it }) => it?.native !== undefined && names.all.has(wordFor(it.native))),
    )
  );
}

/** Each new table after those that its functions are bound to. */
export function withTablesInOrder(transition: Transition, between: readonly SqlObject[]): Transition {
  if (between.length === 0) return transition;
  const tables = transition.created.map((created) => ({ name: created.table.name, created }));
  const ordered = dependenciesFirst(tables, ({ created: { table } }) => {
    const bound = [...neededBy([table], between)].map((object) => mentionsOf(object).bound);
    return tables.map(({ name }) => name).filter((name) => bound.some((names) => namesRelation(names, name)));
  });
  return { ...transition, created: ordered.map(({ created }) => created) };
}

/** What needs one table and is needed by another is made just before the first step that names it. */
export function movedUp(
  steps: readonly Step[],
  between: readonly SqlObject[],
  create: (object: SqlObject) => Step[],
): Step[] {
  if (between.length === 0) return [...steps];
  const moved = steps.flatMap((step) => {
    const names = step.subject && namesInSql(step.sql, 'postgres');
    const wanted = closureOf(
      between.filter((object) => names && isAmong(object, names)),
      between,
      uses,
    );
    return [...between.filter((object) => wanted.has(object)).flatMap(create), step];
  });
  return [...new Set(moved)];
}
