import {
  changeLines,
  type FindingGroup,
  grouped,
  headline,
  labelled,
  oneLine,
  printable,
} from '../review/formats/wording.js';
import type { Finding, Level, Report, Verdict } from '../review/report.js';
import { type Paint, type Style, signs } from './paint.js';

const verdictStyles: Record<Verdict, Style> = {
  unchanged: 'green',
  safe: 'green',
  caution: 'yellow',
  dangerous: 'red',
  broken: 'red',
};
const levelStyles: Record<Level, Style> = { error: 'red', danger: 'red', warning: 'yellow', note: 'cyan' };

export function formatReport(report: Report, paint: Paint, withSql: boolean): string {
  const { verdict, findings, sql } = report;
  const changes = changeLines(report).map(({ action, text }) => `${paint(signs[action][1], signs[action][0])} ${text}`);
  return [
    paint('bold', paint(verdictStyles[verdict], headline(report))),
    changes.join('\n'),
    ...grouped(findings).map((group) => formatGroup(group, report, paint)),
    sql && withSql && `-- SQL for ${sql.engine.title}\n${printable(sql.script)}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function formatGroup(group: FindingGroup, report: Report, paint: Paint): string {
  const [{ rule, level, title, consequence, advice }] = group;
  const where = ({ place }: Finding): string => (place ? paint('dim', oneLine(`  ${place.file}:${place.line}`)) : '');
  return [
    [paint(levelStyles[level], `${level}:`), paint('bold', `${title}.`), consequence, paint('dim', `[${rule}]`)]
      .filter(Boolean)
      .join(' '),
    ...group.map((finding) => `  ${oneLine(labelled(finding, report))}${where(finding)}`),
    ...(advice ? [`  ${paint('cyan', oneLine(advice))}`] : []),
  ].join('\n');
}
