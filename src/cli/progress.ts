import type { RunEvent } from '../migrate/options.js';
import type { Flag } from './command.js';
import type { Terminal } from './terminal.js';

export const schemaFlag: Flag = {
  usage: '--schema <name>',
  description: 'a PostgreSQL schema to use in place of the default one',
};

/** The flags that `migrate` and `rollback` share. */
export const runFlags: readonly Flag[] = [
  { usage: '--dry-run', description: 'change nothing, and print the SQL as a script' },
  { usage: '--no-online', description: 'use plain DDL, which is quicker but locks the tables that it changes' },
  {
    usage: '--lock-timeout <ms>',
    description: 'how long to wait for a busy table at a time (default: 500)',
    count: true,
  },
  { usage: '--retries <n>', description: 'how often to try a busy table again (default: 20)', count: true },
  { usage: '--batch-size <rows>', description: 'rows in each transaction of a rewrite (default: 5000)', count: true },
  schemaFlag,
];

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

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
