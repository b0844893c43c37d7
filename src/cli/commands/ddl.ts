import { ddl } from '../../commands/ddl.js';
import { dialectFlag } from '../flags.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [dialectFlag('the engine to write for (default: from the config or the URL)')],
  examples: [
    ['ddl --dialect postgres', 'print every table, index and view'],
    ['ddl --dialect sqlite | sqlite3 shop.db', 'build a database without a changelog'],
  ],
  run: ddl,
  show: ({ script }, terminal) => terminal.print(script),
});
