import type { Connection } from '../../../dialects/api/connection.js';
import { describeDifference, subjectOf } from '../../drift/difference.js';
import { digestOf } from '../../drift/digest.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { displayName } from '../../model/lookup.js';
import { fileNameOf } from '../../model/sql-object.js';
import type { LedgerEntry } from '../ledger/entry.js';
import type { Run, Task } from '../run/task.js';
import { type Creation, nameKey, objectKey } from './candidates.js';
import { type Existing, findExisting } from './find.js';
import { type OwnerOf, readOwners } from './owners.js';

const problemsShown = 10;

/**
 * The run, less the making of what is there already as it would be made. Throws for what is there and differs, or is
 * another changelog's. `missing` are the ledger's rows that the changelog lacks.
 */
export async function adoptingExisting(
  connection: Connection,
  run: Run,
  missing: readonly LedgerEntry[],
): Promise<Run> {
  const existing = await findExisting(connection, run);
  if (existing.length === 0) return run;
  const ownerOf = await readOwners(connection, missing);
  const refusals = existing.flatMap((found) => refusalOf(found, ownerOf) ?? []);
  const more = refusals.length - problemsShown;
  throwIfErrors([
    ...refusals.slice(0, problemsShown),
    ...(more > 0 ? [{ severity: 'error', message: `and ${more} more are in the way` } as const] : []),
  ]);
  const byTask = groupBy(existing, ({ task }) => task);
  return {
    ...run,
    tasks: run.tasks.map((task) => withAdopted(task, byTask.get(task))),
    warnings: [...run.warnings, ...existing.map(noteOf)],
  };
}

/** The ledger row keeps them, so that a half-applied changeset is planned alike again. */
function withAdopted(task: Task, found: readonly Existing[] | undefined): Task {
  if (!found) return task;
  const existing = found.map(({ change }) => digestOf(change));
  const made = found
    .flatMap(({ accepted = [] }) => accepted)
    .map(({ table, kind, name, attribute, actual }) => ({ table, kind, name, attribute, actual }));
  return { ...task, entry: { ...task.entry, notes: { ...task.entry.notes, existing, made } } };
}

function noteOf({ subject, task, accepted = [] }: Existing): Diagnostic {
  return {
    severity: 'warning',
    message: `${subjectOf(subject)} is already there as changeset "${task.entry.id}" would make it, so it is adopted`,
    details: [
      ...accepted.map((difference) => `Left as it is: ${describeDifference(difference)}`),
      'A rollback of the changeset drops it.',
    ],
  };
}

function refusalOf(found: Existing, ownerOf: OwnerOf): Diagnostic | undefined {
  const { task, change, problems } = found;
  const key = ownedKeyOf(change);
  const owner = key === undefined ? undefined : ownerOf(key);
  const [exists, unchanged] = [alreadyThere(found), 'Nothing was changed.'];
  const refusal = { severity: 'error', place: task.place } as const;
  if (owner?.isCertain) {
    const hint = 'one changelog manages it: give yours another name, or leave it out, and write this file again';
    return { ...refusal, message: `${exists}, and ${owner.reason}`, details: [unchanged], hint };
  }
  const wayOut = `${key === undefined ? 'drop' : 'rename or drop'} it, or make it as the changeset would, and run "hope-db migrate" again`;
  if (problems.length > 0) {
    const [first, ...rest] = problems.flatMap((problem) => problem.split('\n'));
    const message = `${exists}, and it is not as changeset "${task.entry.id}" would make it: ${first}`;
    const whole = change.kind === 'createTable' ? '; a database that was built otherwise is adopted with baseline' : '';
    return { ...refusal, message, details: [...rest, unchanged], hint: wayOut + whole };
  }
  const hint = `if no other service manages it, and all of this changeset is there, run "hope-db baseline --to ${task.entry.id}"; or else rename it`;
  return owner && { ...refusal, message: `${exists}, and ${owner.reason}`, details: [unchanged], hint };
}

function alreadyThere({ subject, change, foundAs = subject.name }: Existing): string {
  if (change.kind === 'createObject') return `${subjectOf(subject)} in ${fileNameOf(change.object)} already exists`;
  if (change.kind === 'createTable' || change.kind === 'createView') return `${subjectOf(subject)} already exists`;
  const noun = { addColumn: 'a column', createIndex: 'an index', addForeignKey: 'a foreign key', addCheck: 'a check' };
  const which = change.kind === 'addForeignKey' ? `on (${change.foreignKey.columns.join(', ')})` : foundAs;
  return `table ${displayName(subject.table)} already has ${noun[change.kind]} ${which}`;
}

/** Columns and parts go with their table. */
function ownedKeyOf(change: Creation): string | undefined {
  if (change.kind === 'createTable') return nameKey(change.table.name);
  if (change.kind === 'createView') return nameKey(change.view.name);
  return change.kind === 'createObject' ? objectKey(change.object) : undefined;
}
