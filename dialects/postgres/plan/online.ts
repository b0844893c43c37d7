import { withDigest } from '../../../src/model/naming.js';
import type { Index, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { fillsNulls } from '../../shared/sql/new-value.js';
import { alterTable, createIndex, isConstraint } from '../sql/ddl.js';
import { beside, primaryKeyName } from '../sql/names.js';
import { block, fold, qualify, qualifyStored, quote, quoteStored, text } from '../sql/syntax.js';
import { becomingNotNull, setNotNull } from './alter.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive } from './cost.js';
import { dropConstraint } from './drop.js';
import { renamedPrimaryKey, retiredName } from './rename.js';
import { canBatch, updateStep } from './update-rows.js';

const notNullCheck = 'hope_db_not_null';

/** The slow work on an online table. Each slow step stands alone, and those between them hold a lock for an instant. */
export function finishOnline(work: TableWork, planning: Planning): Step[] {
  if (!work.online) return [];
  const { after } = work;
  return [
    ...updateInBatches(work, planning),
    ...forbidNulls(work, planning),
    ...work.indexesToBuild.flatMap((index) => [buildIndex(after, index), ...attachUniqueKey(after, index)]),
    ...replacePrimaryKey(work, planning),
    ...retireIndexes(work, planning),
    ...work.foreignKeysToAdd.map((key) => validate(after.name, fold(key.name))),
  ];
}

function updateInBatches(work: TableWork, planning: Planning): Step[] {
  const updated = work.changes.filter((change) => change.values === 'updated');
  if (updated.length === 0 || !canBatch(work)) return [];
  const step = updateStep(work, updated, planning);
  const key = work.before.primaryKey.flatMap(
    (name) => work.changes.find(({ before }) => before.name === name)?.after.name ?? [],
  );
  const batches = { table: work.after.name, key, sql: step.sql };
  return [{ ...step, standalone: true, batches, cost: { work: 'rewrite', blocks: 'nothing' } }];
}

/** SET NOT NULL skips its scan when a valid CHECK proves the same. */
function forbidNulls(work: TableWork, planning: Planning): Step[] {
  const { name } = work.after;
  const columns = becomingNotNull(work);
  if (columns.length === 0) return [];
  const condition = columns.map(({ after }) => `${quote(after.name)} IS NOT NULL`).join(' AND ');
  // Writers may have added NULLs behind the batches. The enums are left out, since those must be rewritten only once.
  const stragglers = columns
    .filter((change) => canBatch(work) && fillsNulls(change))
    .map((change) => ({ ...change, before: { ...change.after, nullable: true } }));
  const fillAgain = (): Step => ({
    ...updateStep(work, stragglers, planning),
    standalone: true,
    cost: { work: 'scan', blocks: 'nothing' },
  });
  return [
    ...alterSteps(name, [`ADD CONSTRAINT ${quoteStored(notNullCheck)} CHECK (${condition}) NOT VALID`], exclusive()),
    ...(stragglers.length > 0 ? [fillAgain()] : []),
    validate(name, notNullCheck),
    ...alterSteps(name, columns.map(setNotNull), exclusive()),
    ...alterSteps(name, [dropConstraint(notNullCheck)], exclusive()),
  ];
}

function validate(table: ObjectName, constraint: string): Step {
  const sql = alterTable(table, [`VALIDATE CONSTRAINT ${quoteStored(constraint)}`]);
  return { sql, subject: table, standalone: true, cost: { work: 'scan', blocks: 'nothing' } };
}

function buildIndex(table: Table, index: Index): Step {
  const name = qualifyStored(beside(table.name, fold(index.name)));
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
    cost: { work: 'scan', blocks: 'nothing' },
  };
}

function attachUniqueKey({ name }: Table, index: Index): Step[] {
  if (!isConstraint(index)) return [];
  return alterSteps(name, [`ADD CONSTRAINT ${quote(index.name)} UNIQUE USING INDEX ${quote(index.name)}`], exclusive());
}

function replacePrimaryKey(work: TableWork, planning: Planning): Step[] {
  const { before, after } = work;
  if (!work.primaryKeyChanged) return [];
  const drop = before.primaryKey.length > 0 ? [dropConstraint(renamedPrimaryKey(work, planning))] : [];
  if (after.primaryKey.length === 0) return alterSteps(after.name, drop, exclusive());

  const name = primaryKeyName(after.name);
  const index: Index = { name: withDigest('hope_db_new', name), kind: 'uniqueIndex', columns: after.primaryKey };
  const attach = `ADD CONSTRAINT ${quoteStored(name)} PRIMARY KEY USING INDEX ${quote(index.name)}`;
  return [buildIndex(after, index), ...alterSteps(after.name, [...drop, attach], exclusive())];
}

function retireIndexes({ after: { name: table }, indexesToRetire }: TableWork, planning: Planning): Step[] {
  return indexesToRetire.flatMap((index): Step[] => {
    const name = retiredName(index.name, planning);
    if (index.constraint) return alterSteps(table, [dropConstraint(name)], exclusive());
    const sql = `DROP INDEX CONCURRENTLY IF EXISTS ${qualifyStored(beside(table, name))}`;
    return [{ sql, subject: table, standalone: true, cost: { work: 'instant', blocks: 'nothing' } }];
  });
}
