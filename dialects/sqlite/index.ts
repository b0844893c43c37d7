import { splitStatements } from '../../src/sql/split.js';
import type { Dialect } from '../api/dialect.js';
import { normalize } from './introspect/normalize.js';
import { limits } from './limits.js';
import { staleDefinitions } from './option-limits.js';
import { Planning } from './plan/context.js';
import { fills } from './plan/fills.js';
import { plan } from './plan/index.js';
import { objects } from './plan/sql-objects.js';
import { views } from './sql/aggregates.js';
import { values } from './sql/cast.js';
import { lexicon } from './sql/lexicon.js';
import { operands } from './sql/operands.js';
import { isStandalone, script } from './sql/script.js';
import { session } from './sql/session-state.js';
import { syntax } from './sql/syntax.js';
import { unreadableViews } from './unreadable-views.js';

export const sqlite: Dialect = {
  name: 'sqlite',
  title: 'SQLite',
  dbms: 'sqlite',
  sql: syntax,
  values,
  operands,
  fills,
  views,
  transactionalDdl: true,
  hasOneWriter: true,
  tablesPerTransaction: Infinity,
  untimedStandaloneSteps: true,
  limits,
  unreadableViews,
  staleDefinitions,
  plan: (transition, context) => plan(new Planning(transition, context, sqlite)),
  splitStatements: (sql) => splitStatements(sql, lexicon),
  isStandalone,
  session,
  objects,
  script,
  normalize,
};
