// A partitioned table cannot build an index concurrently, nor, before PostgreSQL 18, take a foreign key NOT VALID. So
// each partition gets its own first. The plain statement on the whole table then attaches those, and builds only for a
// partition that was added meanwhile. Every step allows for a partition that has been dropped or detached meanwhile.

import type { Diagnostic } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import { withDigest } from '../../../src/model/naming.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Index, ObjectName } from '../../../src/model/schema.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { refusal } from '../../shared/plan/unmanaged-dependents.js';
import { block, fold, qualify, qualifyStored, quote, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';

export interface Partition {
  /** As stored. */
  readonly name: ObjectName;
  /** An SQL condition: it is still a partition of the table. */
  readonly isAttached: string;
}

/** The partitions that can have indexes and keys, or nothing for a table that is not partitioned. */
export function partitionsOf({ details, after }: AlterPlan): Partition[] | undefined {
  return details.partitioning?.leaves
    .filter(({ foreign }) => !foreign)
    .map(({ schema, name }) => ({
      name: { schema, name },
      isAttached:
        `EXISTS (SELECT FROM pg_partition_ancestors(to_regclass(${text(qualifyStored({ schema, name }))})) ` +
        `WHERE relid = to_regclass(${text(qualify(after.name))}))`,
    }));
}

export function whileAttached({ isAttached }: Partition, statement: string): string {
  return block(`IF ${isAttached} THEN ${statement}; END IF`);
}

/** On PostgreSQL 18, a partition that was given its primary key first keeps NOT NULL when the whole table drops it. */
export function dropNotNullOnPartitions(alter: AlterPlan): string[] {
  const actions = alter.changes
    .filter(({ from, to }) => from.notNull && !to.notNull)
    .map(({ after }) => `ALTER COLUMN ${quote(after.name)} DROP NOT NULL`);
  if (actions.length === 0) return [];
  return (partitionsOf(alter) ?? []).map((partition) =>
    whileAttached(partition, `ALTER TABLE ${qualifyStored(partition.name)} ${actions.join(', ')}`),
  );
}

/** The stored name of a partition's share of an index. It differs from that of any index which this one replaces. */
export function partitionIndexName({ before }: AlterPlan, { name }: Partition, index: Index): string {
  const identity = JSON.stringify([name, index, before.primaryKey, before.indexes]);
  return withDigest(`${name.name}_${fold(index.name)}`, identity);
}

/** What the server would refuse only once the partitions have their indexes, or with no word of what to do. */
export function partitionProblems(alter: AlterPlan): Diagnostic[] {
  const { before, after, details, changes, columns } = alter;
  if (!details.partitioning) return [];
  const { key, leaves } = details.partitioning;
  const table = displayName(before.name);
  const changed = [
    ...changes.flatMap((change) => (change.retyped ? change.before : [])),
    ...columns.dropped,
    ...columns.movedOut,
  ].filter(({ name }) => key.includes(fold(name)));

  const uniques = [
    ...alter.indexesToBuild
      .filter(({ kind }) => kind !== 'index')
      .map((index) => ({ columns: keysOf(index).flatMap(({ column }) => column ?? []) })),
    ...(alter.primaryKeyChanged && after.primaryKey.length > 0 ? [{ columns: after.primaryKey }] : []),
  ];
  const unenforceable = uniques.flatMap((unique) => {
    const subject = `the key (${unique.columns.join(', ')}) cannot be unique across the partitions of ${table}`;
    if (key.includes(null) || leaves.some(({ foreign }) => foreign)) {
      const cause = key.includes(null) ? 'it is partitioned by an expression' : 'one of them is a foreign table';
      return refusal(`${subject}: ${cause}`, thenRewrite('declare a plain index instead'));
    }
    const missing = changes
      .filter((change) => key.includes(fold(change.before.name)) && !unique.columns.includes(change.after.name))
      .map((change) => change.after.name)
      .join(', ');
    return missing ? refusal(`${subject}: it lacks ${missing}`, thenRewrite(`add ${missing} to the key`)) : [];
  });
  return [
    ...changed.map(({ name }) =>
      refusal(
        `${table} is partitioned by ${name}, which PostgreSQL can neither drop nor give another type`,
        thenRewrite('leave the column as it is, or copy the rows to a new table'),
      ),
    ),
    ...unenforceable,
  ];
}
