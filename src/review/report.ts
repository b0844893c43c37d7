import type { DialectName } from '../../dialects/api/dialect.js';
import type { Description } from '../diff/describe/describe.js';
import type { Place } from '../errors.js';
import type { ObjectName } from '../model/schema.js';

/** Worst first. An error must be fixed; the others are for the reviewer to weigh. */
export const levels = ['error', 'danger', 'warning', 'note'] as const;
export type Level = (typeof levels)[number];

export type Verdict = 'unchanged' | 'safe' | 'caution' | 'dangerous' | 'broken';

/** What a branch does to the database. No text in it is escaped, and paths start at the repository's root. */
export interface Report {
  readonly verdict: Verdict;
  readonly base: { readonly ref: string; readonly mergeBase: string };
  /** The project's folder. */
  readonly project: string;
  /** The changelog files that the branch adds. */
  readonly files: readonly string[];
  readonly changes: readonly ReviewedChange[];
  /** Worst first. */
  readonly findings: readonly Finding[];
  /** The engines that were considered, with the names that people know them by. */
  readonly engines: readonly ReviewedEngine[];
  readonly sql?: { readonly engine: ReviewedEngine; readonly script: string };
  /** In Mermaid. */
  readonly diagram?: string;
}

export interface ReviewedEngine {
  readonly name: DialectName;
  readonly title: string;
}

export interface ReviewedChange extends Description {
  /** The protos have it and the changelog does not. */
  readonly unrecorded?: true;
}

export interface Finding {
  readonly rule: string;
  readonly level: Level;
  /** The same for every finding of the rule. */
  readonly title: string;
  /** What happens, and to what. */
  readonly message: string;
  readonly consequence?: string;
  /** The safer way, or the fix. */
  readonly advice?: string;
  /** The engines on which it holds. Left out for what has nothing to do with an engine. */
  readonly dialects?: readonly DialectName[];
  readonly table?: ObjectName;
  readonly column?: string;
  readonly place?: Place;
}

export function reaches(level: Level, threshold: Level): boolean {
  return levels.indexOf(level) <= levels.indexOf(threshold);
}

export function worstFirst(findings: readonly Finding[]): Finding[] {
  return levels.flatMap((level) => findings.filter((finding) => finding.level === level));
}

export function verdictOf(findings: readonly Finding[], changes: readonly Description[]): Verdict {
  const has = (level: Level): boolean => findings.some((finding) => finding.level === level);
  if (has('error')) return 'broken';
  if (has('danger')) return 'dangerous';
  if (has('warning')) return 'caution';
  return changes.length > 0 ? 'safe' : 'unchanged';
}
