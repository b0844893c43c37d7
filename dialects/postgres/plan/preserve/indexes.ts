import type { Diagnostic } from '../../../../src/errors.js';
import { displayName } from '../../../../src/model/lookup.js';
import type { ForeignKey, Index, ObjectName } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { refusal } from '../../../shared/plan/unmanaged-dependents.js';
import type { IndexSettings } from '../../introspect/details.js';
import { alterTable, commentSql, isConstraint } from '../../sql/ddl.js';
import { inSchemaOf, keyNameOf } from '../../sql/names.js';
import { fold, qualify, qualifyStored, quote, quoteStored } from '../../sql/syntax.js';
import { type AlterPlan, storedForeignKeys } from '../alter-plan.js';
import { retypedColumns } from '../columns.js';
import type { Planning } from '../context.js';
import { exclusive, stepsOn } from '../cost.js';

/** An index that the plan builds, or the new primary key. */
export type NewIndex = Index | 'primaryKey';

/** What users had set on the index that a new one replaces. */
export function inheritedSettings(alter: AlterPlan, index: NewIndex, planning: Planning): IndexSettings | undefined {
  const { before, details, indexes } = alter;
  if (!details.indexSettings) return undefined;
  const old = index === 'primaryKey' ? undefined : predecessorOf(alter, index, indexes);
  const names =
    index === 'primaryKey'
      ? [planning.storedPrimaryKey(before)]
      : ((old && planning.catalog?.indexes(before, old)) ?? []).map(({ name }) => name);
  const found = details.indexSettings.filter(({ name, partOf }) => partOf === undefined && names.includes(name));
  const settings = found.find(({ replicaIdentity }) => replicaIdentity) ?? found[0];
  // Each method has its own storage parameters.
  const keepsMethod = index === 'primaryKey' || index.using === old?.using;
  return keepsMethod || !settings ? settings : { ...settings, storageParameters: undefined };
}

export function newIndexes({ indexesToBuild, primaryKeyChanged, after }: AlterPlan): NewIndex[] {
  return [...indexesToBuild, ...(primaryKeyChanged && after.primaryKey.length > 0 ? ['primaryKey' as const] : [])];
}

/** The stored names of the indexes that the plan drops by name. */
export function droppedIndexes(alter: AlterPlan, planning: Planning): string[] {
  const { before, primaryKeyChanged, indexesToDrop, indexesToDropLast } = alter;
  return [
    ...[...indexesToDrop, ...indexesToDropLast].map(({ name }) => name),
    ...(primaryKeyChanged && before.primaryKey.length > 0 ? [planning.storedPrimaryKey(before)] : []),
  ];
}

/** Gives a new index the inherited settings that its CREATE could not state. */
export function restoreIndex(alter: AlterPlan, index: NewIndex, planning: Planning): Step[] {
  const settings = inheritedSettings(alter, index, planning);
  if (!settings) return [];
  const table = alter.after.name;
  const name = index === 'primaryKey' ? keyNameOf(alter.after) : fold(index.name);
  const { locking, comments } = indexSettingsSql(table, name, index === 'primaryKey' || isConstraint(index), settings);
  return [...stepsOn(table, locking, exclusive()), ...stepsOn(table, comments)];
}

/** `name` is the index's, as stored. */
export function indexSettingsSql(
  table: ObjectName,
  name: string,
  constraint: boolean,
  settings: IndexSettings,
): Record<'locking' | 'comments', string[]> {
  const comment = constraint ? settings.comment : (settings.comment ?? settings.constraintComment);
  const actions = [
    ...(settings.replicaIdentity ? [`REPLICA IDENTITY USING INDEX ${quoteStored(name)}`] : []),
    ...(settings.clustered ? [`CLUSTER ON ${quoteStored(name)}`] : []),
  ];
  return {
    locking: actions.length > 0 ? [alterTable(table, actions)] : [],
    comments: [
      ...commentSql(`INDEX ${qualifyStored(inSchemaOf(table, name))}`, undefined, comment),
      ...(constraint
        ? commentSql(`CONSTRAINT ${quoteStored(name)} ON ${qualify(table)}`, undefined, settings.constraintComment)
        : []),
    ],
  };
}

export function restoreForeignKey(alter: AlterPlan, key: ForeignKey, { catalog }: Planning): Step[] {
  const { before, after, details, foreignKeys } = alter;
  const old = details.foreignKeyComments && predecessorOf(alter, key, foreignKeys);
  const names = old ? storedForeignKeys(before, old, catalog) : [];
  const comment = details.foreignKeyComments?.find(({ name }) => names.includes(name))?.comment;
  return stepsOn(after.name, commentSql(`CONSTRAINT ${quote(key.name)} ON ${qualify(after.name)}`, undefined, comment));
}

/** Settings that a replacement cannot be given. */
export function indexProblems(alter: AlterPlan, planning: Planning): Diagnostic[] {
  const { before, details } = alter;
  if (!details.indexSettings) return [];
  const table = displayName(before.name);
  const [dropped, retyped] = [droppedIndexes(alter, planning), retypedColumns(alter)];
  const builds = newIndexes(alter);

  const onPartitions = details.indexSettings.flatMap(({ name, partOf, columns, replicaIdentity }) => {
    if (partOf === undefined) return [];
    const lost = dropped.includes(partOf)
      ? replicaIdentity || builds.length > 0
      : columns.some((column) => retyped.includes(column));
    if (!lost) return [];
    return replicaIdentity
      ? refusal(
          `the index ${name} is the replica identity of a partition of ${table}, and would not survive this change`,
          'give that partition REPLICA IDENTITY FULL before this change, and choose an index again afterwards',
        )
      : refusal(
          `the index ${name}, on a partition of ${table}, has settings of its own that this change would lose`,
          `give it those of ${partOf}, with no comment and no CLUSTER, and set its own again afterwards`,
        );
  });
  const ofNew = builds.flatMap((index) => {
    const settings = inheritedSettings(alter, index, planning);
    if (settings?.unusualKey) {
      return refusal(
        `the primary key ${settings.name} of ${table} is DEFERRABLE or has INCLUDE columns, and its replacement would not`,
        'make it a plain primary key before this change, and give the new one those clauses afterwards',
      );
    }
    if (!settings?.clustered || index === 'primaryKey' || !(index.amongLive || index.where)) return [];
    return refusal(
      `${table} is clustered on ${settings.name}, and cannot be on the partial index that replaces it`,
      `run ALTER TABLE ${qualify(before.name)} SET WITHOUT CLUSTER before this change`,
    );
  });
  return [...onPartitions, ...ofNew];
}

/**
 * The dropped part that a new one stands for: that of the same name, else that on the same columns, else the only one
 * that shares a column with it. The differ knows a changed index only as one dropped and one added.
 */
function predecessorOf<Part extends Index | ForeignKey>(
  { changes }: AlterPlan,
  part: Part,
  edits: { added: readonly Part[]; dropped: readonly Part[]; kept: readonly { before: Part; after: Part }[] },
): Part | undefined {
  const kept = edits.kept.find(({ after }) => after === part);
  if (kept) return kept.before;
  const renamed = ({ columns }: Part) =>
    columns.map((name) => changes.find(({ before }) => before.name === name)?.after.name);
  const isPlain = (any: Index | ForeignKey): boolean => 'kind' in any && any.kind === 'index';
  const tests: ((old: Part, added: Part) => boolean)[] = [
    (old, added) => old.name === added.name,
    (old, added) => `${renamed(old)}` === `${added.columns}`,
    (old, added) => isPlain(old) === isPlain(added) && added.columns.some((name) => renamed(old).includes(name)),
  ];
  const pairs = new Map<Part, Part>();
  for (const matches of tests) {
    const olds = edits.dropped.filter((old) => ![...pairs.values()].includes(old));
    const news = edits.added.filter((added) => !pairs.has(added));
    for (const added of news) {
      const [old, ...others] = olds.filter((candidate) => matches(candidate, added));
      if (old && others.length === 0 && news.filter((rival) => matches(old, rival)).length === 1) pairs.set(added, old);
    }
  }
  return pairs.get(part);
}
