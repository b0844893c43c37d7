import { lineEnds } from './classes.js';
import { type CodePoints, intersection } from './code-points.js';
import { parsePattern } from './parse.js';
import { InvalidPattern, nodesIn, type PatternNode, UnsupportedPattern } from './syntax.js';

/** RE2's limit on a count, and on the product of nested counts. */
const maxRepeat = 1000;
const beforeLastLineBreak = String.raw`(?=(?:\r\n|(?<!\r)\n|[\r\x85\u2028\u2029])?$)`;

/** A pattern for each engine that can run it. Both match the whole value. */
export interface Translation {
  readonly javascript: RegExp;
  readonly re2?: string;
  /** What keeps RE2 from running it, such as `has a backreference`. */
  readonly obstacle?: string;
  /** What Java reads in it and hope-db cannot. Clients that were generated with such a pattern keep JavaScript's reading. */
  readonly unsupported?: string;
}

/** Gives a pattern Java's meaning, or else JavaScript's. Throws Java's objection if it has neither. */
export function translatePattern(pattern: string): Translation {
  try {
    return asJavaReads(pattern);
  } catch (error) {
    if (!(error instanceof InvalidPattern || error instanceof UnsupportedPattern)) throw error;
    const javascript = asJavaScriptReads(pattern);
    if (!javascript) throw error;
    if (error instanceof UnsupportedPattern) return { javascript, unsupported: error.message };
    return { javascript, obstacle: `is valid in JavaScript but not in Java, where ${error.message}` };
  }
}

function asJavaReads(pattern: string): Translation {
  const { root, ignoresCase } = parsePattern(pattern);
  const nodes = [...nodesIn(root)];
  // `$` differs from the very end only if a line break can be matched after it.
  const takesLineBreak = nodes.some((node) => node.kind === 'set' && intersection([node.set, lineEnds]).length > 0);
  const inner = new Set(takesLineBreak ? innerEnds(root, true) : []);
  const sourceWith = (escapeLetter: string): string => `^${sourceOf(root, escapeLetter, inner)}$`;
  const javascript = new RegExp(sourceWith('u'), ignoresCase ? 'iu' : 'u');

  const obstacle =
    (nodes.some(({ kind }) => kind === 'look') && 'has a lookahead or lookbehind') ||
    (nodes.some(({ kind }) => kind === 'backreference') && 'has a backreference') ||
    (inner.size > 0 && 'goes on after a $') ||
    (mostRepeats(root) > maxRepeat && 'counts more than 1,000 repeats');
  return obstacle ? { javascript, obstacle } : { javascript, re2: sourceWith('x') };
}

/** Each `\Z` that more of the pattern may follow. */
function innerEnds(node: PatternNode, isLast: boolean): PatternNode[] {
  if (node.kind === 'anchor') return node.at === '\\Z' && !isLast ? [node] : [];
  if ('items' in node) {
    const last = node.kind === 'choice' ? 0 : node.items.findLastIndex(({ kind }) => kind !== 'anchor');
    return node.items.flatMap((item, position) => innerEnds(item, isLast && position >= last));
  }
  const isOnce = node.kind === 'capture' || (node.kind === 'repeat' && node.max <= 1);
  return 'of' in node ? innerEnds(node.of, isLast && isOnce) : [];
}

function mostRepeats(node: PatternNode): number {
  if ('items' in node) return node.items.reduce((most, item) => Math.max(most, mostRepeats(item)), 1);
  const count = node.kind === 'repeat' ? Math.max(1, node.max === Infinity ? node.min : node.max) : 1;
  return 'of' in node ? count * mostRepeats(node.of) : 1;
}

/** What is written here means the same to both engines, but for the letter in `\x{41}` and `\u{41}`. */
function sourceOf(node: PatternNode, escapeLetter: string, inner: ReadonlySet<PatternNode>): string {
  const of = (part: PatternNode): string => sourceOf(part, escapeLetter, inner);
  switch (node.kind) {
    case 'set':
      return setSource(node.set, escapeLetter);
    case 'sequence':
      return node.items.map(of).join('');
    case 'choice':
      return `(?:${node.items.map(of).join('|')})`;
    case 'repeat':
      return `(?:${of(node.of)}){${node.min},${node.max === Infinity ? '' : node.max}}${node.lazy ? '?' : ''}`;
    case 'capture':
      return `(${of(node.of)})`;
    case 'look':
      return `(${node.opener}${of(node.of)})`;
    case 'backreference':
      return `\\${node.group}`;
    case 'anchor':
      return inner.has(node) ? beforeLastLineBreak : node.at.replace('\\Z', '$');
  }
}

function setSource(set: CodePoints, escapeLetter: string): string {
  const character = (code: number): string => `\\${escapeLetter}{${code.toString(16)}}`;
  const ranges = set.map(([first, last]) => `${character(first)}-${character(last)}`);
  return ranges.length > 0 ? `[${ranges.join('')}]` : '[^\\s\\S]';
}

/** `\p{Letter}` needs the u flag, but that refuses needless escapes. */
function asJavaScriptReads(pattern: string): RegExp | undefined {
  const [, flags = '', body = ''] = /^(?:\(\?([is]+)\))?(.*)$/s.exec(pattern) ?? [];
  const compile = (source: string, allFlags: string): RegExp | undefined => {
    try {
      return new RegExp(`^(?:${source})$`, allFlags);
    } catch {
      return undefined;
    }
  };
  const escaped = body.replace(/\\([^\w])/gu, (_, mark: string) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
  // Without the flag these escapes would silently match their own letter.
  return compile(escaped, `${flags}u`) ?? (/\\[pPAZzQEhHRG]/.test(body) ? undefined : compile(body, flags));
}
