import type { RowCheck } from '../../../dialects/api/plan.js';
import type { Flavor } from '../../../dialects/liquibase/dbms-groups.js';
import { type Element, element, sqlElement } from '../../../dialects/liquibase/element.js';
import { dialectOf, guardSql, respell } from '../../../dialects/liquibase/group-sql.js';
import { planChanges } from '../../../dialects/liquibase/plan/index.js';
import { rowChecks } from '../../../dialects/shared/row-checks/index.js';
import type { ChangelogFile, ChangeSet } from '../../changelog/changelog.js';
import { sqlOf, undoOf } from '../../changelog/undo.js';
import type { Change } from '../../diff/change.js';
import type { Segment } from '../../diff/transition/segments.js';
import type { Diagnostic } from '../../errors.js';
import { runsOn } from '../../model/lookup.js';
import type { Dbms, HandWrittenSql } from '../../model/schema.js';
import { discardChecks } from '../../plan/data-loss.js';
import { type Action, guardOf, reasonOf, refusing, sqlOfAction } from '../migration.js';
import { orRefusal } from '../plan.js';
import { type SchemaCursor, undoable } from '../schema-cursor.js';
import type { Leg } from './change-set.js';
import { waiver } from './xml.js';

/** Engines that hope-db does not plan for get Liquibase's change types, behind the same row checks. */
export function flavoredLeg(
  file: ChangelogFile,
  traveller: SchemaCursor,
  flavor: Flavor,
): Leg & { readonly warnings: readonly Diagnostic[] } {
  const forward = traveller.forward(file);
  const up = orRefusal(() => forward.flatMap((segment) => elementsOf(segment, flavor, false)));
  const down = orRefusal(() => {
    const backward = traveller.backward(file.changeSets.map((changeSet) => undoing(changeSet, flavor)));
    return [...irreversible(file, flavor), ...backward.flatMap((segment) => elementsOf(segment, flavor, true))];
  });
  const message = 'refusal' in up && `${file.name} will fail on ${flavor.title}: ${reasonOf(up)}`;
  return {
    name: flavor.name,
    dbms: flavor.dbms,
    runInTransaction: true,
    up: 'refusal' in up ? [sqlElement(guardSql(refusing(up), flavor))] : up,
    down: 'refusal' in down ? [sqlElement(guardSql(refusing(down), flavor))] : down,
    warnings: message ? [{ severity: 'warning', message }] : [],
  };
}

function elementsOf(segment: Segment, flavor: Flavor, guardsData: boolean): Element[] {
  if (segment.kind !== 'transition') {
    const sql = sqlOf(segment);
    return sql ? handWritten(sql, flavor) : [];
  }
  const { transition } = segment;
  const dialect = dialectOf(flavor);
  const changes = planChanges(transition, flavor);
  const respelled = (check: RowCheck): RowCheck => ({ ...check, sql: respell(check.sql, flavor) });
  const guards: Action[] = [
    ...rowChecks(transition, dialect).map((check) => guardSql(guardOf(respelled(check)), flavor)),
    ...(guardsData ? discardChecks(transition, dialect) : []).map((check) => ({ waivable: guardOf(respelled(check)) })),
  ];
  const spelled = guards.map((action) => sqlOfAction(action, { guard: (guard) => guardSql(guard, flavor) }, waiver));
  return [...spelled.map(sqlElement), ...changes];
}

function handWritten(sql: HandWrittenSql, flavor: Flavor): Element[] {
  const dbms = flavor.dbms.filter((name) => runsOn(sql, name));
  const attributes = { dbms: dbms.join(','), splitStatements: !sql.unsplit, stripComments: false };
  return sql.statements
    .filter((text) => dbms.length > 0 && text.trim())
    .map((text) => element('sql', attributes, text));
}

/** One undoing for all of a flavor's engines, whose rollback SQL runs only on those that ran SQL. */
function undoing(changeSet: ChangeSet, flavor: Flavor): Change[] {
  const ran = flavor.dbms.filter((dbms) => ranSql(changeSet, dbms) || !changeSet.changes.some(sqlOf));
  const rollback = (changeSet.rollback ?? [])
    .map((sql) => ({ ...sql, negative: undefined, dbms: ran.filter((dbms) => runsOn(sql, dbms)) }))
    .filter(({ dbms }) => dbms.length > 0);
  return undoOf({ ...changeSet, rollback }, ran[0] ?? flavor.dbms[0]);
}

function ranSql({ changes }: ChangeSet, dbms: Dbms): boolean {
  return changes.map(sqlOf).some((sql) => sql && runsOn(sql, dbms));
}

/** Stops the engines that ran SQL which has no rollback. */
function irreversible(file: ChangelogFile, flavor: Flavor): Element[] {
  return flavor.dbms.flatMap((dbms) => {
    const changeSets = undoable(file, dbms);
    const undone = orRefusal(() => changeSets.map((changeSet) => undoOf(changeSet, dbms)));
    if (!('refusal' in undone)) return [];
    const statements = [guardSql(refusing(undone), flavor)];
    return handWritten({ statements, dbms: [dbms], unsplit: true }, flavor);
  });
}
