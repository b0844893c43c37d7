import type { DialectName } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';
import { readChangelog } from '../changelog/read.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { propose } from '../diff/proposal.js';
import { type Diagnostic, throwIfErrors } from '../errors.js';
import { activeWarnings } from '../lint/active-warnings.js';
import { engineProblems, planOffline } from '../plan/offline.js';
import { type Config, loadConfig, type ProjectOptions, requireDialect } from '../project/config.js';
import { withExcerpts } from '../project/excerpts.js';
import { loadModel } from '../project/load-model.js';

export interface DdlResult {
  readonly dialect: DialectName;
  readonly statements: readonly string[];
  /** The statements as the engine's own client can run them. */
  readonly script: string;
  readonly warnings: readonly Diagnostic[];
}

/** The SQL that builds the protos' schema in an empty database. The changelog only says which entries are adopted. */
export async function ddl(options: ProjectOptions = {}): Promise<DdlResult> {
  const config = loadConfig(options);
  const dialect = await loadDialect(requireDialect(config));
  const model = loadModel(config);
  const problems = withExcerpts(engineProblems(model, dialect), config);
  throwIfErrors(problems);

  const { segments } = propose(new SchemaDraft(), model);
  const adopted = model.schema.tables.some(({ scripts }) => scripts.length > 0) ? adoptedStatements(config) : [];
  const statements = segments.flatMap((segment) =>
    planOffline([segment], dialect, false).statements.filter(
      (sql) => segment.kind !== 'runScript' || !adopted.includes(sql.trim()),
    ),
  );
  const warnings = [...activeWarnings(model, config), ...problems];
  return { dialect: dialect.name, statements, script: dialect.script(statements), warnings };
}

/** The statements that are still in their entries, although declarations have taken them over. */
function adoptedStatements(config: Config): string[] {
  const { files } = readChangelog(config);
  const changes = files.flatMap(({ changeSets }) => changeSets.flatMap((changeSet) => changeSet.changes));
  return changes.flatMap((change) => (change.kind === 'reviseScript' ? (change.to?.adopted ?? []) : []));
}
