import type { Dialect } from '../api/dialect.js';
import { splitStatements } from '../../src/sql/split.js';
import { lexicon } from './sql/lexicon.js';
import { limits } from './limits.js';
import { plan } from './plan/index.js';
import { isStandalone, script, session } from './sql/script.js';
import { asStored } from './introspect/normalize.js';
import { syntax } from './sql/syntax.js';
import { values } from './sql/cast.js';
import { views } from './sql/aggregates.js';

export const sqlite: Dialect = {
  name: 'sqlite',
  title: 'SQLite',
  dbms: 'sqlite',
  sql: syntax,
  values,
  views,
  transactionalDdl: true,
  tablesPerTransaction: Infinity,
  limits,
  plan: (transition, context) => plan(transition, context, sqlite),
  splitStatements: (sql) => splitStatements(sql, lexicon),
  isStandalone,
  session,
  script,
  asStored,
};
