import { type Element, sqlElement } from '../../../dialects/liquibase/element.js';
import { forJdbc } from '../../../dialects/liquibase/jdbc.js';
import { changesBySql } from '../../../dialects/liquibase/sql-to-changes.js';
import {
  type Action,
  type Engine,
  type RoundTrip,
  type Route,
  refusing,
  sqlOfAction,
  withTransactions,
} from '../migration.js';
import type { LiquibaseChangeSet } from './change-set.js';
import { waiver } from './xml.js';

/** An engine with a dialect gets that dialect's plan, with Liquibase's change types where they do the same. */
export function engineChangeSet({ engine, up, down }: RoundTrip): LiquibaseChangeSet {
  const { dialect } = engine;
  const atomic = dialect.transactionalDdl && [up, down].every(isOneTransaction);
  return {
    name: dialect.dbms,
    dbms: [dialect.dbms],
    runInTransaction: atomic,
    up: elementsOf(up, engine, atomic),
    down: elementsOf(down, engine, atomic),
  };
}

function isOneTransaction(route: Route): boolean {
  return 'refusal' in route || route.stages.every(({ transaction }, at) => transaction && at === 0);
}

function elementsOf(route: Route, { dialect, exportSupport }: Engine, atomic: boolean): Element[] {
  if ('refusal' in route) return [sqlElement(exportSupport.guard(refusing(route)))];
  const toSql = (action: Action): string => sqlOfAction(action, exportSupport, waiver);
  // Liquibase opens the transaction, so the statements that belong before BEGIN are left out. Those inside it fail
  // if that makes the migration unsafe.
  const statements = atomic
    ? route.stages.flatMap(({ actions }) => exportSupport.inTransaction(actions.map(toSql)).inside)
    : withTransactions(route, exportSupport, toSql);
  if (statements.length === 0) return [];
  const changes = changesBySql(route.transitions, dialect);
  return [...exportSupport.session, ...statements].flatMap(
    (sql) => changes.get(sql) ?? sqlElement(forJdbc(sql, dialect)),
  );
}
