import type { Dialect } from '../api/dialect.js';
import { viewSql } from './sql/aggregates.js';
import { limits } from './limits.js';
import { plan } from './plan/index.js';
import { isStandalone, script, session, splitStatements } from './sql/script.js';
import { asStored } from './introspect/normalize.js';
import { syntax } from './sql/syntax.js';
import { values } from './sql/cast.js';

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
  limits,
  plan: (transition, context) => plan(transition, context, postgres),
  splitStatements,
  isStandalone,
  session,
  script,
  asStored,
};
