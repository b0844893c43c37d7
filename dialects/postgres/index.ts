import type { Dialect } from '../api/dialect.js';
import { normalize } from './introspect/normalize.js';
import { limits } from './limits.js';
import { Planning } from './plan/context.js';
import { fills } from './plan/fills.js';
import { plan } from './plan/index.js';
import { objects } from './plan/sql-objects/index.js';
import { viewSql } from './sql/aggregates.js';
import { values } from './sql/cast.js';
import { operands } from './sql/operands.js';
import { isStandalone, script, splitStatements } from './sql/script.js';
import { session } from './sql/session-state.js';
import { syntax } from './sql/syntax.js';
import type { PostgresVariant } from './variant.js';

export function createDialect({ extraLimits, amendPlan, ...variant }: PostgresVariant): Dialect {
  const dialect: Dialect = {
    ...variant,
    sql: syntax,
    values,
    operands,
    fills,
    views: viewSql,
    transactionalDdl: true,
    // A new table takes a dozen locks, and by default the whole server has room for 6,400.
    tablesPerTransaction: 250,
    leavesInvalidIndexes: true,
    untimedStandaloneSteps: true,
    limits: (schema) => [...limits(schema), ...(extraLimits?.(schema) ?? [])],
    plan(transition, context) {
      const planning = new Planning(transition, context, dialect);
      const planned = plan(planning, context.objectSteps);
      return amendPlan ? amendPlan(planned, planning) : planned;
    },
    splitStatements,
    isStandalone,
    session,
    objects,
    script,
    normalize,
  };
  return dialect;
}

export const postgres = createDialect({ name: 'postgres', title: 'PostgreSQL', dbms: 'postgresql' });
