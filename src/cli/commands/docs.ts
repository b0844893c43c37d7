import { type DocsOptions, docs } from '../../commands/docs.js';
import { type Command, exitCodes } from '../command.js';

export const command: Command<Pick<DocsOptions, 'out' | 'title'>> = {
  flags: [
    { usage: '--out <dir>', description: 'the folder for index.html, schema.md and diagram.svg', required: true },
    { usage: '--title <text>', description: 'the heading of the pages (default: Database schema)' },
  ],
  examples: [['docs --out site --title Shop', 'write a page that works offline, and the same as Markdown']],

  async run(flags, terminal) {
    const result = await docs(flags);
    if (flags.json) terminal.json(result);
    else terminal.print(result.written.map((path) => `Wrote ${path}`).join('\n'));
    return exitCodes.done;
  },
};
