import { type ChangesetStatus, type StatusResult, status, statusOfFleet } from '../../commands/status.js';
import { fleetFlags, ledgerFlag, schemaFlag } from '../flags.js';
import type { Style } from '../paint.js';
import { reporting } from '../reporting.js';

/** The most pressing first. */
const states: readonly (readonly [ChangesetStatus['state'], Style, advice?: string])[] = [
  ['edited', 'red', 'Put the edited changesets back as they were: "hope-db migrate" refuses to run until then.'],
  ['partway', 'red', 'Check out the last commit from before the squash, run "hope-db migrate" there, and come back.'],
  ['half-rolled-back', 'red', 'Run "hope-db rollback" to finish the rollback.'],
  ['half-applied', 'red', 'Run "hope-db migrate" to finish the half-applied changeset.'],
  ['pending', 'yellow', 'Run "hope-db migrate" to apply what is pending.'],
  ['missing', 'yellow', 'The database has changesets that this changelog does not.'],
  ['applied', 'green'],
];

export const command = reporting({
  flags: [schemaFlag, ledgerFlag, ...fleetFlags],
  examples: [
    ['status --url sqlite:shop.db', 'list the changesets and their states'],
    ['status --targets tenants.txt', 'show a line for each database of a fleet'],
  ],
  run: status,
  show(result, terminal) {
    const width = result.changesets.reduce((widest, { state }) => Math.max(widest, state.length), 0);
    for (const { id, state, appliedAt, error } of result.changesets) {
      const [, style = 'dim'] = states.find(([name]) => name === state) ?? [];
      const remark = error ?? appliedAt?.replace(/\.\d+Z$/, 'Z');
      const label = terminal.paint(style, state.padEnd(width));
      terminal.print(`${label}  ${id}${remark ? `  ${terminal.paint('dim', remark)}` : ''}`);
    }
    const [, , advice = 'The database is up to date.'] = mostPressing(result);
    terminal.note(result.changesets.length === 0 ? 'There are no changesets.' : `${tally(result)}. ${advice}`);
    if (result.changesets.some(({ canAbandon }) => canAbandon)) {
      terminal.note('Its online rewrite has not reached the swap. To give that up instead, run "hope-db abandon".');
    }
  },
  fleet: {
    run: statusOfFleet,
    describe(result) {
      const [state = 'applied'] = mostPressing(result);
      return [state === 'applied' ? 'up to date' : state, tally(result)];
    },
  },
});

function mostPressing({ changesets }: StatusResult): Partial<(typeof states)[number]> {
  return states.find(([name]) => changesets.some(({ state }) => state === name)) ?? [];
}

function tally({ changesets }: StatusResult): string {
  return states
    .map(([name]) => [changesets.filter(({ state }) => state === name).length, name] as const)
    .filter(([count]) => count > 0)
    .map((pair) => pair.join(' '))
    .reverse()
    .join(', ');
}
