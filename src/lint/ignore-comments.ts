import { resolve } from 'node:path';
import type { Place } from '../errors.js';
import type { Config } from '../project/config.js';
import { decodeText } from '../project/decode.js';
import { diskFiles } from '../project/files.js';
import { Lexer } from '../proto/lexer.js';

const marker = 'hope-db-ignore';
const pattern = new RegExp(`^${marker}(?![\\w-])([^:：]*)[:：]?(.*)`);

/** `// hope-db-ignore rule, other-rule: the reason`, and the lines that it covers. */
export interface IgnoreComment {
  readonly place: Place;
  readonly rules: readonly string[];
  readonly reason: string;
  readonly firstLine: number;
  readonly lastLine: number;
}

/**
 * A comment covers the line that it ends, or else the next line. If a bracket opens on that line, it covers all up to
 * the closing bracket, so that one comment serves a whole field, index or message.
 */
export function readIgnoreComments(file: string, { cwd, encoding }: Config): IgnoreComment[] {
  const bytes = diskFiles.read(resolve(cwd, file));
  const text = bytes ? decodeText(bytes, file, encoding) : '';
  if (!text.includes(marker)) return [];
  const lines = text.split('\n');
  const found: { directive: string; line: number; target: number; trails: boolean }[] = [];
  const [endOf, startOf] = [new Map<number, number>(), new Map<number, number>()];
  const open: number[] = [];

  for (const lexer = new Lexer(text, file); ; lexer.take()) {
    const { current, previous } = lexer;
    for (const comment of current.comments ?? []) {
      const trails = comment.line === previous.line;
      for (const directive of comment.text.split('\n').filter((each) => pattern.test(each))) {
        const offset = lines.slice(comment.line - 1, comment.lastLine).findIndex((each) => each.includes(directive));
        found.push({ directive, line: comment.line + offset, target: trails ? previous.line : current.line, trails });
      }
    }
    if (current.kind === 'end') break;
    // A bracket on a line of its own still belongs to what comes before it, unless it is an item of a list.
    if (lexer.at('{') || lexer.at('[')) open.push(['[', ','].includes(previous.text) ? current.line : previous.line);
    if (lexer.at('}') || lexer.at(']')) {
      const start = open.pop() ?? current.line;
      endOf.set(start, current.line);
      startOf.set(current.line, start);
    }
  }

  return found.map(({ directive, line, target, trails }) => {
    const [, rules = '', reason = ''] = pattern.exec(directive) ?? [];
    return {
      place: { file, line, column: (lines[line - 1] ?? '').indexOf(directive) + 1, length: directive.length },
      rules: rules.split(/[\s,]+/).filter(Boolean),
      reason: reason.trim(),
      firstLine: (trails && startOf.get(target)) || target,
      lastLine: endOf.get(target) ?? target,
    };
  });
}
