import type { Remark } from '../../diff/describe/describe.js';
import type { Finding, Level, Report, Verdict } from '../report.js';
import { fenced, folded, inline } from './markdown-text.js';
import { changeLines, type FindingGroup, grouped, headline, labelled } from './wording.js';

/** By this first line a workflow finds the comment that it wrote before. */
const marker = '<!-- hope-db review -->';
/** GitHub takes 65,536 characters. Counting bytes keeps within that however they are counted. */
const maxBytes = 65_000;
const maxDiagramBytes = 15_000;
const maxLineLength = 400;
const maxPerGroup = 10;
/** A longer list of changes would push the hazards off the screen. */
const maxOpenChanges = 20;

const verdictIcons: Record<Verdict, string> = {
  unchanged: '✅',
  safe: '✅',
  caution: '🟡',
  dangerous: '🔴',
  broken: '❌',
};
const levelIcons: Record<Level, string> = { error: '❌', danger: '🔴', warning: '🟡', note: '🔹' };
const signs: Record<Remark['action'], string> = { add: '+', drop: '-', change: '!' };

/** Cuts the report to fit a GitHub comment: the SQL first, and the worst findings last. Each cut is marked. */
export function markdown(report: Report): string {
  const lines = changeLines(report).map(({ action, text }) => `${signs[action]} ${clipped(text)}`);
  const compose = (listed: number, sqlLength: number): string =>
    [
      `${marker}\n### ${verdictIcons[report.verdict]} ${headline(report)}`,
      ...changesSection(lines, listed),
      ...findingsSections(report, listed),
      ...sqlSection(report, sqlLength),
      ...diagramSection(report),
    ].join('\n\n');

  let [listed, sqlLength] = [512, maxBytes];
  for (;;) {
    const text = compose(listed, sqlLength);
    if (Buffer.byteLength(text) <= maxBytes || listed === 0) return text;
    if (sqlLength > 2000) sqlLength = Math.floor(sqlLength * 0.75);
    else listed = Math.floor(listed / 2);
  }
}

function changesSection(lines: readonly string[], listed: number): string[] {
  if (lines.length === 0) return [];
  const block = fenced('diff', firstOf(lines, listed, (line) => line, '  ').join('\n'));
  return [lines.length > maxOpenChanges ? folded(`Changes (${lines.length} lines)`, block) : block];
}

function findingsSections(report: Report, listed: number): string[] {
  const list = (findings: readonly Finding[]): string =>
    firstOf(grouped(findings), listed, (group) => groupItem(group, report, listed), '- ').join('\n');
  const serious = report.findings.filter(({ level }) => level !== 'note');
  const notes = report.findings.filter(({ level }) => level === 'note');
  return [...(serious.length > 0 ? [list(serious)] : []), ...(notes.length > 0 ? [folded('Notes', list(notes))] : [])];
}

function groupItem(group: FindingGroup, report: Report, listed: number): string {
  const [{ level, title, consequence, advice }] = group;
  const text = (words: string): string => inline(clipped(words));
  // A message that starts with a number must not open a list of its own.
  const item = (finding: Finding): string =>
    `  - ${text(labelled(finding, report)).replace(/^(\d+)([.)])/, '$1\\$2')}${whereOf(finding)}`;
  return [
    `- ${levelIcons[level]} **${text(title)}.**${consequence ? ` ${text(consequence)}` : ''}`,
    ...firstOf(group, Math.min(listed, maxPerGroup), item, '  - '),
    ...(advice ? [`  - *${level === 'error' ? 'Fix' : 'Safer'}:* ${text(advice)}`] : []),
  ].join('\n');
}

/** A parse error needs its file and line. Other findings name their table. */
function whereOf({ rule, place }: Finding): string {
  return rule === 'invalid-project' && place ? ` at ${inline(clipped(`${place.file}:${place.line}`))}` : '';
}

function sqlSection({ sql }: Report, length: number): string[] {
  if (!sql) return [];
  const { engine, script } = sql;
  const isCut = script.length > length;
  const block = fenced('sql', isCut ? script.slice(0, script.lastIndexOf('\n', length) + 1) : script);
  const rest = isCut ? '\n\nThe rest does not fit here. `hope-db review --sql` prints it all.' : '';
  return [folded(`SQL for ${engine.title}`, block + rest)];
}

function diagramSection({ diagram }: Report): string[] {
  if (!diagram) return [];
  const block = fenced('mermaid', diagram);
  return [Buffer.byteLength(block) > maxDiagramBytes ? 'The diagram is too large to show.' : folded('Diagram', block)];
}

function firstOf<Item>(items: readonly Item[], count: number, show: (item: Item) => string, indent: string): string[] {
  const shown = items.slice(0, count).map(show);
  return items.length > count ? [...shown, `${indent}… and ${items.length - count} more`] : shown;
}

function clipped(text: string): string {
  return text.length > maxLineLength ? `${text.slice(0, maxLineLength).replace(/[\ud800-\udbff]$/, '')}…` : text;
}
