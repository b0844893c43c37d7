import type { Guard } from '../../../dialects/api/export.js';
import type { RowCheck } from '../../../dialects/api/plan.js';
import type { DbmsGroup } from '../../../dialects/liquibase/dbms-groups.js';
import { type Element, element, sqlElement } from '../../../dialects/liquibase/element.js';
import { adaptSql, dialectOf, guardSql } from '../../../dialects/liquibase/group-sql.js';
import { planChanges } from '../../../dialects/liquibase/plan/index.js';
import { transitionFor, unsupportedOn } from '../../../dialects/liquibase/plan/unsupported.js';
import { rowChecks } from '../../../dialects/shared/row-checks/index.js';
import type { ChangelogFile, ChangeSet } from '../../changelog/changelog.js';
import { sqlOf, undoOf } from '../../changelog/undo.js';
import type { Change } from '../../diff/change.js';
import type { Segment } from '../../diff/transition/segments.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { runsOn } from '../../model/lookup.js';
import type { Dbms, HandWrittenSql } from '../../model/schema.js';
import { discardChecks } from '../../plan/data-loss.js';
import { fillsOf } from '../../plan/fills/plan.js';
import { withImplicitRollbacks } from '../../plan/implicit-rollback.js';
import { misreadSql } from '../../plan/misread-sql.js';
import { guardOf, overridable, reasonOf, refusing } from '../migration.js';
import { orRefusal } from '../plan.js';
import type { SchemaCursor } from '../schema-cursor.js';
import type { LiquibaseChangeSet } from './change-set.js';
import { destructiveOverride } from './xml.js';

/** Engines without a dialect get Liquibase's change types, after the same row checks. */
export function groupChangeSet(
  file: ChangelogFile,
  cursor: SchemaCursor,
  group: DbmsGroup,
): LiquibaseChangeSet & { readonly warnings: readonly Diagnostic[] } {
  const forward = cursor.forward(file);
  const up = orRefusal(() => {
    refuseMisread(file, 'changes', group);
    return elementsOfAll(forward, group, false);
  });
  const down = orRefusal(() => {
    refuseMisread(file, 'rollback', group);
    const backward = cursor.backward(file.changeSets.map((changeSet) => undoOnGroup(changeSet, group)));
    return [...irreversible(file, group), ...elementsOfAll(backward, group, true)];
  });
  const message = 'refusal' in up && `${file.name} will fail on ${group.title}: ${reasonOf(up)}`;
  return {
    name: group.name,
    dbms: group.dbms,
    runInTransaction: true,
    up: 'refusal' in up ? [sqlElement(guardSql(refusing(up), group))] : up,
    down: 'refusal' in down ? [sqlElement(guardSql(refusing(down), group))] : down,
    warnings: message ? [{ severity: 'warning', message }] : [],
  };
}

function elementsOfAll(segments: readonly Segment[], group: DbmsGroup, guardsData: boolean): Element[] {
  const own = segments.map((segment) =>
    segment.kind === 'transition' ? { ...segment, transition: transitionFor(group, segment.transition) } : segment,
  );
  const refusals = group.dbms.flatMap((dbms) => {
    const [reason] = own.flatMap((it) => (it.kind === 'transition' && unsupportedOn(dbms, it.transition)) || []);
    return reason ? failOn(dbms, { count: '1', message: [reason] }, group) : [];
  });
  return [...refusals, ...own.flatMap((segment) => elementsOf(segment, group, guardsData))];
}

function failOn(dbms: Dbms, guard: Guard, group: DbmsGroup): Element[] {
  return handWritten({ statements: [guardSql(guard, group)], dbms: [dbms], unsplit: true }, group);
}

/** These engines have only the standard's quotes and comments. */
function refuseMisread({ changeSets }: ChangelogFile, part: 'changes' | 'rollback', group: DbmsGroup): void {
  for (const dbms of group.dbms) {
    throwIfErrors(changeSets.flatMap((changeSet) => misreadSql(changeSet, part, { dbms, sql: { lexicon: {} } })));
  }
}

function elementsOf(segment: Segment, group: DbmsGroup, guardsData: boolean): Element[] {
  if (segment.kind !== 'transition') {
    const sql = sqlOf(segment);
    return sql ? handWritten(sql, group) : [];
  }
  const { transition } = segment;
  const dialect = dialectOf(group);
  const changes = planChanges(transition, group);
  const adapted = (check: RowCheck): Guard => guardOf({ ...check, sql: adaptSql(check.sql, group) });
  const dataLoss = guardsData ? discardChecks(transition, dialect) : [];
  const { fillings, checks } = fillsOf(segment, transition, dialect);
  const updates = fillings.map(({ table, column, value, where }) => {
    const update = `UPDATE ${dialect.sql.qualify(table.name)} SET ${dialect.sql.quote(column.name)} = ${value.stored}`;
    return sqlElement(adaptSql(`${update} WHERE ${where}`, group));
  });
  const filling = [...checks.map((check) => sqlElement(guardSql(adapted(check), group))), ...updates];
  const guards = [
    ...rowChecks(transition, dialect).map(adapted),
    ...dataLoss.map((check) => overridable(adapted(check), destructiveOverride)),
  ];
  return [...filling, ...guards.map((guard) => sqlElement(guardSql(guard, group))), ...changes];
}

function handWritten(sql: HandWrittenSql, group: DbmsGroup): Element[] {
  const dbms = group.dbms.filter((name) => runsOn(sql, name));
  const attributes = { dbms: dbms.join(','), splitStatements: !sql.unsplit, stripComments: false };
  return sql.statements
    .filter((text) => dbms.length > 0 && text.trim())
    .map((text) => element('sql', attributes, text));
}

/** The changes that undo a changeset on the whole group. Rollback SQL runs only on the engines that ran its SQL. */
function undoOnGroup(changeSet: ChangeSet, group: DbmsGroup): Change[] {
  const ran = group.dbms.filter((dbms) => ranSql(changeSet, dbms) || !changeSet.changes.some(sqlOf));
  const rollback = (changeSet.rollback ?? [])
    .map((sql) => ({ ...sql, negative: undefined, dbms: ran.filter((dbms) => runsOn(sql, dbms)) }))
    .filter(({ dbms }) => dbms.length > 0);
  return undoOf({ ...changeSet, rollback }, ran[0] ?? group.dbms[0]);
}

function ranSql({ changes }: ChangeSet, dbms: Dbms): boolean {
  return changes.map(sqlOf).some((sql) => sql && runsOn(sql, dbms));
}

/** Makes the rollback fail on the engines that ran hand-written SQL without a `rollback`. */
function irreversible(file: ChangelogFile, group: DbmsGroup): Element[] {
  return group.dbms.flatMap((dbms) => {
    const changeSets = withImplicitRollbacks(file.changeSets, dbms);
    const undone = orRefusal(() => changeSets.map((changeSet) => undoOf(changeSet, dbms)));
    return 'refusal' in undone ? failOn(dbms, refusing(undone), group) : [];
  });
}
