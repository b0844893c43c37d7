import type { Command } from './command.js';

type Entry = readonly [load: () => Promise<{ command: Command }>, summary: string];

/** In the order that help lists them. Only the chosen command's code is loaded, which keeps start-up short. */
export const commands: Readonly<Record<string, Entry>> = {
  init: [() => import('./commands/init.js'), 'start a project, or find the protos of an ApiHug one'],
  dev: [() => import('./commands/dev.js'), 'write a changelog file for the protos, migrate, and generate the client'],
  ddl: [() => import('./commands/ddl.js'), 'print the DDL for the protos'],
  diff: [() => import('./commands/diff.js'), 'show what the protos change, or write it as a changelog file'],
  migrate: [() => import('./commands/migrate.js'), 'apply pending changesets'],
  status: [() => import('./commands/status.js'), 'list applied, pending, half-applied and edited changesets'],
  rollback: [() => import('./commands/rollback.js'), 'undo the last changelog file, or go back to a changeset'],
  abandon: [() => import('./commands/abandon.js'), 'give up an online rewrite that has not reached its swap'],
  reset: [() => import('./commands/reset.js'), 'drop what hope-db made in a development database, and migrate again'],
  drift: [() => import('./commands/drift.js'), 'compare the database with the changelog applied to it'],
  baseline: [() => import('./commands/baseline.js'), 'adopt a database that already matches the protos'],
  squash: [() => import('./commands/squash.js'), 'replace old changelog files with one'],
  distribute: [
    () => import('./commands/distribute.js'),
    'spread the tables of a database that got Citus after it was migrated',
  ],
  'move-ledger': [
    () => import('./commands/move-ledger.js'),
    "move this changelog's rows to the ledger that is named for it",
  ],
  pull: [() => import('./commands/pull.js'), 'write protos from a database'],
  generate: [() => import('./commands/generate.js'), 'write TypeScript types and repositories'],
  api: [() => import('./commands/api.js'), 'write an OpenAPI document and a front-end client for the services'],
  seed: [() => import('./commands/seed.js'), 'fill the tables with valid sample rows'],
  check: [() => import('./commands/check.js'), 'look for errors and lint, and compare the changelog with the protos'],
  review: [() => import('./commands/review.js'), 'report what a branch does to the database'],
  docs: [() => import('./commands/docs.js'), 'write a schema reference with a diagram'],
  export: [() => import('./commands/export.js'), 'write the changelog for Liquibase, Knex, Kysely or plain SQL'],
};
