import type { Dialect } from '../api/dialect.js';
import { normalize } from './introspect/normalize.js';
import { limits } from './limits.js';
import { Planning } from './plan/context.js';
import { plan } from './plan/index.js';
import { aggregate } from './sql/aggregates.js';
import { valuesOf } from './sql/cast.js';
import { isStandalone, script, splitStatements } from './sql/script.js';
import { session } from './sql/session-state.js';
import { syntaxOf } from './sql/syntax.js';
import { type Flavor, mariadbFlavor, mysqlFlavor } from './variant.js';

function dialectOf(flavor: Flavor): Dialect {
  const dialect: Dialect = {
    name: flavor.name,
    title: flavor.title,
    dbms: flavor.name,
    siblingDbms: flavor.name === 'mysql' ? 'mariadb' : 'mysql',
    sql: syntaxOf(flavor),
    values: valuesOf(flavor),
    views: { fullJoin: false, aggregate },
    transactionalDdl: false,
    tablesPerTransaction: Infinity,
    limits: (schema) => limits(schema, flavor),
    plan: (transition, context) => plan(new Planning(transition, context, dialect, flavor)),
    splitStatements,
    isStandalone,
    session,
    script,
    normalize: (table) => normalize(table, flavor),
  };
  return dialect;
}

export const mysql: Dialect = dialectOf(mysqlFlavor);
export const mariadb: Dialect = dialectOf(mariadbFlavor);
