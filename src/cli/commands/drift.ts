import { drift, driftOfFleet } from '../../commands/drift.js';
import { subjectOf } from '../../drift/difference.js';
import { displayName } from '../../model/lookup.js';
import { fleetFlags, ledgerFlag, schemaFlag } from '../flags.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--accept-views', description: 'take the views as they stand for right, as after a server upgrade' },
    schemaFlag,
    ledgerFlag,
    ...fleetFlags,
  ],
  examples: [
    ['drift --url postgres://localhost/shop', 'find what was changed by hand'],
    ['drift --targets tenants.txt --json', 'check a fleet from a script'],
  ],
  run: drift,
  hasFindings: (result) => result.drift.length > 0,
  show({ drift, unmanaged, accepted, pending }, terminal) {
    for (const { message } of drift) terminal.print(`${terminal.paint('red', 'drift')}      ${message}`);
    const theirs = [
      ...unmanaged.map(({ kind, name }) => `${kind} ${displayName(name)}`),
      ...accepted.filter(({ problem }) => problem === 'added').map(subjectOf),
    ];
    for (const line of theirs) terminal.print(terminal.paint('dim', `unmanaged  ${line}`));
    terminal.print(drift.length > 0 ? `${counted(drift.length, 'difference')} from the changelog.` : 'No drift.');
    if (pending.length > 0) terminal.note(`Not compared: ${counted(pending.length, 'pending changeset')}.`);
  },
  fleet: {
    run: driftOfFleet,
    describe: ({ drift: [first, ...more] }) =>
      first ? ['drifted', `${first.message}${more.length > 0 ? `, and ${more.length} more` : ''}`] : ['no drift'],
  },
});
