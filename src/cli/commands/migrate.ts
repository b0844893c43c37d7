import { type MigrateOptions, migrate, migrateFleet } from '../../commands/migrate.js';
import { fleetFlags, refuseDryRun, runFlags } from '../flags.js';
import { showEvents, showFleetWarnings } from '../progress.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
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
  run: (flags: MigrateOptions & { readonly json?: boolean }, terminal) =>
    migrate({ ...flags, onEvent: showEvents(terminal, flags.json ? undefined : 'applied') }),
  show({ script, applied }, terminal, { dryRun, to }) {
    const reason = to === undefined ? 'the database is up to date' : `${to} is applied`;
    if (script) terminal.print(script);
    else if (applied.length === 0) terminal[dryRun ? 'note' : 'print'](`Nothing to do: ${reason}.`);
  },
  fleet: {
    refuse: refuseDryRun,
    run: (flags, terminal) => migrateFleet({ ...flags, onWarning: showFleetWarnings(terminal) }),
    describe: ({ applied, warnings }) => [
      applied.length > 0 ? 'migrated' : 'up to date',
      [
        ...(applied.length > 0 ? [counted(applied.length, 'changeset')] : []),
        ...warnings.map(({ message }) => `warning: ${message}`),
      ].join('; '),
    ],
  },
});
