import type { Diagnostic } from '../errors.js';
import type { RunEvent } from '../migrate/options.js';
import type { Terminal } from './terminal.js';

/** Shows a run as it goes. Each finished changeset is printed after `verb`, if there is one. */
export function showEvents(terminal: Terminal, verb: string | undefined): (event: RunEvent) => void {
  let changesets = 0;
  let shownStep = '';
  return (event) => {
    switch (event.kind) {
      case 'waiting':
        return terminal.note('Waiting for another migrator to finish.');
      case 'warning':
        return terminal.warnAhead(event.warning);
      case 'step': {
        const { changeset, done, total, remaining, activity } = event;
        // A step is announced again before each of its batches, whose line says more.
        if (shownStep === `${done} ${changeset}` && activity) return;
        shownStep = `${done} ${changeset}`;
        changesets ||= remaining + 1;
        // The activity comes first, since a narrow terminal cuts off the end.
        const label = activity ? `${activity}, in ${changeset}` : changeset;
        if (changesets === 1) terminal.progress(done, total, label);
        else terminal.progress(changesets - remaining - 1, changesets, `${label}, step ${done + 1} of ${total}`);
        return terminal.logSoon(activity && `${changeset}: ${activity}`);
      }
      case 'batch': {
        const { changeset, table, done, total, secondsLeft } = event;
        const left = secondsLeft === undefined ? '' : `, ${duration(secondsLeft)} left`;
        terminal.progress(done, total, `rows of ${table}${left}`);
        return terminal.logSoon(`${changeset}: ${done} of ${total} rows of ${table}${left}`);
      }
      case 'retry':
        shownStep = '';
        return terminal.note(
          `A table is busy. Trying again in ${(event.delay / 1000).toFixed(1)} s (retry ${event.attempt}).`,
        );
      case 'done':
        shownStep = '';
        terminal.logSoon(undefined);
        return verb === undefined ? undefined : terminal.print(`${terminal.paint('green', verb)} ${event.changeset}`);
    }
  };
}

/** Shows each warning when the first target gives it. The summary says later how many did. */
export function showFleetWarnings(terminal: Terminal): (warning: Diagnostic, target: string) => void {
  const shown = new Set<string>();
  return (warning, target) => {
    if (shown.has(warning.message)) return;
    shown.add(warning.message);
    terminal.report([{ ...warning, details: [...(warning.details ?? []), `first for ${target}`] }]);
  };
}

function duration(seconds: number): string {
  if (seconds < 90) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
