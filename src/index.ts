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

/**
 * Starts a project, or finds the protos of an ApiHug one. Overwrites nothing.
 *
 * @example
 * ```ts
 * import { init } from 'hope-db';
 *
 * const { created } = await init({ dialect: 'postgres' });
 * console.log(created);
 * ```
 */
export async function init(options?: InitOptions): Promise<InitResult> {
  return (await import('./commands/init.js')).init(options);
}

/**
 * The DDL for the protos, as a script for the engine's own client.
 *
 * @example
 * ```ts
 * import { ddl } from 'hope-db';
 *
 * const { script } = await ddl({ dialect: 'sqlite' });
 * console.log(script);
 * ```
 */
export async function ddl(options?: ProjectOptions): Promise<DdlResult> {
  return (await import('./commands/ddl.js')).ddl(options);
}

/**
 * What the protos change against the changelog. With `write`, appends that as a new file.
 *
 * @example
 * ```ts
 * import { diff } from 'hope-db';
 *
 * const { file } = await diff({ write: 'add_reviews' });
 * console.log(file ?? 'nothing changed');
 * ```
 */
export async function diff(options?: DiffOptions): Promise<DiffResult> {
  return (await import('./commands/diff.js')).diff(options);
}

/**
 * Errors, lint, and whether the changelog and the protos agree.
 *
 * @example
 * ```ts
 * import { check } from 'hope-db';
 *
 * const { ok, findings } = await check();
 * if (!ok) for (const { message } of findings) console.error(message);
 * ```
 */
export async function check(options?: ProjectOptions): Promise<CheckResult> {
  return (await import('./commands/check.js')).check(options);
}

/**
 * Applies the pending changesets. Safe to call whenever an instance starts.
 *
 * @example
 * ```ts
 * import { migrate } from 'hope-db';
 * import { Pool } from 'pg';
 *
 * const pool = new Pool();
 * const { applied } = await migrate({ database: { dialect: 'postgres', pool } });
 * console.log(applied);
 * ```
 */
export async function migrate(options?: MigrateOptions): Promise<MigrateResult> {
  return (await import('./commands/migrate.js')).migrate(options);
}

/**
 * The state of each changeset in a database.
 *
 * @example
 * ```ts
 * import { status } from 'hope-db';
 *
 * const { changesets } = await status({ url: 'sqlite:app.db' });
 * console.log(changesets.filter(({ state }) => state !== 'applied'));
 * ```
 */
export async function status(options?: DatabaseOptions): Promise<StatusResult> {
  return (await import('./commands/status.js')).status(options);
}

/**
 * Undoes the last changelog file, or all that came after `to`.
 *
 * @example
 * ```ts
 * import { rollback } from 'hope-db';
 *
 * const { script } = await rollback({ url: 'sqlite:app.db', dryRun: true });
 * console.log(script);
 * ```
 */
export async function rollback(options?: RollbackOptions): Promise<RollbackResult> {
  return (await import('./commands/rollback.js')).rollback(options);
}

/**
 * How a database differs from the changesets applied to it.
 *
 * @example
 * ```ts
 * import { drift } from 'hope-db';
 *
 * const result = await drift({ url: 'sqlite:app.db' });
 * for (const { message } of result.drift) console.error(message);
 * ```
 */
export async function drift(options?: DatabaseOptions): Promise<DriftResult> {
  return (await import('./commands/drift.js')).drift(options);
}

/**
 * `migrate` for many databases, canaries first.
 *
 * @example
 * ```ts
 * import { migrateFleet } from 'hope-db';
 *
 * const reports = await migrateFleet({ targets: 'targets.txt', canaries: 2 });
 * console.log(reports.filter(({ outcome }) => outcome !== 'done'));
 * ```
 */
export async function migrateFleet(options: MigrateFleetOptions): Promise<TargetReport<MigrateResult>[]> {
  return (await import('./commands/migrate.js')).migrateFleet(options);
}

/**
 * `status` for many databases.
 *
 * @example
 * ```ts
 * import { statusOfFleet } from 'hope-db';
 *
 * for (const report of await statusOfFleet({ targets: 'targets.txt' })) {
 *   if (report.outcome === 'done') console.log(report.target, report.result.changesets.at(-1)?.state);
 * }
 * ```
 */
export async function statusOfFleet(options: FleetOptions<StatusResult>): Promise<TargetReport<StatusResult>[]> {
  return (await import('./commands/status.js')).statusOfFleet(options);
}

/**
 * `drift` for many databases.
 *
 * @example
 * ```ts
 * import { driftOfFleet } from 'hope-db';
 *
 * for (const report of await driftOfFleet({ targets: 'targets.txt' })) {
 *   if (report.outcome === 'done') console.log(report.target, report.result.drift.length);
 * }
 * ```
 */
export async function driftOfFleet(options: FleetOptions<DriftResult>): Promise<TargetReport<DriftResult>[]> {
  return (await import('./commands/drift.js')).driftOfFleet(options);
}

/**
 * Adopts a database that already matches the protos.
 *
 * @example
 * ```ts
 * import { baseline } from 'hope-db';
 *
 * const { recorded, pending } = await baseline({ url: 'sqlite:legacy.db' });
 * console.log(recorded, pending);
 * ```
 */
export async function baseline(options?: BaselineOptions): Promise<BaselineResult> {
  return (await import('./commands/baseline.js')).baseline(options);
}

/**
 * Writes protos from a database.
 *
 * @example
 * ```ts
 * import { pull } from 'hope-db';
 *
 * const { written } = await pull({ url: 'sqlite:legacy.db', out: 'proto', package: 'shop' });
 * console.log(written);
 * ```
 */
export async function pull(options: PullOptions): Promise<PullResult> {
  return (await import('./commands/pull.js')).pull(options);
}

/**
 * Writes types and repositories.
 *
 * @example
 * ```ts
 * import { generate } from 'hope-db';
 *
 * const { changed } = await generate({ out: 'generated' });
 * console.log(changed);
 * ```
 */
export async function generate(options: GenerateOptions): Promise<GenerateResult> {
  return (await import('./commands/generate.js')).generate(options);
}

/**
 * Adds valid sample rows to every entity.
 *
 * @example
 * ```ts
 * import { seed } from 'hope-db';
 *
 * await seed({ url: 'sqlite:app.db', rows: 50, tenants: 3 });
 * ```
 */
export async function seed(options: SeedOptions): Promise<SeedResult> {
  return (await import('./commands/seed.js')).seed(options);
}

/**
 * What the working tree does to the database, against its merge base.
 *
 * @example
 * ```ts
 * import { review } from 'hope-db';
 *
 * const { verdict, findings } = await review({ base: 'origin/main' });
 * console.log(verdict, findings.length);
 * ```
 */
export async function review(options: ReviewOptions): Promise<ReviewResult> {
  return (await import('./commands/review.js')).review(options);
}

/**
 * Writes a schema reference with a diagram.
 *
 * @example
 * ```ts
 * import { docs } from 'hope-db';
 *
 * await docs({ out: 'schema', title: 'The shop' });
 * ```
 */
export async function docs(options: DocsOptions): Promise<DocsResult> {
  return (await import('./commands/docs.js')).docs(options);
}

/**
 * Writes the changelog for Liquibase, Knex, Kysely or plain SQL.
 *
 * @example
 * ```ts
 * import { exportChangelog } from 'hope-db';
 *
 * await exportChangelog({ format: 'sql', dialect: 'postgres', out: 'db/sql' });
 * ```
 */
export async function exportChangelog(options: ExportOptions): Promise<ExportResult> {
  return (await import('./commands/export.js')).exportChangelog(options);
}
