import { type Element, sqlElement } from '../../../dialects/liquibase/element.js';
import { forJdbc } from '../../../dialects/liquibase/jdbc.js';
import { equivalentsOf } from '../../../dialects/liquibase/sql-to-changes.js';
import {
  type Action,
  type Engine,
  type RoundTrip,
  type Route,
  refusing,
  sqlOfAction,
  withTransactions,
} from '../migration.js';
import type { Leg } from './change-set.js';
import { waiver } from './xml.js';

/** An engine that hope-db plans for itself gets that plan, in Liquibase's words where they mean the same. */
export function plannedLeg({ engine, up, down }: RoundTrip): Leg {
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
  const spell = (action: Action): string => sqlOfAction(action, exportSupport, waiver);
  // What must precede a transaction cannot precede Liquibase's. The plan stops by itself if that leaves it unsafe.
  const statements = atomic
    ? route.stages.flatMap(({ actions }) => exportSupport.inTransaction(actions.map(spell)).inside)
    : withTransactions(route, exportSupport, spell);
  if (statements.length === 0) return [];
  const equivalents = equivalentsOf(route.transitions, dialect);
  return [...exportSupport.session, ...statements].flatMap(
    (sql) => equivalents.get(sql) ?? sqlElement(forJdbc(sql, dialect)),
  );
}
