import { withDigest } from '../../../src/model/naming.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ForeignKey, Index, ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { fillsNulls } from '../../shared/sql/new-value.js';
import * as ddl from '../sql/ddl.js';
import { inSchemaOf, keyNameOf } from '../sql/names.js';
import { block, fold, foldName, qualifyStored, quote, quoteStored, text } from '../sql/syntax.js';
import { becomingNotNull, setNotNull } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';
import { addChecks } from './checks/steps.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, lockingTargets, onlineScan, stepsOn } from './cost.js';
import { type Partition, partitionIndexName, partitionsOf, whileAttached } from './partitions.js';
import { inheritedSettings, restoreForeignKey, restoreIndex } from './preserve/indexes.js';
import { renamedPrimaryKey, replacedIndexName } from './rename.js';
import { canBatch, updateBatches, updateStep } from './update-rows.js';

const notNullCheck = temporaryName('notNull');

/** The slow work on an online table. Each slow step is outside a transaction, and the others lock only briefly. */
export function finishOnline(alter: AlterPlan, planning: Planning): Step[] {
  if (!alter.online) return [];
  return [
    ...updateInBatches(alter, planning),
    ...addChecks(alter, 'last'),
    ...setNotNullOnline(alter, planning),
    ...alter.checksToAdd.map(({ name }) => validate(alter.after.name, fold(name))),
    ...alter.indexesToBuild.flatMap((index) => [
      ...addIndex(alter, index, planning),
      ...restoreIndex(alter, index, planning),
    ]),
    ...replacePrimaryKey(alter, planning),
    ...dropReplacedIndexes(alter, planning),
    ...alter.foreignKeysToAdd.flatMap((key) => validateForeignKey(alter, key, planning)),
  ];
}

function updateInBatches(alter: AlterPlan, planning: Planning): Step[] {
  const updated = alter.changes.filter((change) => change.values === 'updated');
  if (updated.length === 0 || !canBatch(alter)) return [];
  const [step, batches] = [updateStep(alter, updated, planning), updateBatches(alter, updated, planning)];
  return [{ ...step, standalone: true, batches, cost: { work: 'rewrite', blocks: 'nothing' } }];
}

/** SET NOT NULL skips its scan when a valid CHECK proves the same. */
function setNotNullOnline(alter: AlterPlan, planning: Planning): Step[] {
  const { name } = alter.after;
  const columns = becomingNotNull(alter);
  if (columns.length === 0) return [];
  const condition = columns.map(({ after }) => `${quote(after.name)} IS NOT NULL`).join(' AND ');
  // Writers may have put NULLs in rows that the batches had passed. Enum values must not be rewritten a second time.
  const refilled = columns
    .filter((change) => canBatch(alter) && fillsNulls(change))
    .map((change) => ({ ...change, before: { ...change.after, nullable: true } }));
  const fillAgain = (): Step => ({ ...updateStep(alter, refilled, planning), standalone: true, cost: onlineScan });
  return [
    ...alterSteps(name, [`ADD CONSTRAINT ${quoteStored(notNullCheck)} CHECK (${condition}) NOT VALID`], exclusive()),
    ...(refilled.length > 0 ? [fillAgain()] : []),
    validate(name, notNullCheck),
    ...alterSteps(name, columns.map(setNotNull), exclusive()),
    ...alterSteps(name, [ddl.dropConstraint(notNullCheck)], exclusive()),
  ];
}

export function validate(table: ObjectName, constraint: string, partition?: Partition): Step {
  const stored = qualifyStored(partition?.name ?? foldName(table));
  const sql = `ALTER TABLE ${stored} VALIDATE CONSTRAINT ${quoteStored(constraint)}`;
  return {
    sql: partition ? whileAttached(partition, sql) : sql,
    subject: table,
    standalone: true,
    doneIf: `SELECT 1 FROM pg_constraint WHERE conrelid = to_regclass(${text(stored)}) AND conname = ${text(constraint)} AND convalidated`,
    activity: 'validating the rows of',
    cost: onlineScan,
  };
}

function validateForeignKey(alter: AlterPlan, key: ForeignKey, planning: Planning): Step[] {
  const { name } = alter.after;
  const partitions = partitionsOf(alter);
  if (!partitions) return [validate(name, fold(key.name))];
  const attach = alterSteps(name, [`ADD ${ddl.foreignKeySql(key)}`], exclusive());
  return [
    ...partitions.map((partition) => validate(name, fold(key.name), partition)),
    ...lockingTargets(attach, [key.target], 'readsAndWrites'),
    ...restoreForeignKey(alter, key, planning),
  ];
}

function buildIndex(alter: AlterPlan, index: Index, storage?: ddl.IndexStorage, partition?: Partition): Step {
  const { after } = alter;
  const on = partition
    ? { table: partition.name, index: partitionIndexName(alter, partition, index) }
    : { table: foldName(after.name), index: fold(index.name) };
  const step = concurrentBuild(ddl.createIndex(after, index, { concurrently: true, storage, on }), after.name, on);
  return partition ? { ...step, skipIf: `SELECT 1 WHERE NOT ${partition.isAttached}` } : step;
}

/** The step for a CREATE INDEX CONCURRENTLY. The names in `on` are as stored. */
export function concurrentBuild(sql: string, subject: ObjectName, on: { table: ObjectName; index: string }): Step {
  const name = qualifyStored({ ...on.table, name: on.index });
  const found = `pg_index WHERE indexrelid = to_regclass(${text(name)}) AND indrelid = to_regclass(${text(qualifyStored(on.table))})`;
  return {
    sql,
    subject,
    standalone: true,
    activity: 'building an index on',
    doneIf: `SELECT 1 FROM ${found} AND indisvalid`,
    // DROP INDEX CONCURRENTLY cannot be conditional, and would take someone else's index of that name.
    cleanUp: block(
      `IF EXISTS (SELECT FROM ${found} AND NOT indisvalid) THEN SET LOCAL lock_timeout = '500ms'; DROP INDEX ${name}; END IF`,
    ),
    cost: onlineScan,
  };
}

function addIndex(alter: AlterPlan, index: Index, planning: Planning): Step[] {
  const { after } = alter;
  const storage = inheritedSettings(alter, index, planning);
  const key = ddl.isConstraint(index) ? 'UNIQUE' : undefined;
  const partitions = partitionsOf(alter);
  if (!partitions) {
    const attach = `ADD CONSTRAINT ${quote(index.name)} UNIQUE USING INDEX ${quote(index.name)}`;
    return [buildIndex(alter, index, storage), ...alterSteps(after.name, key ? [attach] : [], exclusive())];
  }
  const whole = key
    ? ddl.alterTable(after.name, [`ADD ${ddl.uniqueKeySql(index)}${ddl.storageSql('key', storage)}`])
    : ddl.createIndex(after, index, { storage });
  return [
    ...partitions.map((partition) => buildIndex(alter, index, storage, partition)),
    ...attachPartitions(alter, index, key, whole),
  ];
}

/** Runs `whole`, which attaches the partitions' indexes. It takes one for a key only if that is a key already. */
function attachPartitions(alter: AlterPlan, index: Index, key: string | undefined, whole: string): Step[] {
  const shares = (partitionsOf(alter) ?? []).map((partition) => {
    const stored = partitionIndexName(alter, partition, index);
    const [name, table] = [quoteStored(stored), qualifyStored(partition.name)];
    const qualified = qualifyStored({ ...partition.name, name: stored });
    const drop = key ? `ALTER TABLE ${table} DROP CONSTRAINT ${name}` : `DROP INDEX ${qualified}`;
    const isLoose = `EXISTS (SELECT FROM pg_class WHERE oid = to_regclass(${text(qualified)}) AND NOT relispartition)`;
    return {
      makeKey: key
        ? [whileAttached(partition, `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${key} USING INDEX ${name}`)]
        : [],
      // The server prefers an equal index that the partition already had.
      dropSpare: whileAttached(partition, `IF ${isLoose} THEN ${drop}; END IF`),
    };
  });
  const statements = [...shares.flatMap(({ makeKey }) => makeKey), whole, ...shares.map(({ dropSpare }) => dropSpare)];
  return stepsOn(alter.after.name, statements, exclusive());
}

function replacePrimaryKey(alter: AlterPlan, planning: Planning): Step[] {
  const { before, after } = alter;
  if (!alter.primaryKeyChanged) return [];
  const drop = before.primaryKey.length > 0 ? [ddl.dropConstraint(renamedPrimaryKey(alter, planning))] : [];
  if (after.primaryKey.length === 0) return alterSteps(after.name, drop, exclusive());

  const name = keyNameOf(after);
  const storage = inheritedSettings(alter, 'primaryKey', planning);
  const restore = restoreIndex(alter, 'primaryKey', planning);
  const partitions = partitionsOf(alter);
  if (partitions) {
    const index: Index = { name: 'pkey', kind: 'uniqueIndex', columns: after.primaryKey };
    const whole = ddl.alterTable(after.name, [`ADD ${ddl.primaryKeySql(after)}${ddl.storageSql('key', storage)}`]);
    return [
      ...partitions.map((partition) => buildIndex(alter, index, storage, partition)),
      ...alterSteps(after.name, drop, exclusive()),
      ...attachPartitions(alter, index, 'PRIMARY KEY', whole),
      ...restore,
    ];
  }
  const temporary = withDigest(temporaryName('replacement'), name);
  const index: Index = { name: temporary, kind: 'uniqueIndex', columns: after.primaryKey };
  const attach = `ADD CONSTRAINT ${quoteStored(name)} PRIMARY KEY USING INDEX ${quote(index.name)}`;
  return [buildIndex(alter, index, storage), ...alterSteps(after.name, [...drop, attach], exclusive()), ...restore];
}

function dropReplacedIndexes(
  { after: { name: table }, indexesToDropLast, details }: AlterPlan,
  planning: Planning,
): Step[] {
  return indexesToDropLast.flatMap((index): Step[] => {
    const name = replacedIndexName(index.name, planning);
    if (index.constraint) return alterSteps(table, [ddl.dropConstraint(name)], exclusive());
    const qualified = qualifyStored(inSchemaOf(table, name));
    if (details.partitioning) return stepsOn(table, [`DROP INDEX IF EXISTS ${qualified}`], exclusive());
    const sql = `DROP INDEX CONCURRENTLY IF EXISTS ${qualified}`;
    return [{ sql, subject: table, standalone: true, cost: { work: 'instant', blocks: 'nothing' } }];
  });
}
