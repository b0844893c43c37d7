import type { Diagnostic, Place } from '../errors.js';
import type { ObjectName } from '../model/schema.js';
import type { RuleId } from './rules.js';

export interface LintFinding extends Diagnostic {
  readonly rule: RuleId;
  readonly place: Place;
  /** Left out where the finding is about a file, a view's name or a message that makes no table. */
  readonly table?: ObjectName;
  /** The milder case of its rule, which gives way to the others when repeats are grouped. */
  readonly minor?: true;
}

/** What a rule reports, before the config gives it a level. */
export type Fault = Omit<LintFinding, 'severity'>;
