import { splitList, textOf } from '../../sql/clauses.js';
import { dottedName, type StoredName } from '../../sql/create-statement.js';
import { type FileDialect, nameOf, tokensIn } from '../../sql/engine-text.js';
import { closingAt } from '../../sql/expression.js';
import type { Token } from '../../sql/tokens.js';

/** A statement or a piece of one, which is read from the left. What does not come next is not taken. */
export class Phrase {
  #rest: readonly Token[];

  constructor(
    private readonly sql: string,
    readonly dialect: FileDialect,
    tokens: readonly Token[] = tokensIn(sql, dialect),
  ) {
    this.#rest = tokens;
  }

  get isRead(): boolean {
    return this.#rest.length === 0;
  }

  /** All that is not read yet. */
  get text(): string {
    return textOf(this.sql, this.#rest);
  }

  startsWith(keywords: string): boolean {
    return keywords.split(' ').every((key, at) => this.#rest[at]?.key === key);
  }

  /** The first of the choices that comes next. */
  take<const Keywords extends string>(...choices: readonly Keywords[]): Keywords | undefined {
    const found = choices.find((keywords) => this.startsWith(keywords));
    if (found) this.#cut(found.split(' ').length);
    return found;
  }

  name(): string | undefined {
    const name = nameOf(this.#rest[0], this.dialect);
    if (name !== undefined) this.#cut(1);
    return name;
  }

  qualifiedName(): StoredName | undefined {
    const name = dottedName(this.#rest, 0, this.dialect);
    if (name) this.#cut(name.tokens.length);
    return name?.stored;
  }

  /** What is inside the parentheses that come next. */
  parenthesized(): Phrase | undefined {
    const end = this.startsWith('(') ? closingAt(this.#rest, 0) : -1;
    return end < 0 ? undefined : this.#of(this.#cut(end + 1).slice(1, -1));
  }

  /** Takes all that stands before a keyword, or else all. */
  upTo(keyword?: string): string {
    const end = this.#rest.findIndex(({ key }) => key === keyword);
    return textOf(this.sql, this.#cut(end < 0 ? this.#rest.length : end));
  }

  /** Takes the rest, as the pieces between its commas. */
  items(): Phrase[] {
    return splitList(this.#cut(this.#rest.length)).map((tokens) => this.#of(tokens));
  }

  #of(tokens: readonly Token[]): Phrase {
    return new Phrase(this.sql, this.dialect, tokens);
  }

  #cut(count: number): Token[] {
    const taken = this.#rest.slice(0, count);
    this.#rest = this.#rest.slice(count);
    return taken;
  }
}
