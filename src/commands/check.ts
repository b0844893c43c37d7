import { dialectNames } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';
import type { Changelog } from '../changelog/changelog.js';
import { ignoredFiles } from '../changelog/list.js';
import { readChangelog } from '../changelog/read.js';
import { replay } from '../changelog/replay.js';
import { staleClients } from '../codegen/stale-clients.js';
import type { SchemaDraft } from '../diff/apply/draft.js';
import { type Description, describeSegments } from '../diff/describe/describe.js';
import { propose } from '../diff/proposal.js';
import { type Diagnostic, HopeDbError, isError } from '../errors.js';
import { type LintFinding, lint } from '../lint/index.js';
import type { Model } from '../model/entity.js';
import { misreadSqlOnAny } from '../plan/misread-sql.js';
import { engineProblems } from '../plan/offline.js';
import { type Config, configuredDialect, loadConfig, type ProjectOptions } from '../project/config.js';
import { withExcerpts } from '../project/excerpts.js';
import { loadModel } from '../project/load-model.js';

export interface CheckResult {
  /** No finding is an error. */
  readonly ok: boolean;
  readonly findings: readonly (Diagnostic | LintFinding)[];
}

/** Everything that can be found wrong without a database. It throws only where there is no project to check. */
export async function check(options: ProjectOptions = {}): Promise<CheckResult> {
  const config = loadConfig(options);
  const found: (readonly Diagnostic[])[] = [];
  /** One part's errors must not hide another's. */
  function attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof HopeDbError) || !error.diagnostics.some(({ place }) => place)) throw error;
      found.push(error.diagnostics);
      return undefined;
    }
  }

  const model = attempt(() => loadModel(config));
  const changelog = attempt(() => readChangelog(config));
  const recorded = changelog && attempt(() => replay(changelog));
  found.push(ignoredFiles(config), changelog ? await misreadIn(changelog, config) : []);
  if (model) {
    const dialect = configuredDialect(config);
    const onEngine = dialect ? engineProblems(model, await loadDialect(dialect)) : [];
    found.push(lint(model, config, { changelog, recorded: recorded?.toSchema() }), onEngine);
  }
  if (model && changelog && recorded) found.push(disagreements(recorded, model, changelog.files.length === 0));
  if (model) found.push(await staleClients(model, config));

  const findings = withExcerpts(found.flat(), config);
  return { ok: !findings.some(isError), findings };
}

/** On the project's engine, or else on all. */
async function misreadIn({ files }: Changelog, config: Config): Promise<Diagnostic[]> {
  const doubtful = files.flatMap(({ changeSets }) => changeSets.filter(({ sqlSources }) => sqlSources));
  if (doubtful.length === 0) return [];
  const dialect = configuredDialect(config);
  return misreadSqlOnAny(doubtful, await Promise.all((dialect ? [dialect] : dialectNames).map(loadDialect)));
}

function disagreements(recorded: SchemaDraft, model: Model, isEmpty: boolean): readonly Diagnostic[] {
  try {
    const { segments, discards } = propose(recorded, model);
    const changes = describeSegments(segments);
    if (isEmpty && changes.length > 0) return [noChangelog(changes)];
    const hint =
      discards.length > 0
        ? 'these changes discard data; if that is meant, run "hope-db diff --write NAME --allow-destructive"'
        : 'run "hope-db diff --write NAME"';
    return changes.map(({ action, text, subject, details }) => ({
      severity: 'error',
      message: `the changelog is behind the protos: ${action} ${text}`,
      place: subject && model.placeOf(subject),
      details: details.map((detail) => `${detail.action} ${detail.text}`),
      hint,
    }));
  } catch (error) {
    if (error instanceof HopeDbError) return error.diagnostics;
    throw error;
  }
}

const changesShown = 3;

/** The protos may come from `pull`, and nothing short of the database would show that. So the hint has both ways. */
function noChangelog(changes: readonly Description[]): Diagnostic {
  const shown = changes.slice(0, changesShown).map(({ action, text }) => `${action} ${text}`);
  const more = changes.length - shown.length;
  return {
    severity: 'error',
    message: 'there is no changelog yet',
    details: [`The first file would ${shown.join(', ')}${more > 0 ? `, and make ${more} more` : ''}.`],
    hint: 'if a database has these tables already, as after "pull", run "hope-db baseline"; otherwise run "hope-db diff --write init"',
  };
}
