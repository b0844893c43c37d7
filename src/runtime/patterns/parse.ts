import { lineEnds, namedClass, shorthandClasses, verticalSpace } from './classes.js';
import { between, type CodePoints, complement, inBothCases, intersection, union } from './code-points.js';
import { InvalidPattern, nodesIn, type ParsedPattern, type PatternNode, UnsupportedPattern } from './syntax.js';

const maxDepth = 100;
const controls: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, f: 12, r: 13, e: 27 };
const anchors = { '^': '^', $: '\\Z', '\\A': '^', '\\z': '$', '\\Z': '\\Z', '\\b': '\\b', '\\B': '\\B' } as const;
const lineBreak: PatternNode = {
  kind: 'choice',
  items: [
    { kind: 'sequence', items: ['\r\r', '\n\n'].map((pair) => ({ kind: 'set', set: between(pair) })) },
    { kind: 'set', set: verticalSpace },
  ],
};

/** Reads a pattern as java.util.regex does. RE2 and JavaScript each read some of the same text otherwise. */
export function parsePattern(pattern: string): ParsedPattern {
  return new Parser(withoutQuotes(pattern)).parse();
}

function withoutQuotes(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined ? whole : [...quoted].map((mark) => `\\x{${mark.codePointAt(0)?.toString(16)}}`).join(''),
  );
}

class Parser {
  #rest: string;
  #depth = 0;
  #groups = 0;
  readonly #groupNames = new Map<string, number>();
  #flags = { i: false, s: false };
  readonly #casesSeen = new Set<boolean>();
  #hasCaselessBackreference = false;

  constructor(pattern: string) {
    this.#rest = pattern;
  }

  parse(): ParsedPattern {
    const root = this.#choice();
    if (this.#rest) throw new InvalidPattern('a ")" closes no group');
    for (const node of nodesIn(root)) {
      if (node.kind === 'backreference' && node.group > this.#groups)
        throw new UnsupportedPattern(`\\${node.group}, which refers to no group`);
    }
    if (this.#hasCaselessBackreference && this.#casesSeen.has(false))
      throw new UnsupportedPattern('a backreference under a (?i) that covers only part of the pattern');
    return { root, ignoresCase: this.#hasCaselessBackreference };
  }

  #take(start: RegExp): RegExpExecArray | undefined {
    const match = start.exec(this.#rest) ?? undefined;
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  #nested<Result>(read: () => Result): Result {
    if (++this.#depth > maxDepth) throw new UnsupportedPattern(`nesting deeper than the limit of ${maxDepth}`);
    const result = read();
    this.#depth--;
    return result;
  }

  #choice(): PatternNode {
    const branches: PatternNode[] = [];
    do {
      const items: PatternNode[] = [];
      while (/^[^|)]/.test(this.#rest)) {
        const flags = this.#take(/^\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/);
        if (flags) this.#setFlags(flags);
        else items.push(this.#repeated(this.#atom()));
      }
      branches.push({ kind: 'sequence', items });
    } while (this.#take(/^\|/));
    return { kind: 'choice', items: branches };
  }

  #setFlags([, on = '', off = '']: RegExpExecArray): void {
    for (const flag of on + off) {
      if (flag !== 'i' && flag !== 's') throw new UnsupportedPattern(`the flag (?${flag})`);
      this.#flags = { ...this.#flags, [flag]: !off.includes(flag) };
    }
  }

  #repeated(of: PatternNode): PatternNode {
    const [text, sign, least, comma, most, mode] = this.#take(/^(?:([?*+])|\{(\d+)(,)?(\d*)\})([?+]?)/) ?? [];
    if (!text) return of;
    if (mode === '+') throw new UnsupportedPattern(`the possessive quantifier ${text}`);
    const min = Number(least ?? sign === '+');
    const max = sign === '?' ? 1 : sign || (comma && !most) ? Infinity : Number(most || least);
    if (min > max || Number(most || min) >= 2 ** 31) throw new InvalidPattern(`${text} is not a range`);
    return { kind: 'repeat', of, min, max, lazy: mode === '?' };
  }

  #atom(): PatternNode {
    if (this.#take(/^\(/)) return this.#nested(() => this.#group());
    const [refused] = this.#take(/^\\(?:[GXN]|b\{g\})/) ?? [];
    if (refused) throw new UnsupportedPattern(refused);
    const anchor = Object.entries(anchors).find(([text]) => this.#rest.startsWith(text));
    if (anchor) {
      this.#rest = this.#rest.slice(anchor[0].length);
      return { kind: 'anchor', at: anchor[1] };
    }
    if (/^[?*+{]/.test(this.#rest)) throw new InvalidPattern(`a "${this.#rest[0]}" repeats nothing`);
    if (this.#take(/^\\R/)) return lineBreak;
    if (this.#take(/^\./)) return { kind: 'set', set: complement(this.#flags.s ? [] : lineEnds) };

    this.#casesSeen.add(this.#flags.i);
    const group = this.#backreference();
    if (group === undefined) return { kind: 'set', set: this.#class() ?? this.#range(this.#character()) };
    this.#hasCaselessBackreference ||= this.#flags.i;
    return { kind: 'backreference', group };
  }

  #group(): PatternNode {
    const outerFlags = this.#flags;
    const body = (): PatternNode => {
      const node = this.#choice();
      if (!this.#take(/^\)/)) throw new InvalidPattern('a "(" is never closed');
      this.#flags = outerFlags;
      return node;
    };
    if (this.#take(/^\?>/)) throw new UnsupportedPattern('the atomic group (?>');
    const [opener] = this.#take(/^\?<?[=!]/) ?? [];
    if (opener) return { kind: 'look', opener, of: body() };
    const flags = this.#take(/^\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/);
    if (flags) {
      this.#setFlags(flags);
      return body();
    }
    const group = ++this.#groups;
    const [, name] = this.#take(/^\?<([a-zA-Z][a-zA-Z\d]*)>/) ?? [];
    if (name && this.#groupNames.has(name)) throw new InvalidPattern(`two groups are called ${name}`);
    if (name) this.#groupNames.set(name, group);
    else if (this.#rest.startsWith('?')) throw new InvalidPattern('"(?" starts no known kind of group');
    return { kind: 'capture', group, of: body() };
  }

  #backreference(): number | undefined {
    const [, name, digit] = this.#take(/^\\(?:k<(\w+)>|([1-9]))/) ?? [];
    if (name && !this.#groupNames.has(name)) throw new InvalidPattern(`no earlier group is called ${name}`);
    if (!digit) return name ? this.#groupNames.get(name) : undefined;
    // A further digit counts only if there are so many groups.
    let digits = digit;
    while (/^\d/.test(this.#rest) && Number(digits + this.#rest[0]) <= this.#groups) digits += this.#take(/^\d/)?.[0];
    return Number(digits);
  }

  /** `[a-z]`, `\d` or `\p{L}`. */
  #class(): CodePoints | undefined {
    if (this.#take(/^\[/)) return this.#nested(() => this.#brackets());
    const [text, letter, name] = this.#take(/^\\(?:([dwshv])|p(\{[^}]*\}|.))/i) ?? [];
    if (!text) return undefined;
    const set = letter
      ? shorthandClasses.get(letter.toLowerCase())
      : namedClass(name?.replace(/^\{|\}$/g, '') ?? '', this.#flags.i);
    if (set) return /^\\[A-Z]/.test(text) ? complement(set) : set;
    if (/^\{(?:I[ns]|java|blk=|block=|(?:L1|LD|all)\})/.test(name ?? '')) throw new UnsupportedPattern(text);
    throw new InvalidPattern(`${text} names no class of characters`);
  }

  #brackets(): CodePoints {
    const isNegated = this.#take(/^\^/);
    const operands: CodePoints[] = [];
    do {
      const members: CodePoints[] = [];
      // A "]" that comes first is a member.
      while (!/^(?:&&|\])/.test(this.#rest) || (this.#rest[0] === ']' && operands.length + members.length === 0)) {
        if (!this.#rest) throw new InvalidPattern('a "[" is never closed');
        // What Java makes of these differs between its versions.
        if (operands.length > 0 && this.#rest[0] === '&') throw new UnsupportedPattern('an unescaped & after &&');
        members.push(this.#member());
      }
      if (members.length === 0) throw new UnsupportedPattern('a && with nothing on one side');
      operands.push(union(members));
    } while (this.#take(/^&&/));
    this.#take(/^\]/);
    return isNegated ? complement(intersection(operands)) : intersection(operands);
  }

  #member(): CodePoints {
    // At either end of a range, \v is the vertical tab.
    const end = (): number => (this.#take(/^\\v/) ? 11 : this.#character());
    const set = this.#rest.startsWith('\\v-') ? undefined : this.#class();
    if (set) return set;
    const first = end();
    const last = this.#take(/^-(?=[^[\]])/) ? end() : first;
    if (last < first) throw new InvalidPattern('a range of characters ends before it starts');
    return this.#range(first, last);
  }

  #range(first: number, last = first): CodePoints {
    return this.#flags.i ? inBothCases([[first, last]]) : [[first, last]];
  }

  #character(): number {
    const pair = this.#take(/^\\u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/);
    if (pair) return String.fromCharCode(...pair.slice(1).map((unit) => Number.parseInt(unit, 16))).codePointAt(0) ?? 0;
    const [hex] = this.#take(/^\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|x\{[\da-fA-F]+\})/) ?? [];
    if (hex) {
      const code = Number.parseInt(hex.replace(/^\\.\{?/, ''), 16);
      if (code > 0x10ffff) throw new InvalidPattern(`${hex} is not a character`);
      return code;
    }
    const [, octal, control] = this.#take(/^\\(?:0([0-3][0-7]{2}|[0-7]{1,2})|c(.))/su) ?? [];
    if (octal) return Number.parseInt(octal, 8);
    if (control) return (control.codePointAt(0) ?? 0) ^ 64;

    const [text = '', backslash, mark = ''] = this.#take(/^(\\?)(.?)/su) ?? [];
    const code = backslash && /[a-zA-Z\d]/.test(mark) ? controls[mark] : mark.codePointAt(0);
    if (code === undefined) throw new InvalidPattern(`${text} is not an escape`);
    return code;
  }
}
