import { resolve } from 'node:path';
import { redactUrlsIn } from '../../dialects/shared/driver/redact.js';
import type { Diagnostic, Place } from '../errors.js';
import { displayPath } from '../project/files.js';
import type { Paint } from './paint.js';

/** How much of a long line to show on each side of the caret. */
const context = 100;

export function formatDiagnostic(diagnostic: Diagnostic, cwd: string, paint: Paint): string {
  const { severity, message, place, excerpt, hint, details = [] } = diagnostic;
  const colour = severity === 'error' ? 'red' : 'yellow';
  const lines = [`${paint(colour, `${severity}:`)} ${paint('bold', redactUrlsIn(message))}`];

  if (place) lines.push(`  ${displayPath(cwd, resolve(cwd, place.file))}:${place.line}:${place.column}`);
  const quoted = place !== undefined && excerpt !== undefined;
  if (quoted) {
    const { text, indent, width } = underline(excerpt, place);
    const marker = paint(colour, `${'^'.repeat(width)}${hint ? ` ${hint}` : ''}`);
    lines.push(`  ${place.line} | ${text}`, `  ${' '.repeat(String(place.line).length)} | ${indent}${marker}`);
  }
  lines.push(...details.map((detail) => detail.replace(/^/gm, '  ')));
  if (hint && !quoted) lines.push(`  ${paint('cyan', hint)}`);
  return lines.join('\n');
}

function underline(excerpt: string, { column, length = 1 }: Place): { text: string; indent: string; width: number } {
  const line = excerpt.replace(/\p{Cc}/gu, ' ');
  const start = Math.max(0, column - 1 - context);
  const end = column - 1 + context;
  const before = `${start > 0 ? '…' : ''}${line.slice(start, column - 1)}`;
  return {
    text: `${before}${line.slice(column - 1, end)}${end < line.length ? '…' : ''}`,
    indent: ' '.repeat(displayWidth(before)),
    width: Math.max(1, displayWidth(line.slice(column - 1, Math.min(end, column - 1 + length)))),
  };
}

/** Chinese, Japanese, Korean and emoji take two cells of a terminal. */
function displayWidth(text: string): number {
  const wide = /[\u2e80-\u9fff\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/gu;
  return [...text].length + (text.match(wide)?.length ?? 0);
}
