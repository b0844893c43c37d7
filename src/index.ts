// Each command's code loads when it is first called, so an app that only migrates never loads the proto parser.

import type { DriftResult } from './commands/drift.js';
import type { DatabaseOptions } from './migrate/database.js';
import type { FleetOptions, TargetReport } from './migrate/fleet/fleet.js';

export type { AbandonOptions, AbandonResult } from './commands/abandon.js';
export type { ApiOptions, ApiResult } from './commands/api.js';
export type { BaselineOptions, BaselineResult } from './commands/baseline.js';
export type { CheckResult } from './commands/check.js';
export type { DdlResult } from './commands/ddl.js';
export type { DevOptions, DevResult } from './commands/dev.js';
export type { DiffOptions, DiffResult } from './commands/diff.js';
export type { DistributeOptions, DistributeResult } from './commands/distribute.js';
export type { DocsOptions, DocsResult } from './commands/docs.js';
export type { ExportOptions, ExportResult } from './commands/export.js';
export type { GenerateOptions, GenerateResult } from './commands/generate.js';
export type { InitOptions, InitResult } from './commands/init.js';
export type { MigrateFleetOptions, MigrateOptions, MigrateResult } from './commands/migrate.js';
export type { MoveLedgerResult } from './commands/move-ledger.js';
export type { PullOptions, PullResult } from './commands/pull.js';
export type { ResetOptions, ResetResult } from './commands/reset.js';
export type { ReviewOptions } from './commands/review.js';
export type { RollbackOptions, RollbackResult } from './commands/rollback.js';
export type { SeedOptions, SeedResult } from './commands/seed.js';
export type { SquashOptions, SquashResult } from './commands/squash.js';
export type { StatusResult } from './commands/status.js';
export { type Diagnostic, HopeDbError } from './errors.js';
export type { ProjectOptions } from './project/config.js';
export type { Report as ReviewResult } from './review/report.js';
export type { DatabaseOptions, DriftResult, FleetOptions, TargetReport };

/**
 * The function that `load` gives, with the same signature. The tag lets a bundler drop the commands that an app does not import.
 *
 * @__NO_SIDE_EFFECTS__
 */
function lazy<Args extends unknown[], Result>(
  load: () => Promise<(...args: Args) => Promise<Result>>,
): (...args: Args) => Promise<Result> {
  return async (...args) => (await load())(...args);
}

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
export const init = lazy(async () => (await import('./commands/init.js')).init);

/**
 * Writes the protos' changes as a changelog file, migrates, and generates the client. For a development database.
 *
 * @example
 * ```ts
 * import { dev } from 'hope-db';
 *
 * const { file, applied } = await dev({ name: 'add_reviews' });
 * console.log(file, applied);
 * ```
 */
export const dev = lazy(async () => (await import('./commands/dev.js')).dev);

/**
 * Drops what the ledger's changesets made, with all its rows, and migrates from the start.
 *
 * @example
 * ```ts
 * import { reset } from 'hope-db';
 *
 * const { dropped } = await reset({ url: 'sqlite:dev.db', allowDestructive: true, seed: true });
 * console.log(dropped);
 * ```
 */
export const reset = lazy(async () => (await import('./commands/reset.js')).reset);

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
export const ddl = lazy(async () => (await import('./commands/ddl.js')).ddl);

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
export const diff = lazy(async () => (await import('./commands/diff.js')).diff);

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
export const check = lazy(async () => (await import('./commands/check.js')).check);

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
export const migrate = lazy(async () => (await import('./commands/migrate.js')).migrate);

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
export const status = lazy(async () => (await import('./commands/status.js')).status);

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
export const rollback = lazy(async () => (await import('./commands/rollback.js')).rollback);

/**
 * Gives up an online rewrite before its swap, and removes all that it has made.
 *
 * @example
 * ```ts
 * import { abandon } from 'hope-db';
 *
 * const { abandoned } = await abandon({ url: 'postgres://localhost/shop' });
 * console.log(abandoned ?? 'nothing was half done');
 * ```
 */
export const abandon = lazy(async () => (await import('./commands/abandon.js')).abandon);

// The two drift functions declare their options, since `acceptViews` is not part of the library.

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
export const migrateFleet = lazy(async () => (await import('./commands/migrate.js')).migrateFleet);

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
export const statusOfFleet = lazy(async () => (await import('./commands/status.js')).statusOfFleet);

/**
 * `abandon` for many databases. One that is past its swap stops no other.
 *
 * @example
 * ```ts
 * import { abandonFleet } from 'hope-db';
 *
 * const reports = await abandonFleet({ targets: 'targets.txt' });
 * console.log(reports.filter(({ outcome }) => outcome !== 'done'));
 * ```
 */
export const abandonFleet = lazy(async () => (await import('./commands/abandon.js')).abandonFleet);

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
export const baseline = lazy(async () => (await import('./commands/baseline.js')).baseline);

/**
 * Replaces the oldest changelog files with one.
 *
 * @example
 * ```ts
 * import { squash } from 'hope-db';
 *
 * const { file, replaced } = await squash({ to: '20400131120000_subtitle' });
 * console.log(file, replaced.length);
 * ```
 */
export const squash = lazy(async () => (await import('./commands/squash.js')).squash);

/**
 * Distributes the tables of a database that got Citus after its changelog was applied.
 *
 * @example
 * ```ts
 * import { distribute } from 'hope-db';
 *
 * const { distributed } = await distribute({ url: 'postgres://coordinator/shop' });
 * console.log(distributed);
 * ```
 */
export const distribute = lazy(async () => (await import('./commands/distribute.js')).distribute);

/**
 * Moves the rows of this changelog to the ledger that is named for it. It runs no changeset.
 *
 * @example
 * ```ts
 * import { moveLedger } from 'hope-db';
 *
 * const { moved } = await moveLedger({ url: 'sqlite:app.db', ledger: 'billing' });
 * console.log(moved);
 * ```
 */
export const moveLedger = lazy(async () => (await import('./commands/move-ledger.js')).moveLedger);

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
export const pull = lazy(async () => (await import('./commands/pull.js')).pull);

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
export const generate = lazy(async () => (await import('./commands/generate.js')).generate);

/**
 * Writes the OpenAPI document of the protos' services, and with `client` the front end's TypeScript.
 *
 * @example
 * ```ts
 * import { api } from 'hope-db';
 *
 * const { changed } = await api({ out: 'web/src/api', client: true });
 * console.log(changed);
 * ```
 */
export const api = lazy(async () => (await import('./commands/api.js')).api);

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
export const seed = lazy(async () => (await import('./commands/seed.js')).seed);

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
export const review = lazy(async () => (await import('./commands/review.js')).review);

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
export const docs = lazy(async () => (await import('./commands/docs.js')).docs);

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
export const exportChangelog = lazy(async () => (await import('./commands/export.js')).exportChangelog);
