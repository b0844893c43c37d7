import type { Diagnostic, Place } from '../errors.js';
import type { ObjectName } from '../model/schema.js';
import type { LintRuleId } from './rules.js';

export interface LintFinding extends Diagnostic {
  readonly rule: LintRuleId;
  readonly place: Place;
  /** Left out where the finding is about a file, a view's name or a message that makes no table. */
  readonly table?: ObjectName;
  /** A mild case of its rule. When repeats are grouped, it is counted and not listed. */
  readonly minor?: true;
}

/** What a rule reports, before the config gives it a level. */
export type LintViolation = Omit<LintFinding, 'severity'>;
