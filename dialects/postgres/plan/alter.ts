import type { NothingLeft } from '../../../src/model/exhaustive.js';
import type { Cost, Step } from '../../api/plan.js';
import { shapeOf } from '../sql/column-shape.js';
import * as ddl from '../sql/ddl.js';
import { qualify, quote } from '../sql/syntax.js';
import { becomingNotNull, columnActions, newChecks, setNotNull } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';
import { addChecks } from './checks/steps.js';
import { changesCollation, retypesAny, withoutShadowed } from './columns.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { dropNotNullOnPartitions } from './partitions.js';
import { declaresRescan, rescanned } from './preserve/column-dependents.js';
import { restoreMoved, restoreRetyped } from './preserve/columns.js';
import { inheritedSettings, type NewIndex, newIndexes, restoreIndex } from './preserve/indexes.js';
import { withReplicaIdentity } from './preserve/replication.js';
import { restoreSequences } from './preserve/sequences.js';
import { alterSerials } from './serials.js';
import { canBatch, updateStep } from './update-rows.js';

/** All that may rewrite a table is one ALTER TABLE. What is slow on an online table is left to `finishOnline`. */
export function alterTableSteps(alter: AlterPlan, planning: Planning): Step[] {
  const { before, after, columns, changes } = alter;
  // `planAlters` has planned the parts of the table, and `createPolicies` deals with `rowLevelSecurity`.
  const { name, comment, columns: _, primaryKey, indexes: __, foreignKeys, rowLevelSecurity, ...inCodeOnly } = after;
  const { primaryKeyName, checks, entity, secondary, scripts, collation, distribution, ...rest } = inCodeOnly;
  rest satisfies NothingLeft;

  // A computed column follows those that it reads.
  const added = columns.added.toSorted((a, b) => Number(a.computed !== undefined) - Number(b.computed !== undefined));
  const actions = [
    ...changes.flatMap((change) => columnActions(alter, change, planning)),
    ...added.map((column) => `ADD COLUMN ${ddl.columnSql(name, column)}`),
  ];
  const update = changes.filter((change) => change.values === 'updated');
  const constraints = alter.online ? [] : constraintActions(alter, planning);
  // Constraints must wait for an UPDATE. Without one they are checked in the same pass as everything else.
  const [early, late] = update.length > 0 ? [[], constraints] : [constraints, []];
  const identities = changes
    .filter(({ from, to }) => to.identity && !from.identity && !from.serial)
    .map((change) => `ALTER COLUMN ${quote(change.after.name)} ADD ${ddl.identitySql(name, change.after)}`);
  const indexes = alter.online ? [] : alter.indexesToBuild.filter((index) => !ddl.isConstraint(index));
  const inPlace = withoutShadowed(alter);

  return [
    ...alterSteps(name, [...actions, ...early], exclusive(costOf(inPlace, early.length > 0))).map((step) =>
      withCause(step, inPlace),
    ),
    ...stepsOn(name, [...dropNotNullOnPartitions(alter), ...restoreRetyped(alter)]),
    ...alter.remade.flatMap((pair) =>
      stepsOn(name, restoreMoved(name, pair.after.name, { ...pair, source: before }, planning)),
    ),
    ...(alter.online ? addChecks(alter, 'first') : []),
    ...(update.length > 0 && !canBatch(alter)
      ? withReplicaIdentity(
          { ...updateStep(alter, update, planning), cost: { work: 'rewrite', blocks: 'writes' } },
          alter,
          planning,
        )
      : []),
    ...alterSteps(name, late, exclusive('scan')),
    ...alterSteps(name, identities, exclusive()),
    ...alterSerials(alter, planning),
    ...restoreSequences(alter, planning),
    ...indexes.flatMap((index) => {
      const sql = ddl.createIndex(after, index, { storage: inheritedSettings(alter, index, planning) });
      return stepsOn(name, [sql], { work: 'scan', blocks: 'writes' });
    }),
    ...(alter.online ? [] : newIndexes(alter).flatMap((index) => restoreIndex(alter, index, planning))),
    ...stepsOn(name, [
      ...ddl.commentSql(`TABLE ${qualify(name)}`, before.comment, comment),
      ...changes.flatMap((change) => ddl.columnCommentSql(name, change.before, change.after)),
      ...columns.added.flatMap((column) => ddl.columnCommentSql(name, undefined, column)),
    ]),
  ];
}

/** A dry run shows the statement, and nothing else in it says that it is slow. */
function withCause(step: Step, alter: AlterPlan): Step {
  const { rewrites, blocksBecause } = alter;
  const headed = (cause: string): string =>
    `-- Blocks reads and writes while it ${cause.replace(/\p{Cc}/gu, ' ')}\n${step.sql}`;
  if (blocksBecause) return { ...step, blocksBecause, sql: headed(`rewrites the table, because ${blocksBecause}`) };
  const names = rewrites ? '' : rescanned(alter).join(', ');
  return names ? { ...step, sql: headed(`scans the table for: ${names}`) } : step;
}

function constraintActions(alter: AlterPlan, planning: Planning): string[] {
  const storage = (index: NewIndex): string => ddl.storageSql('key', inheritedSettings(alter, index, planning));
  return [
    ...becomingNotNull(alter).map(setNotNull),
    ...(alter.primaryKeyChanged && alter.after.primaryKey.length > 0
      ? [`ADD ${ddl.primaryKeySql(alter.after)}${storage('primaryKey')}`]
      : []),
    ...alter.indexesToBuild.filter(ddl.isConstraint).map((index) => `ADD ${ddl.uniqueKeySql(index)}${storage(index)}`),
    ...alter.checksToAdd.map((check) => `ADD ${ddl.checkSql(check)}`),
  ];
}

function costOf(alter: AlterPlan, addsConstraints: boolean): Cost['work'] {
  if (alter.rewrites) return 'rewrite';
  const scans =
    addsConstraints ||
    rescanned(alter).length > 0 ||
    declaresRescan(alter) ||
    alter.changes.some((change) =>
      change.retyped ? changesCollation(change) || change.to.checks.length > 0 : newChecks(change).length > 0,
    ) ||
    // The server keeps a plain index through a widening, but builds a partial one again.
    alter.before.indexes.some((index) => index.amongLive && !index.keys && retypesAny(alter, index.columns)) ||
    alter.columns.added.some(({ computed, nullable }) => computed && !nullable) ||
    alter.columns.added
      .map((column) => shapeOf(column, alter.after.name))
      .some(({ checks, others }) => checks.length + others.length > 0);
  return scans ? 'scan' : 'instant';
}
