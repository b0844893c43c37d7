import { type RollbackOptions, rollback } from '../../commands/rollback.js';
import { type Command, exitCodes } from '../command.js';
import { runFlags } from '../flags.js';
import { showEvents } from '../progress.js';

export const command: Command<RollbackOptions> = {
  flags: [
    { usage: '--to <id>', description: 'undo all that came after this changeset or file' },
    { usage: '--allow-destructive', description: 'drop tables and columns even if they hold data' },
    ...runFlags,
  ],
  examples: [
    ['rollback', 'undo the file that the database got last'],
    ['rollback --to 20260105093000_init --dry-run', 'show the SQL that goes back to a file'],
  ],

  async run(flags, terminal) {
    const result = await rollback({ ...flags, onEvent: showEvents(terminal, flags.json ? undefined : 'rolled back') });
    terminal.report(result.warnings);
    if (flags.json) terminal.json(result);
    else if (result.script) terminal.print(result.script);
    else if (result.rolledBack.length === 0) terminal[flags.dryRun ? 'note' : 'print']('Nothing to roll back.');
    return exitCodes.done;
  },
};
