import type { Diagnostic } from '../../../../src/errors.js';
import { displayName } from '../../../../src/model/lookup.js';
import { keyColumnsOf } from '../../../../src/model/parts.js';
import type { Step } from '../../../api/plan.js';
import { refusal } from '../../../shared/plan/unmanaged-dependents.js';
import { detailsOf, type IndexSettings } from '../../introspect/details.js';
import { columnsNamedIn } from '../../sql/mentions.js';
import { fold, qualify } from '../../sql/syntax.js';
import { type AlterPlan, identityIndexOf } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { alterSteps, exclusive } from '../cost.js';
import { droppedIndexes, inheritedSettings, newIndexes } from './indexes.js';

/** Changes after which every UPDATE and DELETE of a published table would fail, or its subscribers miss a column. */
export function replicationProblems(planning: Planning): Diagnostic[] {
  return [...planning.tables.flatMap((alter) => identityProblems(alter, planning)), ...unpublishedMoves(planning)];
}

/** An UPDATE that runs between the drop of the replica identity and the build of its successor needs a stand-in. */
export function withReplicaIdentity(update: Step, alter: AlterPlan, planning: Planning): Step[] {
  const { after, details, primaryKeyChanged, online } = alter;
  const published = details.publications?.filter(({ needsIdentity }) => needsIdentity) ?? [];
  const byKey = primaryKeyChanged && published.some(({ byPrimaryKey }) => byPrimaryKey);
  if (online || published.length === 0 || !(byKey || lostIdentityIndex(alter, planning))) return [update];
  const set = (identity: string): Step[] => alterSteps(after.name, [`REPLICA IDENTITY ${identity}`], exclusive());
  return [...set('FULL'), update, ...set('DEFAULT')];
}

function lostIdentityIndex(alter: AlterPlan, planning: Planning): IndexSettings | undefined {
  const index = identityIndexOf(alter.details);
  if (!index) return undefined;
  const leaving = [...alter.columns.dropped, ...alter.columns.movedOut].map(({ name }) => fold(name));
  const lost = droppedIndexes(alter, planning).includes(index.name) || leaving.some((c) => index.columns.includes(c));
  return lost ? index : undefined;
}

function identityProblems(alter: AlterPlan, planning: Planning): Diagnostic[] {
  const { before, after, details, primaryKeyChanged } = alter;
  const table = displayName(before.name);
  const partitions = details.partitioning ? ', and the same on each partition,' : '';
  const useFull = `run ALTER TABLE ${qualify(before.name)} REPLICA IDENTITY FULL${partitions} before this change`;

  const lost = lostIdentityIndex(alter, planning);
  if (lost) {
    const successor = newIndexes(alter).find((index) => inheritedSettings(alter, index, planning) === lost);
    if (successor === 'primaryKey') return uncovered(alter, after.primaryKey);
    const required = (name: string): boolean =>
      after.primaryKey.includes(name) || after.columns.some((column) => column.name === name && !column.nullable);
    const key = successor && successor.kind !== 'index' && !successor.amongLive ? keyColumnsOf(successor) : undefined;
    if (key?.every(required)) return uncovered(alter, key);
    const cause = successor
      ? `${successor.name}, which replaces it, is not a unique key over all rows on NOT NULL columns`
      : 'nothing replaces it';
    return [refusal(`the index ${lost.name} is the replica identity of ${table}, and ${cause}`, useFull)];
  }

  const publication = details.publications?.find(({ needsIdentity, byPrimaryKey }) => needsIdentity && byPrimaryKey);
  if (!publication || !primaryKeyChanged) return [];
  if (after.primaryKey.length > 0) return uncovered(alter, after.primaryKey);
  const message = `${table} is in the publication ${publication.name}, so its updates and deletes would fail without a primary key`;
  return [refusal(message, useFull)];
}

/** A column list must hold the whole replica identity, and a row filter may use nothing else. */
function uncovered({ before, details, changes }: AlterPlan, identity: readonly string[]): Diagnostic[] {
  const stored = identity.map((name) => {
    const old = changes.find(({ after }) => after.name === name)?.before.name;
    return old === undefined ? undefined : fold(old);
  });
  const all = before.columns.map(({ name }) => fold(name));
  return (details.publications ?? []).flatMap(({ name, needsIdentity, columns, rowFilter = '' }) => {
    const unlisted = columns && identity.find((_, at) => !columns.some((column) => column === stored[at]));
    const filtered = columnsNamedIn(rowFilter, all).find((column) => !stored.includes(column));
    if (!needsIdentity || (unlisted === undefined && filtered === undefined)) return [];
    const [part, cause] =
      unlisted === undefined ? ['row filter', `uses ${filtered}`] : ['column list', `lacks ${unlisted}`];
    return refusal(
      `the replica identity of ${displayName(before.name)} would become (${identity.join(', ')}), but the ${part} ` +
        `of the publication ${name} ${cause}, so updates and deletes would fail`,
      `remove the ${part} before this change, and set one that suits the new key afterwards`,
    );
  });
}

function unpublishedMoves({ transition, tables, catalog }: Planning): Diagnostic[] {
  const targets = [
    ...transition.created.map(({ table, movedIn }) => ({ table, movedIn, published: undefined })),
    ...tables.map(({ after, columns, details }) => ({
      table: after,
      movedIn: columns.movedIn,
      published: details.publications,
    })),
  ];
  return targets.flatMap(({ table, movedIn, published }) =>
    movedIn.flatMap(({ source, before }) =>
      (detailsOf(catalog?.table(source.name)).publications ?? [])
        .filter(({ listed, columns }) => listed && (!columns || columns.includes(fold(before.name))))
        .filter(({ name }) => !published?.some((other) => other.name === name && !other.columns))
        .map(({ name }) =>
          refusal(
            `${displayName(source.name)}.${before.name} would leave the publication ${name} by moving to ${displayName(table.name)}`,
            `drop ${displayName(source.name)} from the publication before this change, and add the tables to it afterwards`,
          ),
        ),
    ),
  );
}
