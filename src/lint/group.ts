import type { Diagnostic } from '../errors.js';
import { groupBy } from '../group-by.js';
import { displayName } from '../model/lookup.js';
import { formatPlace } from '../model/report.js';
import type { LintFinding } from './rules.js';

/** After the first finding of a rule, this many get a line each. */
const maxListed = 4;
const maxTablesNamed = 6;

/** One finding for each rule. Its `details` list the rule's other findings, and count the minor ones. */
export function groupRepeats(findings: readonly LintFinding[]): LintFinding[] {
  return [...groupBy(findings, ({ rule }) => rule).values()].flatMap((repeats) => {
    const [first, ...rest] = repeats.sort((a, b) => Number(a.minor ?? false) - Number(b.minor ?? false));
    if (!first || rest.length === 0) return first ?? [];
    const listed = rest.filter(({ minor }) => !minor).slice(0, maxListed);
    const details = listed.map(({ message, place }) => `also: ${message} (${formatPlace(place)})`);
    return { ...first, details: [...details, ...tally(rest.slice(listed.length))] };
  });
}

export function isLintFinding(diagnostic: Diagnostic): diagnostic is LintFinding {
  return 'rule' in diagnostic;
}

function tally(findings: readonly LintFinding[]): string[] {
  if (findings.length === 0) return [];
  const names = [...new Set(findings.map(({ table, place }) => (table ? displayName(table) : place.file)))];
  const named = names.slice(0, maxTablesNamed).join(', ');
  return [`and ${findings.length} more in ${named}${names.length > maxTablesNamed ? ', …' : ''}`];
}
