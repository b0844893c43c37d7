import { type ResetOptions, reset } from '../../commands/reset.js';
import { ledgerFlag, schemaFlag } from '../flags.js';
import { showEvents } from '../progress.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--allow-destructive', description: 'drop the tables; without it, they are only listed' },
    { usage: '--seed', description: 'add sample rows afterwards' },
    { usage: '--rows <n>', description: 'how many rows --seed adds to each entity (default: 10)', count: true },
    schemaFlag,
    ledgerFlag,
  ],
  examples: [
    ['reset', 'list what would be dropped'],
    ['reset --allow-destructive --seed', 'rebuild a development database, with sample rows'],
  ],
  run: (flags: ResetOptions & { readonly json?: boolean }, terminal) =>
    reset({
      ...flags,
      onEvent: showEvents(terminal, flags.json ? undefined : 'applied'),
      onDrop(dropped) {
        if (!flags.json) for (const what of dropped) terminal.print(`${terminal.paint('red', 'dropping')} ${what}`);
      },
    }),
  show({ seeded }, terminal) {
    if (seeded) terminal.print(`Added ${counted(seeded.rows, 'row')} to each of: ${seeded.entities.join(', ')}.`);
  },
});
