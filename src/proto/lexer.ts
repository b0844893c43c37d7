import { HopeDbError, type Place } from '../errors.js';

export interface ProtoToken {
  /** A word may hold dots, as in `shop.Status`. A string keeps its quotes and escapes. */
  readonly kind: 'word' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  readonly line: number;
  readonly column: number;
  /** Those between the previous token and this one. */
  readonly comments: readonly Comment[] | undefined;
}

export interface Comment {
  readonly text: string;
  readonly line: number;
  readonly lastLine: number;
}

const maxDepth = 64;
const maxTokensHeld = 1_000_000;
/** Of each ASCII character, by its code. */
const characterClasses = Array.from({ length: 128 }, (_, code) => classOf(String.fromCharCode(code)));
// Takes in stray letters too, so that `12px` is one bad number and not a number and a key.
const numberPattern = /0[xX]\w*|[\d.]+(?:[eE][+-]\d)?[\w.]*/y;
/** A brace, or a string or comment that may hold some. */
const bracePattern = /[{}]|"(?:[^"\\\n]|\\.){0,65536}"|'(?:[^'\\\n]|\\.){0,65536}'|\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** A cursor over the tokens of a file, as protoc would split it. */
export class Lexer {
  current: ProtoToken;
  previous: ProtoToken;
  /** Tokens and comments that the reader still has in memory. It lowers this when it lets some go. */
  tokensHeld = 0;
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.previous = { kind: 'end', text: '', line: 0, column: 1, comments: undefined };
    this.current = this.scan();
  }

  take(): ProtoToken {
    this.previous = this.current;
    this.current = this.scan();
    return this.previous;
  }

  at(text: string): boolean {
    return this.current.text === text;
  }

  skip(text: string): boolean {
    if (this.current.text !== text) return false;
    this.take();
    return true;
  }

  expect(symbol: string): void {
    if (this.skip(symbol)) return;
    // What is missing belongs at the end of the previous token, which may be lines away from the next.
    const { line, column, text } = this.previous;
    const place = { file: this.file, line, column: column + text.length, length: 1 };
    throw new HopeDbError(`expected "${symbol}" but found ${describe(this.current)}`, { place });
  }

  unexpected(wanted: string): never {
    return this.fail(this.current, `expected ${wanted} but found ${describe(this.current)}`);
  }

  fail(token: TokenPosition, message: string, hint?: string): never {
    throw new HopeDbError(message, { place: placeOf(token, this.file), ...(hint && { hint }) });
  }

  /** Takes an opening bracket, then calls `readItem` until `closer` comes. */
  readUntil(closer: string, readItem: () => void): void {
    const opener = this.take();
    if (++this.depth > maxDepth) this.fail(opener, `nesting is deeper than the limit of ${maxDepth}`);
    while (!this.skip(closer)) {
      if (this.current.kind === 'end') this.fail(opener, `this "${opener.text}" is never closed`);
      readItem();
    }
    this.depth--;
  }

  /** Passes over the block that starts here without reading it, if its braces balance and nothing in it is `wanted`. */
  skipBlock(wanted: RegExp): boolean {
    const end = this.closingBrace();
    if (end === undefined) return false;
    const text = this.text.slice(this.offset, end);
    // What is wanted may have comments inside it, or be hidden in one by a quote that was left open.
    const bare = text.replace(bracePattern, (found) => (found.length === 1 ? found : ' '));
    if (wanted.test(bare) || wanted.test(text)) return false;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
      this.line++;
      this.lineStart = this.offset + at + 1;
    }
    this.offset = end;
    this.take();
    return this.skip('}');
  }

  private closingBrace(): number | undefined {
    let depth = 1;
    bracePattern.lastIndex = this.offset;
    for (let match = bracePattern.exec(this.text); match; match = bracePattern.exec(this.text)) {
      if (match[0] === '{') depth++;
      else if (match[0] === '}' && --depth === 0) return match.index;
    }
    return undefined;
  }

  private scan(): ProtoToken {
    const comments = this.skipSpace();
    this.count();
    const start = this.offset;
    const kind = this.advance();
    const text = this.text.slice(start, this.offset);
    return { kind, text, line: this.line, column: start - this.lineStart + 1, comments };
  }

  private count(): void {
    if (++this.tokensHeld <= maxTokensHeld) return;
    this.failHere('this declaration is longer than the limit of 1,000,000 tokens', 'split it into several');
  }

  private advance(): ProtoToken['kind'] {
    switch (this.classAt(this.offset)) {
      case 'letter':
        return this.skipWord();
      case 'symbol':
      case 'slash':
        this.offset++;
        return 'symbol';
      case 'quote':
        return this.skipString(this.text.charAt(this.offset));
      case 'digit':
        return this.skipNumber();
      case 'dot':
        return this.classAt(this.offset + 1) === 'digit' ? this.skipNumber() : this.skipWord();
      default:
        return this.offset < this.text.length ? this.refuseCharacter() : 'end';
    }
  }

  private classAt(offset: number): CharacterClass | undefined {
    return offset < this.text.length ? characterClasses[this.text.charCodeAt(offset)] : undefined;
  }

  private refuseCharacter(): never {
    const code = this.text.codePointAt(this.offset) ?? 0;
    const character = String.fromCodePoint(code);
    const name = /[\p{C}\p{Z}]/u.test(character)
      ? `U+${code.toString(16).toUpperCase().padStart(4, '0')}`
      : `"${character}"`;
    return this.failHere(`unexpected character ${name}`, hintForCharacter(character));
  }

  private skipWord(): 'word' {
    let next: CharacterClass | undefined;
    do next = this.classAt(++this.offset);
    while (next === 'letter' || next === 'digit' || next === 'dot');
    return 'word';
  }

  private skipNumber(): 'number' {
    numberPattern.lastIndex = this.offset;
    numberPattern.test(this.text);
    this.offset = numberPattern.lastIndex;
    return 'number';
  }

  private skipString(quote: string): 'string' {
    for (let index = this.offset + 1; index < this.text.length && this.text[index] !== '\n'; index++) {
      if (this.text[index] === quote) {
        this.offset = index + 1;
        return 'string';
      }
      if (this.text[index] === '\\' && this.text[index + 1] !== '\n') index++;
    }
    return this.failHere(
      'this string is not closed on its line',
      'adjacent strings are joined, so close it and open another',
    );
  }

  private skipSpace(): Comment[] | undefined {
    let comments: Comment[] | undefined;
    for (;;) {
      const next = this.classAt(this.offset);
      if (next === 'space') this.offset++;
      else if (next === 'newline') {
        this.line++;
        this.lineStart = ++this.offset;
      } else if (next === 'slash' && (this.text[this.offset + 1] === '/' || this.text[this.offset + 1] === '*')) {
        this.count();
        comments ??= [];
        comments.push(this.text[this.offset + 1] === '/' ? this.lineComment() : this.blockComment());
      } else return comments;
    }
  }

  private lineComment(): Comment {
    const start = this.offset;
    const end = this.text.indexOf('\n', start);
    this.offset = end < 0 ? this.text.length : end;
    return {
      text: this.text.slice(start, this.offset).replace(/^\/+/, '').trim(),
      line: this.line,
      lastLine: this.line,
    };
  }

  private blockComment(): Comment {
    const { line } = this;
    const end = this.text.indexOf('*/', this.offset + 2);
    if (end < 0) this.failHere('this comment is never closed');
    const lines = this.text.slice(this.offset + 2, end).split('\n');
    this.offset = end + 2;
    this.line += lines.length - 1;
    if (lines.length > 1) this.lineStart = end - (lines.at(-1)?.length ?? 0);
    const text = lines.map((text) => text.replace(/^\s*\*+/, '').trim()).join('\n');
    return { text: text.trim(), line, lastLine: this.line };
  }

  private failHere(message: string, hint?: string): never {
    return this.fail({ text: '', line: this.line, column: this.offset - this.lineStart + 1 }, message, hint);
  }
}

type TokenPosition = Pick<ProtoToken, 'text' | 'line' | 'column'>;

export function placeOf({ line, column, text }: TokenPosition, file: string): Place {
  return { file, line, column, length: text.length || 1 };
}

export function describe({ kind, text }: ProtoToken): string {
  if (kind === 'end') return 'the end of the file';
  const short = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return kind === 'string' ? `the string ${short}` : `"${short}"`;
}

type CharacterClass = 'letter' | 'digit' | 'dot' | 'quote' | 'slash' | 'symbol' | 'space' | 'newline';

function classOf(character: string): CharacterClass | undefined {
  if (/[A-Za-z_]/.test(character)) return 'letter';
  if (/\d/.test(character)) return 'digit';
  if ('{}[]()<>=:;,-+'.includes(character)) return 'symbol';
  if (' \t\r\f\v'.includes(character)) return 'space';
  return ({ '.': 'dot', '"': 'quote', "'": 'quote', '/': 'slash', '\n': 'newline' } as const)[character];
}

/** Input methods and word processors put look-alikes in place of ASCII. */
function hintForCharacter(character: string): string | undefined {
  if (character === '#') return 'comments start with //';
  if ('“”‘’'.includes(character)) return 'use straight quotes';
  const plain = character.normalize('NFKC');
  if (plain === ' ') return 'use an ordinary space';
  return plain !== character && /^[!-~]$/.test(plain) ? `did you mean "${plain}"?` : undefined;
}
