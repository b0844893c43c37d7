import { dialectNames } from '../../dialects/api/dialect.js';
import { UsageError } from '../errors.js';
import type { Flag } from './command.js';

/** Every command takes these, so that one set of arguments serves a whole script. */
export const commonFlags: readonly Flag[] = [
  { usage: '--json', description: 'print the result as JSON' },
  { usage: '--proto <dir>', description: 'a folder of .proto files (default: proto)', repeatable: true },
  { usage: '--migrations <dir>', description: 'the folder of changelog files (default: migrations)' },
  { usage: '--url <url>', description: 'the database (default: DATABASE_URL)' },
];

export function dialectFlag(description: string): Flag {
  return { usage: '--dialect <name>', description, choices: dialectNames };
}

export const schemaFlag: Flag = {
  usage: '--schema <name>',
  description: 'a PostgreSQL schema to use in place of the default one',
};

export const ledgerFlag: Flag = {
  usage: '--ledger <name>',
  description: "this changelog's ledger, in a database that services share",
};

export const fleetFlags: readonly Flag[] = [
  { usage: '--targets <file>', description: 'work on every database that the file lists, one on a line' },
  { usage: '--concurrency <n>', description: 'how many targets at once (default: 4)', count: true },
];

export const dryRunFlag: Flag = { usage: '--dry-run', description: 'change nothing, and print the SQL as a script' };

export function refuseDryRun({ dryRun }: { readonly dryRun?: boolean }): void {
  if (dryRun) throw new UsageError('--dry-run is for one database', { hint: 'try "hope-db status --targets FILE"' });
}

export const lockFlags: readonly Flag[] = [
  {
    usage: '--lock-timeout <ms>',
    description: 'how long to wait for a busy table at a time (default: 500)',
    count: true,
  },
  { usage: '--retries <n>', description: 'how often to try a busy table again (default: 20)', count: true },
];

/** The flags that `migrate` and `rollback` share. */
export const runFlags: readonly Flag[] = [
  dryRunFlag,
  { usage: '--no-online', description: 'use plain DDL, which is quicker but locks the tables that it changes' },
  {
    usage: '--large-table <mb>',
    description: 'on PostgreSQL, retype a table of this size or more online (default: 16)',
    count: true,
  },
  ...lockFlags,
  { usage: '--batch-size <rows>', description: 'rows in each transaction of a rewrite (default: 5000)', count: true },
  schemaFlag,
  ledgerFlag,
];
