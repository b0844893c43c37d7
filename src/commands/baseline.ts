import { rmSync } from 'node:fs';
import { type Connection, StatementError } from '../../dialects/api/connection.js';
import { loadAdoption } from '../../dialects/registry.js';
import {
  closestStages,
  findingsAfter,
  namesIn,
  type Setting,
  type Stage,
  stageOf,
} from '../adopt/baseline/changelog-points.js';
import type { Finding } from '../adopt/baseline/compare.js';
import { LetterCase } from '../adopt/baseline/letter-case.js';
import { requireSecondaryRows, startCounters } from '../adopt/baseline/prepare.js';
import { refuseRealDifferences, reservations, type Source } from '../adopt/baseline/report.js';
import { appendToChangelog } from '../changelog/append.js';
import { listChangelog } from '../changelog/list.js';
import { segmentsOfChangeSet } from '../changelog/replay.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { groupBy } from '../diff/match/matcher.js';
import { propose } from '../diff/proposal.js';
import { type Comparison, compareWithLive } from '../drift/compare.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type Listed, openFolder } from '../migrate/folder.js';
import { historyOf, problemsOf, replayInOrder, requireTarget } from '../migrate/ledger/history.js';
import { recordAsApplied } from '../migrate/ledger/record.js';
import { readLedger } from '../migrate/ledger/table.js';
import { tablesUnderStoredNames } from '../migrate/stored-names/apply.js';
import { recordStoredNames } from '../migrate/stored-names/table.js';
import type { Model } from '../model/entity.js';
import type { Schema, Table } from '../model/schema.js';
import { type StoredName, StoredNames } from '../model/stored-names.js';
import { type Config, loadConfig } from '../project/config.js';
import { displayPath } from '../project/files.js';
import { loadModel } from '../project/load-model.js';

export interface BaselineOptions extends DatabaseOptions {
  /** The last changeset or file that the database already has. By default, the file that it is most like. */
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
  /** Differences that hold the same data. */
  readonly accepted: readonly Finding[];
  readonly unmanaged: Comparison['unmanaged'];
  readonly warnings: readonly Diagnostic[];
}

/** Adopts a database that hope-db did not build, leaving its tables as they are. */
export async function baseline(options: BaselineOptions = {}): Promise<BaselineResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const isFirst = listChangelog(config).length === 0 && options.to === undefined;
  const source = isFirst ? loadModel(config) : await openFolder(config).changesets();
  const adopt = (connection: Connection, dryRun: boolean): Promise<BaselineResult> =>
    'schema' in source
      ? adoptFirst(connection, source, config, { dryRun })
      : adoptNext(connection, source, { ...options, dryRun });

  // Looking first leaves no trace of a refusal, not even a database file at a mistyped path.
  const preview = await withConnection(database, { readOnly: true }, (connection) => adopt(connection, true));
  if (options.dryRun || preview.alreadyManaged) return preview;
  return withConnection(database, {}, (connection) => connection.withLock(() => adopt(connection, false)));
}

async function adoptFirst(
  connection: Connection,
  model: Model,
  config: Config,
  { dryRun }: BaselineOptions,
): Promise<BaselineResult> {
  if (model.schema.tables.length === 0) throw new HopeDbError('the protos declare no table to adopt');
  const [entry] = (await readLedger(connection)) ?? [];
  if (entry) {
    throw new HopeDbError('hope-db manages this database already, but the changelog is empty', {
      hint: `it was migrated with the file ${entry.file}; name the folder that has it with --migrations`,
    });
  }
  const proposal = propose(new SchemaDraft(), model);
  const stages = [stageOf([...proposal.changes, ...proposal.scripts], proposal.segments)];
  const setting = await settingFor(connection, stages);
  const examined = await examine(connection, stages, model.schema, setting, { model, config });
  const result = { ...examined, recorded: [], pending: [], warnings: [...model.warnings, ...examined.warnings] };
  if (dryRun) return result;

  const path = appendToChangelog(config.migrations, { files: [] }, 'baseline', proposal);
  try {
    const changesets = await openFolder(config).changesets();
    await record(connection, changesets, model.schema, setting);
    return { ...result, file: displayPath(config.cwd, path), recorded: idsOf(changesets) };
  } catch (error) {
    // After a lost connection the ledger may have the file, and a second run will settle it either way.
    if (!(error instanceof StatementError && error.reason === 'disconnected')) rmSync(path);
    throw error;
  }
}

async function adoptNext(
  connection: Connection,
  changelog: readonly Listed[],
  { to, dryRun }: BaselineOptions,
): Promise<BaselineResult> {
  const history = historyOf((await readLedger(connection)) ?? [], changelog);
  const problems = problemsOf(history);
  throwIfErrors(problems);
  const named = to === undefined ? undefined : changelog.slice(0, requireTarget(changelog, to) + 1);
  const pending = new Set(history.pending);
  const isManaged = pending.size < changelog.length || history.missing.length > 0;
  if (isManaged && !named?.some((item) => pending.has(item))) {
    const left = idsOf(history.pending);
    return { alreadyManaged: true, recorded: [], pending: left, accepted: [], unmanaged: [], warnings: problems };
  }

  const upTo = named && [...history.applied, ...named.filter((item) => pending.has(item))];
  const files = upTo ? [upTo] : [...groupBy(changelog, ({ file }) => file.name).values()];
  const stages = stagesOf(files);
  const setting = await settingFor(connection, stages);
  const [first = 0, ...alike] = closestStages(stages, setting);
  const adopted = files.slice(0, first + 1).flat();
  const schema = replayInOrder(adopted).toSchema();
  const file = adopted.at(-1)?.file.name;
  const examined = await examine(connection, stages.slice(0, first + 1), schema, setting, { file });
  if (!dryRun) await record(connection, adopted, schema, setting);

  const recorded = adopted.filter((item) => pending.delete(item));
  const later = files[alike.at(-1) ?? -1]?.at(-1)?.file.name;
  const doubt: Diagnostic = {
    severity: 'warning',
    message: `the tables do not show whether the files after ${file}, up to ${later}, have run, so they stay pending`,
    hint: `if they have, run "hope-db baseline --to ${later}"`,
  };
  const warnings = [...problems, ...examined.warnings, ...(later === undefined ? [] : [doubt])];
  return { ...examined, recorded: idsOf(recorded), pending: idsOf([...pending]), warnings };
}

function stagesOf(files: readonly (readonly Listed[])[]): Stage[] {
  const draft = new SchemaDraft();
  return files.map((items) =>
    stageOf(
      items.flatMap(({ changeSet }) => changeSet.changes),
      items.flatMap(({ changeSet }) => segmentsOfChangeSet(draft, changeSet)),
    ),
  );
}

async function settingFor(connection: Connection, stages: readonly Stage[]): Promise<Setting> {
  const { dialect } = connection;
  const catalog = await connection.introspect({ names: namesIn(stages) });
  return { catalog, dialect, adoption: await loadAdoption(dialect.name) };
}

/** Throws unless the database can be taken for what the stages lead to. */
async function examine(
  connection: Connection,
  stages: readonly Stage[],
  schema: Schema,
  setting: Setting,
  source: Source,
): Promise<Pick<BaselineResult, 'accepted' | 'unmanaged' | 'warnings'>> {
  const accepted = findingsAfter(stages, setting);
  refuseRealDifferences(accepted, schema, source);
  await requireSecondaryRows(connection, asSpelled(schema, setting).tables);
  const { unmanaged } = compareWithLive(schema, setting.catalog, setting.dialect);
  return { accepted, unmanaged, warnings: reservations(stages, schema, setting) };
}

async function record(
  connection: Connection,
  changesets: readonly Listed[],
  schema: Schema,
  setting: Setting,
): Promise<void> {
  const { spellings, tables } = asSpelled(schema, setting);
  await startCounters(connection, tables);
  await recordStoredNames(connection, spellings);
  await recordAsApplied(connection, changesets);
}

function asSpelled(
  schema: Schema,
  { catalog, dialect, adoption }: Setting,
): { readonly spellings: ReadonlyMap<string, StoredName>; readonly tables: readonly Table[] } {
  const spellings = new LetterCase(catalog, dialect, adoption).spellings(schema);
  return { spellings, tables: tablesUnderStoredNames(schema, new StoredNames(spellings, dialect.sql.fold)) };
}

function idsOf(changesets: readonly Listed[]): string[] {
  return changesets.map(({ changeSet }) => changeSet.id);
}
