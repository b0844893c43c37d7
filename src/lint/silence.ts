import { groupBy } from '../group-by.js';
import { didYouMean } from '../suggest.js';
import type { IgnoreComment } from './ignore-comments.js';
import { isRuleId, type LintRuleId, type LintViolation, ruleIds } from './rules.js';

/** Whether these fire depends on the engine or on history, so a comment unused in one run may be needed in another. */
const occasional: readonly string[] = ['reserved-word', 'reused-field-number'] satisfies LintRuleId[];

/** The violations that no ignore comment silences, and those of the comments themselves. */
export function silence(violations: readonly LintViolation[], comments: readonly IgnoreComment[]): LintViolation[] {
  const spot = (rule: string, file: string, line: number): string => `${rule}\0${file}\0${line}`;
  const violationsAt = groupBy(violations, ({ rule, place }) => spot(rule, place.file, place.line));

  const remaining = new Set(violations);
  for (const comment of comments) {
    const { place, firstLine, lastLine } = comment;
    const mistake = mistakeIn(comment);
    if (mistake) remaining.add({ rule: 'invalid-ignore', place, ...mistake });
    for (const rule of mistake ? [] : comment.rules) {
      const lines = Array.from({ length: lastLine - firstLine + 1 }, (_, offset) => firstLine + offset);
      const silenced = lines.flatMap((line) => violationsAt.get(spot(rule, place.file, line)) ?? []);
      for (const violation of silenced) remaining.delete(violation);
      if (silenced.length > 0 || occasional.includes(rule)) continue;
      const message = `${rule} finds nothing here`;
      remaining.add({ rule: 'unused-ignore', place, message, hint: 'remove the comment' });
    }
  }
  return [...remaining];
}

function mistakeIn({ rules, reason }: IgnoreComment): Pick<LintViolation, 'message' | 'hint'> | undefined {
  const form = 'write "hope-db-ignore RULE: REASON"';
  if (rules.length === 0) return { message: 'this comment names no rule, so it silences nothing', hint: form };
  if (!reason) return { message: 'this comment gives no reason, so it silences nothing', hint: form };
  const unknown = rules.find((rule) => !isRuleId(rule));
  if (unknown === undefined) return undefined;
  return { message: `unknown lint rule "${unknown}"`, hint: didYouMean(unknown, ruleIds) ?? form };
}
