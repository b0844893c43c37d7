// Each command's code loads when it is first called, so an app that only migrates never loads the proto parser.

import type { BaselineOptions, BaselineResult } from './commands/baseline.js';
import type { CheckResult } from './commands/check.js';
import type { DdlResult } from './commands/ddl.js';
import type { DiffOptions, DiffResult } from './commands/diff.js';
import type { DocsOptions, DocsResult } from './commands/docs.js';
import type { DriftResult } from './commands/drift.js';
import type { ExportOptions, ExportResult } from './commands/export.js';
import type { GenerateOptions, GenerateResult } from './commands/generate.js';
import type { InitOptions, InitResult } from './commands/init.js';
import type { MigrateFleetOptions, MigrateOptions, MigrateResult } from './commands/migrate.js';
import type { PullOptions, PullResult } from './commands/pull.js';
import type { ReviewOptions } from './commands/review.js';
import type { RollbackOptions, RollbackResult } from './commands/rollback.js';
import type { SeedOptions, SeedResult } from './commands/seed.js';
import type { StatusResult } from './commands/status.js';
import type { DatabaseOptions } from './migrate/database.js';
import type { FleetOptions, TargetReport } from './migrate/fleet/fleet.js';
import type { ProjectOptions } from './project/config.js';
import type { Report as ReviewResult } from './review/report.js';

export { type Diagnostic, HopeDbError } from './errors.js';
export type {
  BaselineOptions,
  BaselineResult,
  CheckResult,
  DatabaseOptions,
  DdlResult,
  DiffOptions,
  DiffResult,
  DocsOptions,
  DocsResult,
  DriftResult,
  ExportOptions,
  ExportResult,
  FleetOptions,
  GenerateOptions,
  GenerateResult,
  InitOptions,
  InitResult,
  MigrateFleetOptions,
  MigrateOptions,
  MigrateResult,
  ProjectOptions,
  PullOptions,
  PullResult,
  ReviewOptions,
  ReviewResult,
  RollbackOptions,
  RollbackResult,
  SeedOptions,
  SeedResult,
  StatusResult,
  TargetReport,
};

/** Starts a project, or finds the protos of an ApiHug one. Overwrites nothing. */
export async function init(options?: InitOptions): Promise<InitResult> {
  return (await import('./commands/init.js')).init(options);
}

/** The DDL for the protos, as a script for the engine's own client. */
export async function ddl(options?: ProjectOptions): Promise<DdlResult> {
  return (await import('./commands/ddl.js')).ddl(options);
}

/** What the protos change against the changelog. With `write`, appends that as a new file. */
export async function diff(options?: DiffOptions): Promise<DiffResult> {
  return (await import('./commands/diff.js')).diff(options);
}

/** Errors, lint, and whether the changelog and the protos agree. */
export async function check(options?: ProjectOptions): Promise<CheckResult> {
  return (await import('./commands/check.js')).check(options);
}

/** Applies the pending changesets. Safe to call whenever an instance starts. */
export async function migrate(options?: MigrateOptions): Promise<MigrateResult> {
  return (await import('./commands/migrate.js')).migrate(options);
}

/** The state of each changeset in a database. */
export async function status(options?: DatabaseOptions): Promise<StatusResult> {
  return (await import('./commands/status.js')).status(options);
}

/** Undoes the last changelog file, or all that came after `to`. */
export async function rollback(options?: RollbackOptions): Promise<RollbackResult> {
  return (await import('./commands/rollback.js')).rollback(options);
}

/** How a database differs from the changesets applied to it. */
export async function drift(options?: DatabaseOptions): Promise<DriftResult> {
  return (await import('./commands/drift.js')).drift(options);
}

/** `migrate` for many databases, canaries first. */
export async function migrateFleet(options: MigrateFleetOptions): Promise<TargetReport<MigrateResult>[]> {
  return (await import('./commands/migrate.js')).migrateFleet(options);
}

/** `status` for many databases. */
export async function statusOfFleet(options: FleetOptions<StatusResult>): Promise<TargetReport<StatusResult>[]> {
  return (await import('./commands/status.js')).statusOfFleet(options);
}

/** `drift` for many databases. */
export async function driftOfFleet(options: FleetOptions<DriftResult>): Promise<TargetReport<DriftResult>[]> {
  return (await import('./commands/drift.js')).driftOfFleet(options);
}

/** Adopts a database that already matches the protos. */
export async function baseline(options?: BaselineOptions): Promise<BaselineResult> {
  return (await import('./commands/baseline.js')).baseline(options);
}

/** Writes protos from a database. */
export async function pull(options: PullOptions): Promise<PullResult> {
  return (await import('./commands/pull.js')).pull(options);
}

/** Writes types and repositories. */
export async function generate(options: GenerateOptions): Promise<GenerateResult> {
  return (await import('./commands/generate.js')).generate(options);
}

/** Adds valid sample rows to every entity. */
export async function seed(options: SeedOptions): Promise<SeedResult> {
  return (await import('./commands/seed.js')).seed(options);
}

/** What the working tree does to the database, against its merge base. */
export async function review(options: ReviewOptions): Promise<ReviewResult> {
  return (await import('./commands/review.js')).review(options);
}

/** Writes a schema reference with a diagram. */
export async function docs(options: DocsOptions): Promise<DocsResult> {
  return (await import('./commands/docs.js')).docs(options);
}

/** Writes the changelog for Liquibase, Knex, Kysely or plain SQL. */
export async function exportChangelog(options: ExportOptions): Promise<ExportResult> {
  return (await import('./commands/export.js')).exportChangelog(options);
}
