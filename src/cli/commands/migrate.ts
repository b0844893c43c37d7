import {
  type MigrateFleetOptions,
  type MigrateOptions,
  type MigrateResult,
  migrate,
  migrateFleet,
} from '../../commands/migrate.js';
import { UsageError } from '../../errors.js';
import { type Command, exitCodes } from '../command.js';
import { runFlags } from '../flags.js';
import { type FleetFlags, fleetFlags, showFleet } from '../fleet.js';
import { counted, showEvents } from '../progress.js';

type MigrateFlags = MigrateOptions & FleetFlags & Pick<MigrateFleetOptions, 'canaries' | 'maxFailures'>;

export const command: Command<MigrateFlags> = {
  flags: [
    { usage: '--to <id>', description: 'stop after this changeset or file' },
    ...runFlags,
    ...fleetFlags,
    { usage: '--canaries <n>', description: 'targets to migrate one by one first (default: 1)', count: true },
    { usage: '--max-failures <n>', description: 'failed targets to put up with (default: 0)', count: true },
  ],
  examples: [
    ['migrate --url postgres://localhost/shop', 'apply what is pending'],
    ['migrate --dry-run > release.sql', 'write a script for someone else to run'],
    ['migrate --targets tenants.txt --concurrency 8', 'migrate a fleet'],
  ],

  async run(flags, terminal) {
    const { targets } = flags;
    if (targets !== undefined) {
      if (flags.dryRun)
        throw new UsageError('--dry-run is for one database', { hint: 'try "hope-db status --targets"' });
      return showFleet<MigrateResult>(terminal, {
        flags,
        run: (onTarget) => migrateFleet({ ...flags, targets, onTarget }),
        describe: ({ applied, warnings }) => [
          applied.length > 0 ? 'migrated' : 'up to date',
          [
            ...(applied.length > 0 ? [counted(applied.length, 'changeset')] : []),
            ...warnings.map(({ message }) => `warning: ${message}`),
          ].join('; '),
        ],
      });
    }

    const result = await migrate({ ...flags, onEvent: showEvents(terminal, flags.json ? undefined : 'applied') });
    terminal.report(result.warnings);
    if (flags.json) terminal.json(result);
    else if (result.script) terminal.print(result.script);
    else if (result.applied.length === 0)
      terminal[flags.dryRun ? 'note' : 'print'](
        `Nothing to do: ${flags.to === undefined ? 'the database is up to date' : `${flags.to} is applied`}.`,
      );
    return exitCodes.done;
  },
};
