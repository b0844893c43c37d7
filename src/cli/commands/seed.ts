import { type SeedOptions, seed } from '../../commands/seed.js';
import { type Command, exitCodes } from '../command.js';
import { counted } from '../reporting.js';

export const command: Command<Pick<SeedOptions, 'rows' | 'seed' | 'tenants'>> = {
  flags: [
    { usage: '--rows <n>', description: 'how many rows to add to each entity', count: true, required: true },
    { usage: '--seed <n>', description: 'the same number gives the same rows (default: 1)', count: true },
    { usage: '--tenants <n>', description: 'deal the rows to tenants 1 to n (default: 2)', count: true },
  ],
  examples: [
    ['seed --rows 100 --url sqlite:shop.db', 'fill a database for development'],
    ['seed --rows 100 --seed 7 --tenants 5', 'other rows, for five tenants'],
  ],
  async run(flags, terminal) {
    const { warnings, ...result } = await seed(flags);
    terminal.report(warnings);
    if (flags.json) terminal.json(result);
    else terminal.print(`Added ${counted(result.rows, 'row')} to each of: ${result.entities.join(', ')}.`);
    return exitCodes.done;
  },
};
