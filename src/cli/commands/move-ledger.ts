import { moveLedger, moveLedgerOfFleet } from '../../commands/move-ledger.js';
import { fleetFlags, ledgerFlag, schemaFlag } from '../flags.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [ledgerFlag, schemaFlag, ...fleetFlags],
  examples: [
    ['move-ledger', 'move the rows of this changelog to the ledger that the config names'],
    ['move-ledger --ledger billing --targets tenants.txt', 'do so in every database of a fleet'],
  ],
  run: moveLedger,
  show({ from, to, moved, left }, terminal) {
    if (from === undefined) terminal.print('Nothing to do: no other ledger has a changeset of this changelog.');
    else terminal.print(`Moved ${counted(moved.length, 'changeset')} from the ledger "${from}" to "${to}".`);
    if (left.length > 0) terminal.note(`Left in "${from}": ${counted(left.length, 'changeset')} of other changelogs.`);
  },
  fleet: {
    run: moveLedgerOfFleet,
    describe: ({ moved }) => (moved.length > 0 ? ['moved', counted(moved.length, 'changeset')] : ['up to date']),
  },
});
