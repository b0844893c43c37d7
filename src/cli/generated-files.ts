import type { Diagnostic } from '../errors.js';
import { type ExitCode, exitCodes } from './command.js';
import type { Terminal } from './terminal.js';

interface Generated {
  readonly changed: readonly string[];
  readonly removed: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

interface GeneratorFlags {
  readonly out?: string;
  readonly check?: boolean;
  readonly json?: boolean;
}

/** Says what a command wrote, or under `--check` what it would, which is then a finding. */
export function showGenerated(
  { warnings, ...result }: Generated,
  { out, check, json }: GeneratorFlags,
  terminal: Terminal,
): ExitCode {
  terminal.report(warnings);
  const lines = [
    ...result.changed.map((path) => `${check ? 'Out of date:' : 'Wrote'} ${path}`),
    ...result.removed.map((path) => `${check ? 'Left over:' : 'Removed'} ${path}`),
  ];
  if (json) terminal.json(result);
  else terminal.print(lines.join('\n') || `${out ?? 'The client'} is up to date.`);
  return check && lines.length > 0 ? exitCodes.findings : exitCodes.done;
}
