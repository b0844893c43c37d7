import type { Dialect, PlanContext } from '../../dialects/api/dialect.js';
import type { Plan } from '../../dialects/api/plan.js';
import type { Segment } from '../diff/transition/segments.js';
import { unmanagedValueChecks } from './data-loss.js';
import { stepsOf } from './hand-written.js';

/** One engine's row checks and steps for a segment. Throws a `HopeDbError` if the engine cannot make it. */
export function planSegment(segment: Segment, dialect: Dialect, context: PlanContext): Plan {
  if (segment.kind !== 'transition') return { steps: stepsOf(segment, dialect), checks: [] };
  const { steps, checks } = dialect.plan(segment.transition, context);
  return { steps, checks: [...checks, ...unmanagedValueChecks(segment.transition, context.catalog, dialect)] };
}
