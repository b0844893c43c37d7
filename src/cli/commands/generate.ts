import { type GenerateOptions, generate, watchGenerate } from '../../commands/generate.js';
import { HopeDbError, UsageError } from '../../errors.js';
import { type Command, exitCodes } from '../command.js';
import { showGenerated } from '../generated-files.js';

type GenerateFlags = GenerateOptions & { readonly watch?: boolean; readonly json?: boolean };

export const command: Command<GenerateFlags> = {
  flags: [
    {
      usage: '--out <dir>',
      description: 'the folder for the client, whose entry is index.ts (default: from the config)',
    },
    { usage: '--watch', description: 'generate again whenever a proto or a setting changes' },
    { usage: '--check', description: 'write nothing, and exit with 3 if the client is out of date' },
  ],
  examples: [
    ['generate --out src/generated', 'write the client'],
    ['generate --out src/generated --check', 'fail a build whose client is out of date'],
  ],
  async run(flags, terminal) {
    if (flags.watch && flags.check) throw new UsageError('--watch and --check do not go together');
    if (!flags.watch) return showGenerated(await generate(flags), flags, terminal);
    terminal.note('Watching the protos. Press Ctrl+C to stop.');
    for await (const outcome of watchGenerate(flags)) {
      if (outcome instanceof HopeDbError) terminal.report(outcome.diagnostics);
      else showGenerated(outcome, flags, terminal);
    }
    return exitCodes.done;
  },
};
