import type { Dialect } from '../api/dialect.js';
import { perhapsCitus, withCitus, withoutCitus } from './citus/index.js';
import { normalize } from './introspect/normalize.js';
import { derivedNames, limits } from './limits.js';
import { Planning } from './plan/context.js';
import { fills } from './plan/fills.js';
import { plan } from './plan/index.js';
import { objects } from './plan/sql-objects/index.js';
import { viewSql } from './sql/aggregates.js';
import { values } from './sql/cast.js';
import { operandsOf } from './sql/operands.js';
import { isStandalone, script, splitStatements } from './sql/script.js';
import { session } from './sql/session-state.js';
import { syntax } from './sql/syntax.js';
import type { PostgresVariant } from './variant.js';

export function createDialect(hooksAndFacts: PostgresVariant): Dialect {
  const { needsOneTransaction, placeTables, amendPlan, amendFills, amendScript, inDefaultCollation, ...variant } =
    hooksAndFacts;
  const dialect: Dialect = {
    ...variant,
    sql: syntax,
    values,
    operands: operandsOf(inDefaultCollation),
    fills: amendFills?.(fills) ?? fills,
    views: viewSql,
    transactionalDdl: true,
    // A new table takes a dozen locks, and by default the whole server has room for 6,400.
    tablesPerTransaction: 250,
    leavesInvalidIndexes: true,
    untimedStandaloneSteps: true,
    limits,
    derivedNames,
    rowEstimate: {
      explain: (query) => `EXPLAIN ${query}`,
      read: (row) => Number(/ rows=(\d+) width=\d+\)$/.exec(String(row['QUERY PLAN']))?.[1]),
    },
    plan(transition, context) {
      const online = context.online && !needsOneTransaction?.(transition);
      const planning = new Planning(transition, { ...context, online }, dialect);
      const planned = plan(planning, context.objectSteps, placeTables?.(planning));
      return amendPlan ? amendPlan(planned, planning) : planned;
    },
    splitStatements,
    isStandalone,
    session,
    objects,
    script: (statements) => script(amendScript?.(statements) ?? statements),
    normalize,
  };
  return dialect;
}

/** For SQL that is written with no database at hand. A connection has one of the other two. */
export const postgres = createDialect(perhapsCitus);
export const plainPostgres = createDialect(withoutCitus);
export const citus = createDialect(withCitus);
