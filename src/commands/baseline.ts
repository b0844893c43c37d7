import { rmSync } from 'node:fs';
import { type Connection, StatementError } from '../../dialects/api/connection.js';
import { loadAdoption } from '../../dialects/registry.js';
import { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { withoutObjects } from '../../dialects/shared/introspect/sql-objects.js';
import {
  type ChangelogPoint,
  closestPoints,
  differencesAt,
  objectNamesIn,
  pointOf,
} from '../adopt/baseline/changelog-points.js';
import type { BaselineContext, BaselineDifference } from '../adopt/baseline/context.js';
import { LetterCase } from '../adopt/baseline/letter-case.js';
import { requireSecondaryRows, startCounters } from '../adopt/baseline/prepare.js';
import { adoptionWarnings, type BaselineSource, refuseRealDifferences } from '../adopt/baseline/report.js';
import { checkStoredValues } from '../adopt/baseline/stored-values.js';
import { appendToChangelog } from '../changelog/append.js';
import { listChangelog } from '../changelog/list.js';
import { segmentsOfChangeSet } from '../changelog/replay.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { propose } from '../diff/proposal.js';
import { type Comparison, compareWithCatalog } from '../drift/compare.js';
import { adviceOnDistribution } from '../drift/distribution.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { groupBy } from '../group-by.js';
import { likenessesOf } from '../migrate/adoption/likeness.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { requireUnowned } from '../migrate/existing/owners.js';
import { type ChangeSetInFile, openChangelogFolder } from '../migrate/folder.js';
import type { LedgerEntry } from '../migrate/ledger/entry.js';
import { historyOf, problemsOf, replacedByHand, replayInOrder, requireTarget } from '../migrate/ledger/history.js';
import { requireOwnLedger } from '../migrate/ledger/others.js';
import { recordAsApplied } from '../migrate/ledger/record.js';
import { readLedger } from '../migrate/ledger/table.js';
import { tablesUnderStoredNames } from '../migrate/stored-names/apply.js';
import { recordStoredNames } from '../migrate/stored-names/table.js';
import type { Model } from '../model/entity.js';
import type { Schema } from '../model/schema.js';
import { objectsOn } from '../model/sql-object.js';
import { StoredNames } from '../model/stored-names.js';
import { type Config, loadConfig } from '../project/config.js';
import { displayPath } from '../project/files.js';
import { loadModel } from '../project/load-model.js';

export interface BaselineOptions extends DatabaseOptions {
  /** The last changeset or file that the database already has. By default, the file whose Schema is closest to it. */
  readonly to?: string;
  /** Compare only: write no file and record nothing. */
  readonly dryRun?: boolean;
}

export interface BaselineResult {
  /** The first changelog file, if there was none and it was written. */
  readonly file?: string;
  /** The ids of the changesets that were recorded as applied, or in a dry run would be. */
  readonly recorded: readonly string[];
  /** The ids of those that are left for `migrate`. */
  readonly pending: readonly string[];
  /** hope-db managed the database already, and nothing was done. */
  readonly alreadyManaged?: true;
  /** Differences that do not affect what the tables hold. */
  readonly accepted: readonly BaselineDifference[];
  readonly unmanaged: Comparison['unmanaged'];
  readonly warnings: readonly Diagnostic[];
}

/** Adopts a database that hope-db did not build, leaving its tables as they are. */
export async function baseline(options: BaselineOptions = {}): Promise<BaselineResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const isFirst = listChangelog(config).length === 0 && options.to === undefined;
  const source = isFirst ? loadModel(config) : await openChangelogFolder(config).changesets();
  const adopt = (connection: Connection, dryRun: boolean): Promise<BaselineResult> =>
    'schema' in source
      ? adoptFromProtos(connection, source, config, dryRun)
      : adoptFromChangelog(connection, source, { ...options, dryRun });

  // A read-only dry run comes first. It leaves no trace of a refusal, not even a SQLite file at a mistyped path.
  const preview = await withConnection(database, { readOnly: true }, (connection) => adopt(connection, true));
  if (options.dryRun || preview.alreadyManaged) return preview;
  return withConnection(database, {}, (connection) => connection.withLock(() => adopt(connection, false)));
}

async function adoptFromProtos(
  connection: Connection,
  model: Model,
  config: Config,
  dryRun: boolean,
): Promise<BaselineResult> {
  if (model.schema.tables.length === 0) throw new HopeDbError('the protos declare no table to adopt');
  const [entry] = (await readLedger(connection)) ?? [];
  if (entry) {
    throw new HopeDbError('hope-db manages this database already, but the changelog is empty', {
      hint: `it was migrated with the file ${entry.file}; name the folder that has it with --migrations`,
    });
  }
  const proposal = propose(new SchemaDraft(), model);
  const points = [pointOf([...proposal.changes, ...proposal.scripts], proposal.segments)];
  const context = await contextFor(connection, points, dryRun);
  const verified = await verify(points, model.schema, context, { model, config });
  const result = { ...verified, recorded: [], pending: [], warnings: [...model.warnings, ...verified.warnings] };
  if (dryRun) return result;

  const path = appendToChangelog(config.migrations, { files: [] }, 'baseline', proposal);
  try {
    const changesets = await openChangelogFolder(config).changesets();
    await record(changesets, model.schema, context);
    return { ...result, file: displayPath(config.cwd, path), recorded: idsOf(changesets) };
  } catch (error) {
    // After a lost connection the ledger may have the file, and a second run will settle it either way.
    if (!(error instanceof StatementError && error.reason === 'disconnected')) rmSync(path);
    throw error;
  }
}

async function adoptFromChangelog(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
  { to, dryRun }: BaselineOptions,
): Promise<BaselineResult> {
  const rows = (await readLedger(connection)) ?? [];
  await requireOwnLedger(connection, rows, changelog);
  const history = historyOf(rows, changelog);
  const problems = problemsOf(history);
  throwIfErrors(problems);
  const named = to === undefined ? undefined : changelog.slice(0, requireTarget(changelog, to) + 1);
  const pending = new Set(history.pending);
  const isManaged = pending.size < changelog.length || history.missing.length > 0;
  const replaced = changelog.length > 0 ? replacedByHand(history) : [];
  if (isManaged && replaced.length === 0 && !named?.some((item) => pending.has(item))) {
    const left = idsOf(history.pending);
    return { alreadyManaged: true, recorded: [], pending: left, accepted: [], unmanaged: [], warnings: problems };
  }

  const settled = [...history.applied, ...(named ?? []).filter((item) => pending.has(item))];
  const upTo = settled.length > 0 ? settled : undefined;
  const files = upTo ? [upTo] : [...groupBy(changelog, ({ file }) => file.name).values()];
  const points = pointsOf(files);
  const context = await contextFor(connection, points, dryRun);
  const [first = 0, ...alike] = closestPoints(points, context);
  const adopted = files.slice(0, first + 1).flat();
  const schema = replayInOrder(adopted).toSchema();
  const file = adopted.at(-1)?.file.name;
  const verified = await verify(points.slice(0, first + 1), schema, context, { file });
  if (!dryRun) await record(adopted, schema, context, replaced);

  const recorded = adopted.filter((item) => pending.delete(item));
  const later = files[alike.at(-1) ?? -1]?.at(-1)?.file.name;
  const ambiguity: Diagnostic = {
    severity: 'warning',
    message: `the tables do not show whether the files after ${file}, up to ${later}, have run, so they stay pending`,
    hint: `if they have, run "hope-db baseline --to ${later}"`,
  };
  const stillMissing = problemsOf({ ...history, missing: history.missing.slice(replaced.length) });
  const warnings = [...stillMissing, ...verified.warnings, ...(later === undefined ? [] : [ambiguity])];
  return { ...verified, recorded: idsOf(recorded), pending: idsOf([...pending]), warnings };
}

function pointsOf(files: readonly (readonly ChangeSetInFile[])[]): ChangelogPoint[] {
  const draft = new SchemaDraft();
  return files.map((items) =>
    pointOf(
      items.flatMap(({ changeSet }) => changeSet.changes),
      items.flatMap(({ changeSet }) => segmentsOfChangeSet(draft, changeSet)),
    ),
  );
}

async function contextFor(
  connection: Connection,
  points: readonly ChangelogPoint[],
  dryRun = false,
): Promise<BaselineContext> {
  const { dialect } = connection;
  const declared = [...new Set(points.flatMap(({ objects = [] }) => objectsOn(objects, dialect.dbms)))];
  const catalog = withoutObjects(await connection.introspect({ names: objectNamesIn(points) }), declared, dialect.sql);
  const adoption = await loadAdoption(dialect.name);
  const objects = await likenessesOf(connection, declared, adoption, dryRun);
  return { connection, catalog: new CatalogLookup(catalog, dialect.sql), dialect, adoption, objects };
}

/** Throws unless the database can be adopted as the Schema at the last point. */
async function verify(
  points: readonly ChangelogPoint[],
  schema: Schema,
  context: BaselineContext,
  source: BaselineSource,
): Promise<Pick<BaselineResult, 'accepted' | 'unmanaged' | 'warnings'>> {
  await requireUnowned(context.connection, schema);
  const accepted = differencesAt(points, context);
  refuseRealDifferences(accepted, schema, source);
  const { tables } = underStoredNames(schema, context);
  await requireSecondaryRows(context.connection, tables);
  const otherForms = await checkStoredValues(tables, context);
  const { unmanaged, differences: found } = compareWithCatalog(schema, context.catalog.all, context.dialect);
  return {
    accepted,
    unmanaged,
    warnings: [...adoptionWarnings(points, schema, context), ...otherForms, ...adviceOnDistribution(found)],
  };
}

async function record(
  changesets: readonly ChangeSetInFile[],
  schema: Schema,
  context: BaselineContext,
  replaced?: readonly LedgerEntry[],
): Promise<void> {
  const { connection } = context;
  const { storedNames, tables } = underStoredNames(schema, context);
  await startCounters(connection, tables);
  await recordStoredNames(
    connection,
    storedNames,
    [...schema.tables, ...schema.views].map(({ name }) => name),
  );
  await recordAsApplied(connection, changesets, replaced);
}

function underStoredNames(schema: Schema, context: BaselineContext) {
  const storedNames = new LetterCase(context).storedNames(schema);
  const tables = tablesUnderStoredNames(schema, new StoredNames(storedNames, context.dialect.sql.fold));
  return { storedNames, tables };
}

function idsOf(changesets: readonly ChangeSetInFile[]): string[] {
  return changesets.map(({ changeSet }) => changeSet.id);
}
