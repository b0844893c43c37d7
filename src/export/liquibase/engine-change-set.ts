import { type Element, sqlElement } from '../../../dialects/liquibase/element.js';
import { forJdbc } from '../../../dialects/liquibase/jdbc.js';
import { changesBySql } from '../../../dialects/liquibase/sql-to-changes.js';
import {
  type ExportAction,
  type ExportEngine,
  type PlanOrRefusal,
  refusing,
  sqlOfAction,
  type UpAndDownPlans,
  withTransactions,
} from '../migration.js';
import type { LiquibaseChangeSet } from './change-set.js';
import { destructiveOverride } from './xml.js';

/** An engine with a dialect gets that dialect's plan, with Liquibase's change types where they do the same. */
export function engineChangeSet({ engine, up, down }: UpAndDownPlans): LiquibaseChangeSet {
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

function isOneTransaction(plan: PlanOrRefusal): boolean {
  return 'refusal' in plan || plan.groups.every(({ transaction }, at) => transaction && at === 0);
}

function elementsOf(plan: PlanOrRefusal, { dialect, exportSupport }: ExportEngine, atomic: boolean): Element[] {
  if ('refusal' in plan) return [sqlElement(exportSupport.guard(refusing(plan)))];
  const toSql = (action: ExportAction): string => sqlOfAction(action, exportSupport, destructiveOverride);
  // Liquibase opens the transaction, so the statements that belong before BEGIN are left out. Those inside it fail
  // if that makes the migration unsafe.
  const statements = atomic
    ? plan.groups.flatMap(({ actions }) => exportSupport.inTransaction(actions.map(toSql)).inside)
    : withTransactions(plan, exportSupport, toSql);
  if (statements.length === 0) return [];
  const changes = changesBySql(plan.transitions, dialect);
  return [...exportSupport.session, ...statements].flatMap(
    (sql) => changes.get(sql) ?? sqlElement(forJdbc(sql, dialect)),
  );
}
