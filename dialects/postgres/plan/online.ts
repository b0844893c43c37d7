import { withDigest } from '../../../src/model/naming.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Index, ObjectName, Table } from '../../../src/model/schema.js';
import type { Cost, Step } from '../../api/plan.js';
import { fillsNulls } from '../../shared/sql/new-value.js';
import { alterTable, createIndex, dropConstraint, isConstraint } from '../sql/ddl.js';
import { inSchemaOf, primaryKeyName } from '../sql/names.js';
import { block, fold, qualify, qualifyStored, quote, quoteStored, text } from '../sql/syntax.js';
import { becomingNotNull, setNotNull } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive } from './cost.js';
import { renamedPrimaryKey, replacedIndexName } from './rename.js';
import { canBatch, updateStep } from './update-rows.js';

const notNullCheck = temporaryName('notNull');
const onlineScan: Cost = { work: 'scan', blocks: 'nothing' };

/** The slow work on an online table. Each slow step is outside a transaction, and the others lock only briefly. */
export function finishOnline(alter: AlterPlan, planning: Planning): Step[] {
  if (!alter.online) return [];
  const { after } = alter;
  return [
    ...updateInBatches(alter, planning),
    ...setNotNullOnline(alter, planning),
    ...alter.indexesToBuild.flatMap((index) => [buildIndex(after, index), ...attachUniqueKey(after, index)]),
    ...replacePrimaryKey(alter, planning),
    ...dropReplacedIndexes(alter, planning),
    ...alter.foreignKeysToAdd.map((key) => validate(after.name, fold(key.name))),
  ];
}

function updateInBatches(alter: AlterPlan, planning: Planning): Step[] {
  const updated = alter.changes.filter((change) => change.values === 'updated');
  if (updated.length === 0 || !canBatch(alter)) return [];
  const step = updateStep(alter, updated, planning);
  const key = alter.before.primaryKey.flatMap(
    (name) => alter.changes.find(({ before }) => before.name === name)?.after.name ?? [],
  );
  const batches = { table: alter.after.name, key, sql: step.sql };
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
    ...alterSteps(name, [dropConstraint(notNullCheck)], exclusive()),
  ];
}

function validate(table: ObjectName, constraint: string): Step {
  const sql = alterTable(table, [`VALIDATE CONSTRAINT ${quoteStored(constraint)}`]);
  return { sql, subject: table, standalone: true, cost: onlineScan };
}

function buildIndex(table: Table, index: Index): Step {
  const name = qualifyStored(inSchemaOf(table.name, fold(index.name)));
  const found = `pg_index WHERE indexrelid = to_regclass(${text(name)}) AND indrelid = to_regclass(${text(qualify(table.name))})`;
  return {
    sql: createIndex(table, index, true),
    subject: table.name,
    standalone: true,
    doneIf: `SELECT 1 FROM ${found} AND indisvalid`,
    // DROP INDEX CONCURRENTLY cannot be conditional, and would take someone else's index of that name.
    cleanUp: block(
      `IF EXISTS (SELECT FROM ${found} AND NOT indisvalid) THEN SET LOCAL lock_timeout = '500ms'; DROP INDEX ${name}; END IF`,
    ),
    cost: onlineScan,
  };
}

function attachUniqueKey({ name }: Table, index: Index): Step[] {
  if (!isConstraint(index)) return [];
  return alterSteps(name, [`ADD CONSTRAINT ${quote(index.name)} UNIQUE USING INDEX ${quote(index.name)}`], exclusive());
}

function replacePrimaryKey(alter: AlterPlan, planning: Planning): Step[] {
  const { before, after } = alter;
  if (!alter.primaryKeyChanged) return [];
  const drop = before.primaryKey.length > 0 ? [dropConstraint(renamedPrimaryKey(alter, planning))] : [];
  if (after.primaryKey.length === 0) return alterSteps(after.name, drop, exclusive());

  const name = primaryKeyName(after.name);
  const temporary = withDigest(temporaryName('replacement'), name);
  const index: Index = { name: temporary, kind: 'uniqueIndex', columns: after.primaryKey };
  const attach = `ADD CONSTRAINT ${quoteStored(name)} PRIMARY KEY USING INDEX ${quote(index.name)}`;
  return [buildIndex(after, index), ...alterSteps(after.name, [...drop, attach], exclusive())];
}

function dropReplacedIndexes({ after: { name: table }, indexesToDropLast }: AlterPlan, planning: Planning): Step[] {
  return indexesToDropLast.flatMap((index): Step[] => {
    const name = replacedIndexName(index.name, planning);
    if (index.constraint) return alterSteps(table, [dropConstraint(name)], exclusive());
    const sql = `DROP INDEX CONCURRENTLY IF EXISTS ${qualifyStored(inSchemaOf(table, name))}`;
    return [{ sql, subject: table, standalone: true, cost: { work: 'instant', blocks: 'nothing' } }];
  });
}
