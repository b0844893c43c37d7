import { ddl } from '../../commands/ddl.js';
import { type Command, exitCodes } from '../command.js';
import { dialectFlag } from '../flags.js';

export const command: Command<{ readonly dialect?: string }> = {
  flags: [dialectFlag('the engine to write for (default: from the config or the URL)')],
  examples: [
    ['ddl --dialect postgres', 'print every table, index and view'],
    ['ddl --dialect sqlite | sqlite3 shop.db', 'build a database without a changelog'],
  ],

  async run(flags, terminal) {
    const result = await ddl(flags);
    terminal.report(result.warnings);
    if (flags.json) terminal.json(result);
    else terminal.print(result.script);
    return exitCodes.done;
  },
};
