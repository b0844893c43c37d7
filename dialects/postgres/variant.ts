import type { Transition } from '../../src/diff/transition/transition.js';
import type { Dialect, Variant } from '../api/dialect.js';
import type { FillSql } from '../api/fills.js';
import type { Plan, Step } from '../api/plan.js';
import type { Planning } from './plan/context.js';
import type { InDefaultCollation } from './sql/operands.js';

/** PostgreSQL with additions, such as Citus. */
export interface PostgresVariant extends Variant, Pick<Dialect, 'distribute'> {
  /** Where `COLLATE "default"` is not enough. */
  readonly inDefaultCollation?: InDefaultCollation;
  /** Whether a transition must do without online steps. */
  needsOneTransaction?(transition: Transition): boolean;
  placeTables?(planning: Planning): Placement;
  /** Adds to or changes PostgreSQL's plan. Throws a `HopeDbError` for a transition that the variant cannot make. */
  amendPlan?(plan: Plan, planning: Planning): Plan;
  amendFills?(fills: FillSql): FillSql;
  /** Adds to a script what the variant's connection would send. */
  amendScript?(statements: readonly string[]): string[];
}

/** The steps that move tables between servers. */
export interface Placement {
  /** They run by the old names, once the foreign keys and tables that go are gone. */
  readonly gather: readonly Step[];
  /** They run once every table has its new shape, before any foreign key is added. */
  readonly spread: readonly Step[];
}
