import type { Schema } from '../../src/model/schema.js';
import type { LimitProblem, Variant } from '../api/dialect.js';
import type { Plan } from '../api/plan.js';
import type { Planning } from './plan/context.js';

/** A product that is PostgreSQL with additions, such as Citus. */
export interface PostgresVariant extends Variant {
  /** What it could not build although PostgreSQL could. */
  extraLimits?(schema: Schema): LimitProblem[];
  /** Adds to or changes PostgreSQL's plan. Throws a `HopeDbError` for a transition that the variant cannot make. */
  amendPlan?(plan: Plan, planning: Planning): Plan;
}
