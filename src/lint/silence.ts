import { didYouMean } from '../suggest.js';
import type { Fault } from './finding.js';
import type { IgnoreComment } from './ignore-comments.js';
import { isRuleId, type RuleId, ruleIds } from './rules.js';

/** Whether these fire depends on the engine or on history, so a comment that is idle in one run may serve in another. */
const occasional: readonly string[] = ['reserved-word', 'reused-field-number'] satisfies RuleId[];

/** The faults that no comment silences, and the faults of the comments themselves. */
export function silence(faults: readonly Fault[], comments: readonly IgnoreComment[]): Fault[] {
  const spot = (rule: string, file: string, line: number): string => `${rule}\0${file}\0${line}`;
  const faultsAt = new Map<string, Fault[]>();
  for (const fault of faults) {
    const key = spot(fault.rule, fault.place.file, fault.place.line);
    faultsAt.set(key, [...(faultsAt.get(key) ?? []), fault]);
  }

  const standing = new Set(faults);
  for (const comment of comments) {
    const { place, firstLine, lastLine } = comment;
    const mistake = mistakeIn(comment);
    if (mistake) standing.add({ rule: 'invalid-ignore', place, ...mistake });
    for (const rule of mistake ? [] : comment.rules) {
      const lines = Array.from({ length: lastLine - firstLine + 1 }, (_, offset) => firstLine + offset);
      const silenced = lines.flatMap((line) => faultsAt.get(spot(rule, place.file, line)) ?? []);
      for (const fault of silenced) standing.delete(fault);
      if (silenced.length > 0 || occasional.includes(rule)) continue;
      standing.add({ rule: 'unused-ignore', place, message: `${rule} finds nothing here`, hint: 'remove the comment' });
    }
  }
  return [...standing];
}

function mistakeIn({ rules, reason }: IgnoreComment): Pick<Fault, 'message' | 'hint'> | undefined {
  const form = 'write "hope-db-ignore RULE: REASON"';
  if (rules.length === 0) return { message: 'this comment names no rule, so it silences nothing', hint: form };
  if (!reason) return { message: 'this comment gives no reason, so it silences nothing', hint: form };
  const unknown = rules.find((rule) => !isRuleId(rule));
  if (unknown === undefined) return undefined;
  return { message: `unknown lint rule "${unknown}"`, hint: didYouMean(unknown, ruleIds) ?? form };
}
