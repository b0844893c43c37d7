import type { Level, Report } from '../report.js';
import { headline, inFull } from './wording.js';

const commands: Record<Level, string> = { error: 'error', danger: 'error', warning: 'warning', note: 'notice' };

/** Workflow commands, which GitHub Actions shows on the lines of a pull request. */
export function annotations(report: Report): string {
  const lines = report.findings.map((finding) => {
    const { level, title, place } = finding;
    const where = place && { file: place.file, line: place.line, col: place.column };
    const properties = Object.entries({ ...where, title })
      .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`)
      .join(',');
    return `::${commands[level]} ${properties}::${escaped(inFull(finding, report).join('\n'), /[%\r\n]/g)}`;
  });
  return [...lines, headline(report)].join('\n');
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent);
}
