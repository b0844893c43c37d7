import { type RollbackOptions, rollback } from '../../commands/rollback.js';
import { runFlags } from '../flags.js';
import { showEvents } from '../progress.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--to <id>', description: 'undo all that came after this changeset or file' },
    { usage: '--allow-destructive', description: 'drop tables and columns even if they hold data' },
    ...runFlags,
  ],
  examples: [
    ['rollback', 'undo the file that the database got last'],
    ['rollback --to 20260105093000_init --dry-run', 'show the SQL that goes back to a file'],
  ],
  run: (flags: RollbackOptions & { readonly json?: boolean }, terminal) =>
    rollback({ ...flags, onEvent: showEvents(terminal, flags.json ? undefined : 'rolled back') }),
  show({ script, rolledBack }, terminal, { dryRun }) {
    if (script) terminal.print(script);
    else if (rolledBack.length === 0) terminal[dryRun ? 'note' : 'print']('Nothing to roll back.');
  },
});
