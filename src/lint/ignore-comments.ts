import { resolve } from 'node:path';
import type { Place } from '../errors.js';
import type { Config } from '../project/config.js';
import { decodeText } from '../project/decode.js';
import type { Files } from '../project/files.js';
import { Lexer } from '../proto/lexer.js';

const marker = 'hope-db-ignore';
const pattern = new RegExp(`^${marker}(?![\\w-])([^:：]*)[:：]?(.*)`);

/** `// hope-db-ignore rule, other-rule: the reason`, and the lines that it speaks for. */
export interface IgnoreComment {
  readonly place: Place;
  readonly rules: readonly string[];
  readonly reason: string;
  readonly firstLine: number;
  readonly lastLine: number;
}

/**
 * A comment speaks for the line that it trails, or else for the next. Brackets that open on that line carry it to their
 * end, so that one comment serves a whole field, index or message.
 */
export function readIgnoreComments(file: string, { cwd, encoding }: Config, files: Files): IgnoreComment[] {
  const bytes = files.read(resolve(cwd, file));
  const text = bytes ? decodeText(bytes, file, encoding) : '';
  if (!text.includes(marker)) return [];
  const lines = text.split('\n');
  const found: { said: string; line: number; target: number; trails: boolean }[] = [];
  const [endOf, startOf] = [new Map<number, number>(), new Map<number, number>()];
  const open: number[] = [];

  for (const lexer = new Lexer(text, file); ; lexer.take()) {
    const { current, previous } = lexer;
    for (const comment of current.comments ?? []) {
      const trails = comment.line === previous.line;
      for (const said of comment.text.split('\n').filter((each) => pattern.test(each))) {
        const offset = lines.slice(comment.line - 1, comment.lastLine).findIndex((each) => each.includes(said));
        found.push({ said, line: comment.line + offset, target: trails ? previous.line : current.line, trails });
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

  return found.map(({ said, line, target, trails }) => {
    const [, rules = '', reason = ''] = pattern.exec(said) ?? [];
    return {
      place: { file, line, column: (lines[line - 1] ?? '').indexOf(said) + 1, length: said.length },
      rules: rules.split(/[\s,]+/).filter(Boolean),
      reason: reason.trim(),
      firstLine: (trails && startOf.get(target)) || target,
      lastLine: endOf.get(target) ?? target,
    };
  });
}
