import { isKeptWhole } from '../../changelog/squash/replaced.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import type { LedgerEntry } from './entry.js';
import type { Partway } from './squashed.js';

const idsShown = 10;

export function partwayProblem({ changeSet, file, lacking }: Partway): Diagnostic {
  const more = lacking.length > idsShown ? [`and ${lacking.length - idsShown} more`] : [];
  return {
    severity: 'error',
    message: `this database has only some of the changesets that ${file.name} replaces`,
    place: changeSet.place,
    details: [...lacking.slice(0, idsShown).map(({ id }) => `it lacks "${id}"`), ...more],
    hint: 'check out the last commit that has the old files, run "hope-db migrate" there, and then come back to this one',
  };
}

/**
 * Throws if a rollback would undo, as one file, what the database got as many. Whoever expects it to undo the last of
 * those would lose every table. `rows` is the whole ledger.
 */
export function requireUndoable(
  undone: readonly (Omit<Partway, 'lacking'> & { readonly entry: LedgerEntry })[],
  rows: readonly LedgerEntry[],
): void {
  const byHand = new Set(rows.map(({ notes }) => notes.replacedBy));
  const gotAsMany = new Set(rows.filter(({ notes }) => !notes.squash?.ran).map(({ id }) => id));
  for (const { changeSet, file, entry } of undone) {
    const ids = (changeSet.replaces ?? [changeSet]).map(({ id }) => id);
    const goesAlone = isKeptWhole(changeSet) && changeSet.id !== rows[0]?.id;
    const isSquashed = changeSet.replaces && !goesAlone && ids.some((id) => gotAsMany.has(id));
    if (entry.state === 'applied' && (isSquashed || ids.some((id) => byHand.has(id)))) {
      throw new HopeDbError(`cannot roll back ${file.name}: this database ran the files that it replaces`, {
        details: ['Nothing was changed.'],
        hint: 'make the change that you want in a new file, with "hope-db diff --write NAME"',
      });
    }
  }
}
