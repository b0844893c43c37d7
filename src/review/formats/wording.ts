import type { Remark } from '../../diff/describe/describe.js';
import { groupBy } from '../../group-by.js';
import { type Finding, levels, type Report, type Verdict } from '../report.js';

const verdicts: Record<Verdict, string> = {
  unchanged: 'No database changes',
  safe: 'Safe to merge',
  caution: 'Merge with care',
  dangerous: 'Dangerous: read before merging',
  broken: 'Do not merge yet',
};

/** `Merge with care (2 warnings, 1 note)` */
export function headline({ verdict, findings }: Report): string {
  const counts = levels.flatMap((level) => {
    const { length } = findings.filter((finding) => finding.level === level);
    return length === 0 ? [] : [`${length} ${level}${length === 1 ? '' : 's'}`];
  });
  return counts.length > 0 ? `${verdicts[verdict]} (${counts.join(', ')})` : verdicts[verdict];
}

/** Findings that differ only in what they are about, so that the explanation is given once. */
export type FindingGroup = readonly [Finding, ...Finding[]];

export function grouped(findings: readonly Finding[]): FindingGroup[] {
  const explanation = ({ rule, level, consequence, advice }: Finding): string =>
    [rule, level, consequence, advice].join('\0');
  return [...groupBy(findings, explanation).values()].flatMap(([first, ...rest]): FindingGroup[] =>
    first ? [[first, ...rest]] : [],
  );
}

/** Names the engines unless the project has only one. */
export function labelled({ message, dialects }: Finding, { engines }: Report): string {
  const titles = engines.filter(({ name }) => dialects?.includes(name)).map(({ title }) => title);
  if (!dialects || engines.length === 1) return message;
  return `${message} (on ${titles.length < engines.length ? titles.join(', ') : 'every engine'})`;
}

/** All that a finding says, for formats that show each alone. */
export function inFull(finding: Finding, report: Report): string[] {
  const { consequence, advice } = finding;
  return [labelled(finding, report), consequence, advice].flatMap((text) => (text ? [oneLine(text)] : []));
}

/** Its text is indented under its table. */
type ChangeLine = Pick<Remark, 'action' | 'text'>;

export function changeLines({ changes }: Report): ChangeLine[] {
  const line = ({ action, text, destructive, guessed }: Remark, indent: string, unrecorded?: true): ChangeLine => {
    const marks = [destructive && '[deletes data]', guessed && '[guess]', unrecorded && '[not in the changelog]'];
    return { action, text: indent + [oneLine(text), ...marks].filter(Boolean).join(' ') };
  };
  return changes.flatMap((change) => [
    line(change, '', change.unrecorded),
    ...change.details.map((detail) => line(detail, '    ')),
  ]);
}

/** Control characters could drive a terminal, and bidirectional controls could disguise the text. */
export function printable(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, '\ufffd');
}

export function oneLine(text: string): string {
  return printable(text).replace(/[\n\t]/g, ' ');
}
