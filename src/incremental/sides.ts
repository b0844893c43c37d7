import type { Dialect } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';
import type { Changelog } from '../changelog/changelog.js';
import { listChangelog } from '../changelog/list.js';
import { readChangelog } from '../changelog/read.js';
import { replay } from '../changelog/replay.js';
import type { DraftState } from '../diff/apply/draft.js';
import { same } from '../diff/equality.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import type { Declared } from '../model/entity.js';
import { engineProblems } from '../plan/offline.js';
import type { Config } from '../project/config.js';
import { withExcerpts } from '../project/excerpts.js';
import { diskFiles } from '../project/files.js';
import { completeModel, loadModel, protoSources } from '../project/load-model.js';
import { Agreement, mergedModel, problemsIn } from './agreement.js';
import { type History, readHistory } from './history.js';
import type { Outline } from './outline.js';
import { type Resolution, resolveAffected } from './resolve-affected.js';
import { type Snapshot, SnapshotFile } from './snapshot.js';

/** Less text than this is worked through in about the time that it takes to write the Snapshot. */
const minBytesWorthSaving = 32 * 1024;
const bytesThatAFileCosts = 4 * 1024;

/** What `diff` compares. */
export interface Sides {
  readonly declared: Declared;
  /** The engine's warnings about the protos. */
  readonly problems: readonly Diagnostic[];
  readonly changelog: Changelog;
  readonly recorded: DraftState;
}

export interface SidesOptions {
  /** The first files of the changelog, to stand in for all of it. */
  readonly earlier?: Changelog;
  /** The newest file is about to be replaced. */
  readonly isRedo?: boolean;
  /** Tables that agree with the changelog must have their columns and parts in the protos' order too. */
  readonly inOrder?: boolean;
}

/** With a cache, it resolves and replays only what was edited since the Snapshot. The result is the same. */
export async function loadSides(config: Config, options: SidesOptions): Promise<Sides> {
  const dialect = config.dialect && (await loadDialect(config.dialect));
  try {
    if (config.cache) return sinceSnapshot(config, dialect, options);
  } catch (error) {
    // Errors and their hints depend on the whole project, so they always come from reading all of it.
    if (!(error instanceof HopeDbError)) throw error;
  }
  const declared = loadModel(config);
  const problems = dialect ? withExcerpts(engineProblems(declared, dialect), config) : [];
  throwIfErrors(problems);
  const changelog = options.earlier ?? readChangelog(config);
  return { declared, problems, changelog, recorded: replay(changelog).state() };
}

function sinceSnapshot(
  config: Config,
  dialect: Dialect | undefined,
  { earlier, isRedo, inOrder }: SidesOptions,
): Sides {
  const file = new SnapshotFile(config);
  const history = readHistory(listChangelog(config).slice(0, earlier?.files.length), file.read(), isRedo);
  const { changelog, recorded, base } = history;

  const agreement = new Agreement(recorded);
  // Under `distribute`, one reference can decide where any other table is kept.
  const outlines = inOrder || config.settings.distribute ? [] : base.outlines;
  const stillAgrees = agreement.since(base.recorded);
  const onlyNewFile = history.gained.length === 0 ? history.loose : undefined;
  const isCurrent = (outline: Outline): boolean =>
    stillAgrees(outline) || (onlyNewFile !== undefined && outline.agreesAfter === onlyNewFile);
  const resolution = resolveAffected(protoSources(config, diskFiles), outlines, isCurrent, config.settings, dialect);
  const model = mergedModel(resolution, agreement, () => loadModel(config));
  const declared = completeModel(model, config, diskFiles);
  const problems = dialect ? withExcerpts(problemsIn(resolution, declared, dialect), config) : [];
  throwIfErrors(problems);

  const next = worthSaving(history, agreement, resolution, problems);
  if (next) file.write(next);
  return { declared, problems, changelog, recorded };
}

/** A new Snapshot, if it would spare the next run enough. */
function worthSaving(
  { base, settled, gained, loose, replayed }: History,
  withRecorded: Agreement,
  { files, unaffected }: Resolution,
  problems: readonly Diagnostic[],
): Snapshot | undefined {
  const withSettled = new Agreement(settled);
  // The engine's warnings are not kept, so their files are resolved each time.
  const warned = new Set(problems.map(({ place }) => place?.file));
  const fresh = files.map(({ source, entities, outline }) => {
    const agreesWith = (state: Agreement): boolean =>
      !warned.has(outline.file) && entities.every((it) => state.has(it));
    const agrees = agreesWith(withSettled);
    const agreesAfter = !agrees && agreesWith(withRecorded) ? loose : undefined;
    return { source, outline: { ...outline, agrees, agreesAfter } };
  });

  const old = new Map(base.outlines.map((outline) => [outline.file, outline]));
  const isGained = (outline: Outline): boolean => Boolean(outline.agrees) && !same(outline, old.get(outline.file));
  const sizes = [
    ...gained.map(({ text }) => text.length),
    ...fresh.flatMap(({ source, outline }) => (isGained(outline) ? source.size : [])),
  ];
  if (sizes.reduce((sum, size) => sum + Math.max(size, bytesThatAFileCosts), 0) < minBytesWorthSaving) return undefined;
  const outlines = [...unaffected, ...fresh.map(({ outline }) => outline)];
  return { replayed: replayed(), recorded: settled, outlines };
}
