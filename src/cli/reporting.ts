import { type Diagnostic, UsageError } from '../errors.js';
import type { TargetReport } from '../migrate/fleet/fleet.js';
import { type Command, type CommonFlags, type ExitCode, exitCodes } from './command.js';
import type { Terminal } from './terminal.js';

interface Warned {
  readonly warnings?: readonly Diagnostic[];
}

interface Reporter<Flags, Result> extends Omit<Command, 'run'> {
  run(flags: Flags & CommonFlags, terminal: Terminal): Promise<Result>;
  /** Prints the result, unless `--json` does. */
  show(result: Result, terminal: Terminal, flags: NoInfer<Flags> & CommonFlags): void;
  hasFindings?(result: Result): boolean;
  /** What the command does with `--targets`. */
  readonly fleet?: NoInfer<Fleet<Flags, Result>>;
}

interface Fleet<Flags, Result> {
  /** Throws for flags that are for one database. */
  refuse?(flags: Flags): void;
  run(
    options: Flags & { targets: string; onTarget(report: TargetReport<Result>): void },
    terminal: Terminal,
  ): Promise<TargetReport<Result>[]>;
  /** One word, by which the last line counts the targets, and what else there is to say. */
  describe(result: Result): readonly [word: string, detail?: string];
}

/** A command that prints its result's warnings and then the result, and exits with 3 if that has findings. */
export function reporting<Flags, Result extends object>(
  reporter: Reporter<Flags, Result & Warned>,
): Command<Flags & { readonly targets?: string; readonly schema?: string }> {
  const { fleet, hasFindings = () => false } = reporter;
  return {
    ...reporter,
    async run(flags, terminal) {
      const { targets } = flags;
      if (fleet && targets !== undefined) return runFleet(fleet, { ...flags, targets }, terminal, hasFindings);
      const result = await reporter.run(flags, terminal);
      terminal.report(result.warnings ?? []);
      if (flags.json) terminal.json(result);
      else reporter.show(result, terminal, flags);
      return hasFindings(result) ? exitCodes.findings : exitCodes.done;
    },
  };
}

/** Prints a line for each target as it ends, and a count of the outcomes. */
async function runFleet<Flags, Result extends Warned>(
  fleet: Fleet<Flags, Result>,
  flags: Flags & CommonFlags & { readonly targets: string; readonly schema?: string },
  terminal: Terminal,
  hasFindings: (result: Result) => boolean,
): Promise<ExitCode> {
  fleet.refuse?.(flags);
  if (flags.schema !== undefined) throw new UsageError('with --targets, name schemas in the targets file');
  const counts = new Map<string, number>();
  const onTarget = (report: TargetReport<Result>): void => {
    if (flags.json) return;
    const [word, detail] = lineFor(report, fleet);
    counts.set(word, (counts.get(word) ?? 0) + 1);
    const label = terminal.paint(report.outcome === 'done' ? 'green' : 'red', word.padEnd(12));
    terminal.print(`${label} ${report.target}${detail ? `  ${detail.replace(/\s+/g, ' ')}` : ''}`);
  };
  const reports = await fleet.run({ ...flags, onTarget }, terminal);

  if (flags.json) terminal.json({ targets: reports });
  else {
    terminal.report(warningsOf(reports));
    const failure = reports.find((report) => report.outcome === 'failed');
    if (failure?.outcome === 'failed') terminal.report(failure.errors);
    const summary = [...counts].map(([word, count]) => `${count} ${word}`).join(', ');
    terminal.note(`${counted(reports.length, 'target')}: ${summary}.`);
  }
  if (reports.some(({ outcome }) => outcome !== 'done')) return exitCodes.failed;
  const found = reports.some((report) => report.outcome === 'done' && hasFindings(report.result));
  return found ? exitCodes.findings : exitCodes.done;
}

/** Each warning once, with the targets that gave it. */
function warningsOf(reports: readonly TargetReport<Warned>[]): Diagnostic[] {
  const found = new Map<string, { warning: Diagnostic; targets: string[] }>();
  for (const report of reports) {
    for (const warning of (report.outcome === 'done' && report.result.warnings) || []) {
      const key = JSON.stringify(warning);
      const entry = found.get(key) ?? { warning, targets: [] };
      found.set(key, entry);
      entry.targets.push(report.target);
    }
  }
  return [...found.values()].map(({ warning, targets: [first, ...others] }) => ({
    ...warning,
    details: [
      ...(warning.details ?? []),
      `for ${first}${others.length > 0 ? ` and ${counted(others.length, 'other')}` : ''}`,
    ],
  }));
}

function lineFor<Flags, Result>(report: TargetReport<Result>, fleet: Fleet<Flags, Result>): readonly [string, string?] {
  switch (report.outcome) {
    case 'done':
      return fleet.describe(report.result);
    case 'skipped':
      return ['skipped', 'the rollout stopped first'];
    case 'failed':
    case 'unreachable':
      return [report.outcome, report.errors.find(({ severity }) => severity === 'error')?.message];
  }
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
