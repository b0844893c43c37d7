import { plainScalar, type YamlNode } from './node.js';

const letters = String.raw`\w\u00a1-\u2027\u202a-\ud7ff\uff00-\ufffd`;
/** No `:` or `#`, whose meaning depends on what is around them. */
const marks = String.raw`!"$%&'()*+./;<=>?@^|~\-`;
const plainOf = (inner: string): RegExp => new RegExp(`[${letters}](?:[${inner} ]*[${inner}])?`, 'y');
const plainInFlow = plainOf(letters + marks);
const plainInBlock = plainOf(`${letters}${marks},`);
const quoted = new RegExp(`'[${letters} -&(-~]*(?:''[${letters} -&(-~]*)*'`, 'y');
const key = /[a-zA-Z]{1,40}(?=:[ \n])/y;
const maxDepth = 32;

class UnsupportedYaml extends Error {}

/**
 * Reads the subset of YAML that hope-db writes, several times faster than js-yaml. A file with anything else, such
 * as a comment or a syntax error, gives undefined and is left to js-yaml.
 */
export function readFast(text: string): YamlNode | undefined {
  try {
    return new FastReader(text).file();
  } catch (error) {
    if (error instanceof UnsupportedYaml) return undefined;
    throw error;
  }
}

class FastReader {
  #at = 0;
  /** Of the line that `#at` is on. At the end of the text it is -1. */
  #indent = 0;

  constructor(private readonly text: string) {}

  file(): YamlNode {
    const root = this.#mapping(0, 0);
    if (this.#indent >= 0) throw new UnsupportedYaml();
    return root;
  }

  #mapping(indent: number, depth: number): YamlNode {
    const offset = this.#at;
    const items: YamlNode[] = [];
    do {
      items.push(this.#plain(key));
      items.push(this.#skip(': ') ? this.#restOfLine() : this.#below(indent, depth + 1));
    } while (this.#indent === indent);
    return { kind: 'mapping', items, offset };
  }

  /** The value of a key that ends its line. */
  #below(keyIndent: number, depth: number): YamlNode {
    this.#expect(':');
    this.#nextLine();
    const indent = this.#indent;
    if (indent <= keyIndent || depth > maxDepth) throw new UnsupportedYaml();
    if (this.text[this.#at] !== '-') return this.#mapping(indent, depth);
    const offset = this.#at;
    const items: YamlNode[] = [];
    do {
      this.#expect('- ');
      items.push(this.#sees(key) ? this.#mapping(indent + 2, depth) : this.#restOfLine());
    } while (this.#indent === indent);
    return { kind: 'list', items, offset };
  }

  #restOfLine(): YamlNode {
    const value = this.#inline(plainInBlock, 0);
    this.#nextLine();
    return value;
  }

  #inline(plain: RegExp, depth: number): YamlNode {
    const offset = this.#at;
    const opener = this.text[offset];
    if (opener === "'") {
      return { kind: 'scalar', text: this.#take(quoted).slice(1, -1).replaceAll("''", "'"), offset: offset + 1 };
    }
    if (opener !== '{' && opener !== '[') return this.#plain(plain);
    if (depth > maxDepth) throw new UnsupportedYaml();

    const items: YamlNode[] = [];
    const isMapping = opener === '{';
    this.#at++;
    while (this.text[this.#at] !== (isMapping ? '}' : ']')) {
      if (items.length > 0) this.#expect(', ');
      if (isMapping) {
        items.push(this.#plain(key));
        this.#expect(': ');
      }
      items.push(this.#inline(plainInFlow, depth + 1));
    }
    this.#at++;
    return { kind: isMapping ? 'mapping' : 'list', items, offset };
  }

  #plain(pattern: RegExp): YamlNode {
    const offset = this.#at;
    return plainScalar(this.#take(pattern), offset);
  }

  #nextLine(): void {
    this.#expect('\n');
    const start = this.#at;
    while (this.text[this.#at] === ' ') this.#at++;
    this.#indent = start === this.text.length ? -1 : this.#at - start;
  }

  #sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    return pattern.test(this.text);
  }

  #take(pattern: RegExp): string {
    if (!this.#sees(pattern)) throw new UnsupportedYaml();
    const start = this.#at;
    this.#at = pattern.lastIndex;
    return this.text.slice(start, this.#at);
  }

  #skip(symbols: string): boolean {
    const found = this.text.startsWith(symbols, this.#at);
    if (found) this.#at += symbols.length;
    return found;
  }

  #expect(symbols: string): void {
    if (!this.#skip(symbols)) throw new UnsupportedYaml();
  }
}
