import { basename } from 'node:path';
import { drops } from '../../changelog/undo.js';
import { isFill, isSqlChange } from '../../diff/change.js';
import { canFill, fillFlag } from '../../diff/fills/requests.js';
import { unmarked } from '../../model/stored-names.js';
import type { HintedRowCheck } from '../../plan/row-checks.js';
import type { Task } from './task.js';

/** What to do when rows have no value for new NOT NULL columns. A later file cannot help, since this one runs first. */
export function adviceOnMissingValues(checks: readonly HintedRowCheck[], { entry, changes, place }: Task): string {
  const file = place?.file ?? entry.file;
  const added = changes.flatMap((change) => (change.kind === 'addColumn' ? change.column : []));
  const isUnfillable = added.some(
    (column) => !canFill(column) && checks.some(({ columns }) => columns.includes(column.name)),
  );
  // Writing the file anew would lose its SQL, some of which may have run.
  if (isUnfillable || changes.some(isSqlChange)) {
    return (
      `give the column a default, both in ${file} and in its proto, then run "hope-db migrate" again. ` +
      'If each row needs a value of its own, make it nullable in both instead, and required in a later file'
    );
  }
  const label = /\d{14}_(.+)\.ya?ml$/.exec(basename(file))?.[1] ?? 'NAME';
  const flags = [
    ...checks.flatMap(({ table, columns }) => columns.map((column) => unmarked(fillFlag(table, column)))),
    ...(changes.some(drops) ? ['--allow-destructive'] : []),
  ];
  const kept = changes.some(
    (change) => isFill(change) || change.kind === 'renameColumn' || change.kind === 'renameTable',
  );
  return (
    `delete ${file} and the generated files after it, then run "hope-db diff --write ${label} ${flags.join(' ')}", ` +
    `where SQL gives each row its value${kept ? ', and add any --fill or --rename that the file was written with' : ''}. ` +
    'Only a database that has already applied those files must roll them back first'
  );
}
