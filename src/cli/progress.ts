import type { RunEvent } from '../migrate/options.js';
import type { Terminal } from './terminal.js';

/** Shows a run as it goes. Each finished changeset is printed after `verb`, if there is one. */
export function showEvents(terminal: Terminal, verb: string | undefined): (event: RunEvent) => void {
  let changesets = 0;
  return (event) => {
    switch (event.kind) {
      case 'waiting':
        return terminal.note('Waiting for another migrator to finish.');
      case 'step': {
        const { changeset, done, total, remaining } = event;
        changesets ||= remaining + 1;
        return changesets === 1
          ? terminal.progress(done, total, changeset)
          : terminal.progress(changesets - remaining - 1, changesets, `${changeset}, step ${done + 1} of ${total}`);
      }
      case 'retry':
        return terminal.note(
          `A table is busy. Trying again in ${(event.delay / 1000).toFixed(1)} s (retry ${event.attempt}).`,
        );
      case 'done':
        return verb === undefined ? undefined : terminal.print(`${terminal.paint('green', verb)} ${event.changeset}`);
    }
  };
}
