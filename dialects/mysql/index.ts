import { splitStatements } from '../../src/sql/split.js';
import type { Dialect } from '../api/dialect.js';
import { normalize } from './introspect/normalize.js';
import { limits } from './limits.js';
import { Planning } from './plan/context.js';
import { fillsOf } from './plan/fills.js';
import { plan } from './plan/index.js';
import { idleSequenceWarnings, sequenceWarnings } from './plan/keys/sequences.js';
import { objectSqlOf } from './plan/sql-objects/index.js';
import { trials } from './plan/trials.js';
import { waysAround } from './plan/ways-around.js';
import { onServer, type Server, type ServerVariant } from './server.js';
import { aggregate } from './sql/aggregates.js';
import { valuesOf } from './sql/cast.js';
import { lexicon } from './sql/lexicon.js';
import { operandsOf } from './sql/operands.js';
import { isStandalone, script } from './sql/script.js';
import { session } from './sql/session-state.js';
import { syntaxOf } from './sql/syntax.js';
import { type MysqlVariant, mariadbVariant, mysqlVariant } from './variant.js';

const dialects = new WeakMap<ServerVariant, Dialect>();

/** Gives the same Dialect whenever it is given the same variant, on servers that do not differ for it. */
export function createDialect(product: MysqlVariant, server?: Server): Dialect {
  const variant = onServer(product, server);
  const dialect: Dialect = dialects.get(variant) ?? {
    name: variant.name,
    title: variant.title,
    dbms: variant.dbms,
    siblingDbms: variant.siblingDbms,
    sql: syntaxOf(variant),
    values: valuesOf(variant),
    operands: operandsOf(variant),
    fills: fillsOf(syntaxOf(variant)),
    views: { fullJoin: false, aggregate },
    transactionalDdl: false,
    tablesPerTransaction: Infinity,
    rowEstimate: { explain: (query) => `EXPLAIN FORMAT=TRADITIONAL ${query}`, read: ({ rows }) => Number(rows) },
    limits: (schema) => limits(schema, variant),
    plan: (transition, context) => plan(new Planning(transition, context, dialect, variant)),
    trials: (transition, work, catalog) => trials(transition, work, variant, catalog),
    waysAround: (table, planned, transition) => waysAround(table, planned, transition, variant),
    splitStatements: (sql) => splitStatements(sql, lexicon),
    isStandalone,
    session,
    objects: objectSqlOf(variant),
    script,
    normalize(table, actual) {
      // A key that is declared with a sequence may be built as AUTO_INCREMENT: see plan/keys/sequences.ts.
      const autoIncrements = actual?.columns.some(({ generated }) => generated?.strategy === 'identity');
      return normalize(table, autoIncrements ? { ...variant, hasSequences: false } : variant, actual);
    },
    warningsAbout: sequenceWarnings,
    warningsAboutSql: variant.hasSequences ? idleSequenceWarnings : undefined,
  };
  dialects.set(variant, dialect);
  return dialect;
}

export const mysql: Dialect = createDialect(mysqlVariant);
export const mariadb: Dialect = createDialect(mariadbVariant);
