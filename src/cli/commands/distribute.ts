import { distribute } from '../../commands/distribute.js';
import { dryRunFlag, ledgerFlag, schemaFlag } from '../flags.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    dryRunFlag,
    { usage: '--lock-timeout <ms>', description: 'how long to wait for a busy table (default: 10000)', count: true },
    schemaFlag,
    ledgerFlag,
  ],
  examples: [
    ['distribute', 'copy the rows to the workers, which blocks reads and writes meanwhile'],
    ['distribute --dry-run > distribute.sql', 'write a script for someone else to run'],
  ],
  run: distribute,
  show({ script, distributed }, terminal, { dryRun }) {
    if (script) terminal.print(script);
    else if (distributed.length === 0)
      terminal[dryRun ? 'note' : 'print']('Nothing to do: the tables are distributed.');
    else terminal.print(`Distributed ${counted(distributed.length, 'table')}: ${distributed.join(', ')}.`);
  },
});
