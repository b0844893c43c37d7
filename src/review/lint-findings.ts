import { type LintFinding, lint } from '../lint/index.js';
import { ruleSummaries } from '../lint/rules.js';
import type { Model } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import type { Config } from '../project/config.js';
import type { Branch } from './branch.js';
import type { Finding } from './report.js';

/** What the branch changes. */
interface Touched {
  /** By key. */
  readonly tables: ReadonlySet<string>;
  readonly isEdited: (file: string) => boolean;
}

/** Lint is about design and not a deploy's safety, so its warnings are notes here and leave the verdict alone. */
export function lintFindings(model: Model, config: Config, { files, recorded }: Branch, touched: Touched): Finding[] {
  const isRelevant = ({ table, place }: LintFinding): boolean =>
    table ? touched.tables.has(keyOf(table)) : touched.isEdited(place.file);
  return lint(model, config, { changelog: { files }, recorded })
    .filter((found) => found.severity === 'error' || (!found.minor && isRelevant(found)))
    .map(({ rule, severity, message, hint, table, place }) => ({
      rule,
      level: severity === 'error' ? 'error' : 'note',
      title: ruleSummaries[rule],
      message: hint ? `${message}: ${hint}` : message,
      table,
      place,
    }));
}
