import { type ApiOptions, api } from '../../commands/api.js';
import type { Command } from '../command.js';
import { showGenerated } from '../generated-files.js';

export const command: Command<ApiOptions> = {
  flags: [
    { usage: '--out <dir>', description: 'the folder for openapi.json', required: true },
    { usage: '--client', description: "also write the front end's TypeScript and texts" },
    { usage: '--check', description: 'write nothing, and exit with 3 if a file is out of date' },
  ],
  examples: [
    ['api --out api', 'write api/openapi.json'],
    ['api --out web/src/api --client', 'write a typed client beside it'],
    ['api --out web/src/api --client --check', 'fail a build in which either is out of date'],
  ],
  run: async (flags, terminal) => showGenerated(await api(flags), flags, terminal),
};
