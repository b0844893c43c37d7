import { UsageError } from '../errors.js';
import type { TargetReport } from '../migrate/fleet/fleet.js';
import { type ExitCode, exitCodes, type Flag } from './command.js';
import { counted } from './progress.js';
import type { Terminal } from './terminal.js';

export interface FleetFlags {
  readonly targets?: string;
  readonly concurrency?: number;
}

export const fleetFlags: readonly Flag[] = [
  { usage: '--targets <file>', description: 'work on every database that the file lists, one on a line' },
  { usage: '--concurrency <n>', description: 'how many targets at once (default: 4)', count: true },
];

interface FleetRun<Result> {
  readonly flags: { readonly schema?: string; readonly json?: boolean };
  run(onTarget: (report: TargetReport<Result>) => void): Promise<readonly TargetReport<Result>[]>;
  /** One word, by which the last line counts the targets, and what else there is to say. */
  describe(result: Result): readonly [word: string, detail?: string];
  hasFindings?(result: Result): boolean;
}

/** Prints a line for each target as it ends, and a count of the outcomes. */
export async function showFleet<Result>(terminal: Terminal, fleet: FleetRun<Result>): Promise<ExitCode> {
  const { flags } = fleet;
  if (flags.schema !== undefined) throw new UsageError('with --targets, name schemas in the targets file');
  const counts = new Map<string, number>();
  const reports = await fleet.run((report) => {
    if (flags.json) return;
    const [word, detail] = lineFor(report, fleet);
    counts.set(word, (counts.get(word) ?? 0) + 1);
    const label = terminal.paint(report.outcome === 'done' ? 'green' : 'red', word.padEnd(12));
    terminal.print(`${label} ${report.target}${detail ? `  ${detail.replace(/\s+/g, ' ')}` : ''}`);
  });

  if (flags.json) terminal.json({ targets: reports });
  else {
    const failure = reports.find((report) => report.outcome === 'failed');
    if (failure?.outcome === 'failed') terminal.report(failure.errors);
    const summary = [...counts].map(([word, count]) => `${count} ${word}`).join(', ');
    terminal.note(`${counted(reports.length, 'target')}: ${summary}.`);
  }
  if (reports.some(({ outcome }) => outcome !== 'done')) return exitCodes.failed;
  const found = reports.some((report) => report.outcome === 'done' && fleet.hasFindings?.(report.result));
  return found ? exitCodes.findings : exitCodes.done;
}

function lineFor<Result>(report: TargetReport<Result>, fleet: FleetRun<Result>): readonly [string, string?] {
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
