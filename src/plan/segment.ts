import type { Catalog } from '../../dialects/api/catalog.js';
import type { Dialect, PlanContext } from '../../dialects/api/dialect.js';
import type { Plan } from '../../dialects/api/plan.js';
import { withDeclarations } from '../../dialects/shared/introspect/declared.js';
import { objectWork } from '../../dialects/shared/plan/sql-objects.js';
import { transitionOn } from '../diff/transition/on-engine.js';
import type { Segment } from '../diff/transition/segments.js';
import type { SchemaIndex, Transition } from '../diff/transition/transition.js';
import type { Table } from '../model/schema.js';
import { adoptedTransition } from './adoption/transition.js';
import { uncomputedValueChecks, unmanagedValueChecks } from './data-loss.js';
import { withFillSteps } from './fills/plan.js';
import { stepsOf } from './hand-written.js';

/**
 * One engine's row checks and steps for a segment. Throws a `HopeDbError` if the engine cannot make it.
 * `asFound` is the segment's transition for one database, under its names and with what it has to adopt.
 */
export function planSegment(segment: Segment, dialect: Dialect, context: PlanContext, asFound?: Transition): Plan {
  if (segment.kind !== 'transition') return { steps: stepsOf(segment, dialect), checks: [] };
  const transition = transitionOn(asFound ?? adoptedTransition(segment, dialect), dialect.dbms);
  const catalog =
    context.catalog && withDeclarations(context.catalog, tablesIn(context.catalog, transition.before), dialect.sql);
  const work = objectWork(transition, dialect);
  const { steps, checks } =
    work.objects.before.length + work.objects.after.length > 0
      ? dialect.objects.plan(work, transition, { ...context, catalog }, dialect.plan)
      : dialect.plan(transition, { ...context, catalog });
  const lostValues = [
    ...unmanagedValueChecks(transition, catalog, dialect),
    ...uncomputedValueChecks(segment, transition, dialect),
  ];
  return withFillSteps({ steps, checks: [...checks, ...lostValues] }, segment, transition, dialect, context);
}

/** A run's catalog has few of the Schema's tables. All are gone through only if one is not found by its usual spellings. */
function tablesIn({ tables }: Catalog, schema: SchemaIndex): Iterable<Table> {
  const found = tables.flatMap(
    ({ name }) => schema.table(name) ?? schema.table({ ...name, name: name.name.toUpperCase() }) ?? [],
  );
  return found.length === tables.length ? found : schema.tables();
}
