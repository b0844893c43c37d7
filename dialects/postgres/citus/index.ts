import type { PostgresVariant } from '../variant.js';
import { inDefaultCollation } from './operands.js';
import { distributeExisting, movesRows, placeTables } from './placement.js';
import { guardsFor, throwRefusals } from './refusals.js';
import { adaptChecks } from './row-checks.js';
import { inCitusTransactions } from './session.js';
import { adaptSteps } from './steps.js';
import { amendFills } from './updates.js';

const base = { name: 'postgres', title: 'PostgreSQL', dbms: 'postgresql' } as const;

/** For a database that does not have the extension. Distributed tables get their keys, and nothing more. */
export const withoutCitus: PostgresVariant = base;

/** For SQL that is written with no database at hand. It looks for the extension when it runs. */
export const perhapsCitus: PostgresVariant = {
  ...base,
  needsOneTransaction: movesRows,
  placeTables,
  inDefaultCollation,
  amendFills,
  amendPlan: ({ checks, steps }, planning) => ({
    checks: adaptChecks(checks, planning),
    steps: [...guardsFor(planning), ...adaptSteps(steps, planning)],
  }),
};

export const withCitus: PostgresVariant = {
  ...perhapsCitus,
  amendPlan({ checks, steps }, planning) {
    throwRefusals(planning);
    return { checks: adaptChecks(checks, planning), steps: adaptSteps(steps, planning) };
  },
  amendScript: inCitusTransactions,
  distribute: distributeExisting,
};
