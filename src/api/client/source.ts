import { valueLiteral } from '../../codegen/source.js';

/** On one line. */
export function literal(value: unknown): string {
  return valueLiteral(value, () => false);
}

/** Lines between brackets, one level further in. */
export function block(open: string, lines: readonly string[], close: string): string[] {
  return lines.length === 0 ? [open + close] : [open, ...lines.map((line) => `  ${line}`), close];
}

/** The text of a file, with an empty line between its parts. */
export function paragraphs(...parts: readonly (readonly string[])[]): string {
  const written = parts.filter((lines) => lines.length > 0);
  return `${written.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
