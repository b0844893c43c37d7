import { type DriftOptions, type DriftResult, drift, driftOfFleet } from '../../commands/drift.js';
import { subjectOf } from '../../drift/difference.js';
import { displayName } from '../../model/lookup.js';
import { type Command, exitCodes } from '../command.js';
import { schemaFlag } from '../flags.js';
import { type FleetFlags, fleetFlags, showFleet } from '../fleet.js';
import { counted } from '../progress.js';
import type { Terminal } from '../terminal.js';

export const command: Command<FleetFlags & DriftOptions> = {
  flags: [
    { usage: '--accept-views', description: 'take the views as they stand for right, as after a server upgrade' },
    schemaFlag,
    ...fleetFlags,
  ],
  examples: [
    ['drift --url postgres://localhost/shop', 'find what was changed by hand'],
    ['drift --targets tenants.txt --json', 'check a fleet from a script'],
  ],

  async run(flags, terminal) {
    const { targets } = flags;
    if (targets !== undefined) {
      return showFleet<DriftResult>(terminal, {
        flags,
        run: (onTarget) => driftOfFleet({ ...flags, targets, onTarget }),
        describe: ({ drift: [first, ...more] }) =>
          first ? ['drifted', `${first.message}${more.length > 0 ? `, and ${more.length} more` : ''}`] : ['no drift'],
        hasFindings: (result) => result.drift.length > 0,
      });
    }

    const result = await drift(flags);
    terminal.report(result.warnings);
    if (flags.json) terminal.json(result);
    else show(result, terminal);
    return result.drift.length > 0 ? exitCodes.findings : exitCodes.done;
  },
};

function show({ drift, unmanaged, accepted, pending }: DriftResult, terminal: Terminal): void {
  for (const { message } of drift) terminal.print(`${terminal.paint('red', 'drift')}      ${message}`);
  const theirs = [
    ...unmanaged.map(({ kind, name }) => `${kind} ${displayName(name)}`),
    ...accepted.filter(({ problem }) => problem === 'added').map(subjectOf),
  ];
  for (const line of theirs) terminal.print(terminal.paint('dim', `unmanaged  ${line}`));
  terminal.print(drift.length > 0 ? `${counted(drift.length, 'difference')} from the changelog.` : 'No drift.');
  if (pending.length > 0) terminal.note(`Not compared: ${counted(pending.length, 'pending changeset')}.`);
}
