import { init } from '../../commands/init.js';
import { dialectFlag } from '../flags.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    {
      usage: '--definitions [dir]',
      description: 'also place the option definitions, for protoc, buf and editors (default: in the proto folder)',
    },
    dialectFlag('the engine to name in the config'),
  ],
  examples: [
    ['init', 'Start a project here, or set hope-db up in an ApiHug one'],
    ['init --definitions', "Let protoc and your editor resolve ApiHug's imports too"],
  ],
  run: init,
  show(result, terminal) {
    for (const root of result.found) terminal.print(`found    protos in ${root}`);
    for (const path of result.created) terminal.print(`${terminal.paint('green', 'created')}  ${path}`);
    for (const path of result.kept) terminal.print(`${terminal.paint('dim', 'kept')}     ${path}`);
    // Protos that were there already may have their tables too.
    if (result.found.length > 0)
      terminal.note('\nIf a database has these tables already, adopt it:\n  hope-db baseline --url URL');
    terminal.note(`\n${result.found.length > 0 ? 'Otherwise' : 'Next'}:\n  hope-db dev init --url sqlite:app.db`);
  },
});
