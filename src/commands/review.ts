import { resolve } from 'node:path';
import { type Dialect, dialectNames } from '../../dialects/api/dialect.js';
import { defaultLargeTable } from '../../dialects/api/plan.js';
import { loadDialect } from '../../dialects/registry.js';
import { listChangelog } from '../changelog/list.js';
import { HopeDbError } from '../errors.js';
import { type LintFinding, lint } from '../lint/index.js';
import type { Model } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import { type Config, configuredDialect, loadConfig, type ProjectOptions } from '../project/config.js';
import { loadModel } from '../project/load-model.js';
import { conflictsWith, editsToHistory, memoized, readBase } from '../review/base.js';
import { readBranch } from '../review/branch.js';
import { changesOf, subjectsOf } from '../review/changes.js';
import { GitRepository } from '../review/git.js';
import { assess } from '../review/hazards/index.js';
import { type Finding, type Report, type ReviewedEngine, verdictOf, worstFirst } from '../review/report.js';
import { changelogBehind, fromLint, fromRefusal } from '../review/rules.js';
import { mermaidDiagram } from '../schema-docs/mermaid.js';

export interface ReviewOptions extends ProjectOptions {
  /** The git ref that the branch will be merged into. */
  readonly base: string;
}

/** What the working tree does to a database that is at the merge base. It needs git, and no database. */
export async function review(options: ReviewOptions): Promise<Report> {
  const config = loadConfig(options);
  const repository = new GitRepository(config.cwd);
  const base = readBase(repository, options.base, options, config);
  const sources = listChangelog(config);
  const { model, problems } = readModel(config);
  const branch = readBranch(base.sources, sources, model);

  const changes = changesOf(branch);
  const subjects = subjectsOf(changes);
  const touched = new Set(subjects.keys());
  const dialects = await dialectsOf(config);
  const { online, largeTable = defaultLargeTable } = config;
  const { hazards, statements } = assess(branch, touched, dialects, { online, largeTable });
  const ours = new Set(sources.map(({ name }) => name));
  const incoming = base.incoming.filter(({ name }) => !ours.has(name));
  const findings = [
    ...problems,
    ...branch.problems,
    ...editsToHistory(base.sources, sources, branch.files),
    ...conflictsWith(incoming, branch.files),
    ...changelogBehind(changes),
    ...hazards,
  ].map((each) => placedInProtos(each, model));
  const isTouched = ({ table, place }: LintFinding): boolean =>
    table ? touched.has(keyOf(table)) : base.isEdited(place.file);
  const linted = model ? lint(model, config, { changelog: { files: branch.files }, recorded: branch.recorded }) : [];
  const relevant = linted.filter((found) => found.severity === 'error' || (!found.minor && isTouched(found)));
  const all = worstFirst([...findings, ...relevant.map(fromLint)]);

  const fromRoot = memoized((path) => repository.pathOf(resolve(config.cwd, path)) ?? path);
  const [first] = dialects;
  const isDrawn = branch.schema.tables.some(({ name }) => touched.has(keyOf(name)));
  return {
    verdict: verdictOf(all, changes),
    base: { ref: options.base, mergeBase: base.mergeBase },
    project: fromRoot('.') || '.',
    files: branch.added.map(({ path }) => fromRoot(path)),
    changes,
    findings: all.map(({ place, ...rest }) => ({ ...rest, place: place && { ...place, file: fromRoot(place.file) } })),
    engines: dialects.map(engineOf),
    sql: first && statements?.length ? { engine: engineOf(first), script: first.script(statements) } : undefined,
    diagram: isDrawn ? mermaidDiagram(branch.schema, { focus: [...subjects.values()] }) : undefined,
  };
}

/** Mistakes in the protos go in the report, so that a pull request's comment never stays at an older verdict. */
function readModel(config: Config): { model?: Model; problems: Finding[] } {
  try {
    return { model: loadModel(config), problems: [] };
  } catch (error) {
    if (error instanceof HopeDbError && !error.diagnostics.some(({ place }) => place)) throw error;
    return { problems: fromRefusal('invalid-project', error) };
  }
}

/** The project's engine, or else all. The SQL in the report is for the first. */
function dialectsOf(config: Config): Promise<Dialect[]> {
  const dialect = configuredDialect(config);
  return Promise.all((dialect ? [dialect] : dialectNames).map(loadDialect));
}

function engineOf({ name, title }: Dialect): ReviewedEngine {
  return { name, title };
}

/** Points a finding at the protos. One about a table that they no longer have keeps pointing at the changelog. */
function placedInProtos(found: Finding, model: Model | undefined): Finding {
  const { table, column, place } = found;
  if (!table || !model) return found;
  const ofColumn = column === undefined ? undefined : model.placeOf(table, { column });
  return { ...found, place: ofColumn ?? model.placeOf(table) ?? place };
}
