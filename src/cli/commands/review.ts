import { type ReviewOptions, review } from '../../commands/review.js';
import { annotations } from '../../review/formats/github.js';
import { markdown } from '../../review/formats/markdown.js';
import { sarif } from '../../review/formats/sarif.js';
import { type Level, levels, reaches } from '../../review/report.js';
import { type Command, exitCodes } from '../command.js';
import { dialectFlag } from '../flags.js';
import { formatReport } from '../review-report.js';

const formats = ['terminal', 'markdown', 'json', 'sarif', 'github'] as const;

interface ReviewFlags extends ReviewOptions {
  readonly format?: (typeof formats)[number];
  readonly failOn?: Level | 'never';
  readonly sql?: boolean;
}

export const command: Command<ReviewFlags> = {
  flags: [
    { usage: '--base <ref>', description: 'the branch that this one will be merged into', required: true },
    { usage: '--format <name>', description: 'how to print the report (default: terminal)', choices: formats },
    {
      usage: '--fail-on <level>',
      description: 'exit with 3 for a finding of this level or worse (default: error)',
      choices: [...levels, 'never'],
    },
    dialectFlag('the engine to judge by (default: from the config or the URL, or else all)'),
    { usage: '--sql', description: 'end the terminal report with the SQL' },
  ],
  examples: [
    ['review --base origin/main', 'see what this branch does to the database'],
    ['review --base origin/main --format markdown', 'write a comment for the pull request'],
    ['review --base origin/main --fail-on danger', 'also fail for lost data and outages'],
  ],

  async run(flags, terminal) {
    const report = await review(flags);
    const { format = flags.json ? 'json' : 'terminal', failOn = 'error', sql = false } = flags;
    const printers: Record<typeof format, () => void> = {
      terminal: () => terminal.print(formatReport(report, terminal.paint, sql)),
      markdown: () => terminal.print(markdown(report)),
      json: () => terminal.json(report),
      sarif: () => terminal.json(sarif(report)),
      github: () => terminal.print(annotations(report)),
    };
    printers[format]();
    const fails = failOn !== 'never' && report.findings.some(({ level }) => reaches(level, failOn));
    return fails ? exitCodes.findings : exitCodes.done;
  },
};
