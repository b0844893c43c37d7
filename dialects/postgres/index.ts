import type { Dialect } from '../api/dialect.js';
import { normalize } from './introspect/normalize.js';
import { limits } from './limits.js';
import { plan } from './plan/index.js';
import { viewSql } from './sql/aggregates.js';
import { values } from './sql/cast.js';
import { isStandalone, script, session, splitStatements } from './sql/script.js';
import { syntax } from './sql/syntax.js';

export const postgres: Dialect = {
  name: 'postgres',
  title: 'PostgreSQL',
  dbms: 'postgresql',
  sql: syntax,
  values,
  views: viewSql,
  transactionalDdl: true,
  // A new table takes a dozen locks, and by default the whole server has room for 6,400.
  tablesPerTransaction: 250,
  leavesInvalidIndexes: true,
  untimedStandaloneSteps: true,
  limits,
  plan: (transition, context) => plan(transition, context, postgres),
  splitStatements,
  isStandalone,
  session,
  script,
  normalize,
};
