import { type AbandonOptions, abandon, abandonFleet } from '../../commands/abandon.js';
import { dryRunFlag, fleetFlags, ledgerFlag, lockFlags, refuseDryRun, schemaFlag } from '../flags.js';
import { showEvents } from '../progress.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [dryRunFlag, ...lockFlags, schemaFlag, ledgerFlag, ...fleetFlags],
  examples: [
    ['abandon', 'remove the shadow columns of a change of type that was stopped'],
    ['abandon --dry-run', 'show the SQL that does so'],
  ],
  run: (flags: AbandonOptions, terminal) => abandon({ ...flags, onEvent: showEvents(terminal, undefined) }),
  show({ abandoned, state, script }, terminal, { dryRun }) {
    if (script) terminal.print(script);
    else if (abandoned === undefined) terminal[dryRun ? 'note' : 'print']('Nothing to abandon.');
    else terminal.print(`${terminal.paint('green', 'abandoned')} the rewrite of ${abandoned}, which is now ${state}`);
    if (state === 'pending' && !dryRun)
      terminal.note('Correct or delete its file, or the next migrate begins it again.');
  },
  fleet: {
    refuse: refuseDryRun,
    run: abandonFleet,
    describe: ({ abandoned, state }) =>
      abandoned === undefined ? ['unchanged'] : ['abandoned', `${abandoned} is ${state}`],
  },
});
