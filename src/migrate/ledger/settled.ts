import type { Connection } from '../../../dialects/api/connection.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../../errors.js';
import type { ChangeSetInFile } from '../folder.js';
import { type History, historyOf, problemsOf } from './history.js';
import { requireOwnLedger } from './others.js';
import { readLedger } from './table.js';

/** The database's history, which must agree with the changelog. `consequence` follows "is half done" in a refusal. */
export async function readSettledHistory(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
  consequence = '',
): Promise<{ history: History; warnings: Diagnostic[] }> {
  const rows = (await readLedger(connection)) ?? [];
  await requireOwnLedger(connection, rows, changelog);
  const history = historyOf(rows, changelog);
  const warnings = problemsOf(history);
  throwIfErrors(warnings);
  if (history.unfinished) {
    const { id, state } = history.unfinished.entry;
    throw new HopeDbError(`changeset "${id}" is half done${consequence}`, {
      hint: `let "hope-db ${state === 'applying' ? 'migrate' : 'rollback'}" finish it`,
    });
  }
  return { history, warnings };
}
