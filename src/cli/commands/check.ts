import { check } from '../../commands/check.js';
import { type Diagnostic, isError } from '../../errors.js';
import { groupRepeats, isLintFinding } from '../../lint/group.js';
import type { ProjectOptions } from '../../project/config.js';
import { dialectFlag } from '../flags.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    dialectFlag("also check this engine's limits (default: from the config or the URL)"),
    { usage: '--all', description: "show every finding in full, without grouping a rule's repeats" },
  ],
  examples: [
    ['check', 'lint, and fail if the protos have errors or the changelog is behind them'],
    ['check --dialect mysql', "also hold names, keys and rows against MySQL's limits"],
  ],
  run: (flags: ProjectOptions & { readonly all?: boolean }) => check(flags),
  hasFindings: ({ ok }) => !ok,
  show({ ok, findings }, terminal, flags) {
    const linted = findings.filter(isLintFinding);
    const shown = flags.all ? linted : groupRepeats(linted);
    const labelled = shown.map((each): Diagnostic => ({ ...each, message: `${each.message} [${each.rule}]` }));
    terminal.report([...labelled, ...findings.filter((each) => !isLintFinding(each))]);
    if (shown.length < linted.length) terminal.note('Repeats are grouped. Pass --all to see each in full.');
    const errors = findings.filter(isError).length;
    const tally = `${counted(errors, 'error')}, ${counted(findings.length - errors, 'warning')}.`;
    terminal.print(ok ? `${tally} The changelog agrees with the protos.` : tally);
  },
});
