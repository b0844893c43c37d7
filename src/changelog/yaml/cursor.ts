import type { HopeDbError, Place } from '../../errors.js';
import { didYouMean, suggestOrList } from '../../suggest.js';
import type { YamlNode } from './node.js';
import type { YamlFile } from './tree.js';

/** A value in a changelog file. Each method reads it as one type, or throws an error at its place. */
export class YamlCursor {
  constructor(
    readonly file: YamlFile,
    readonly node: YamlNode,
    /** The key that it stands under, for messages. */
    readonly key: string,
  ) {}

  get kind(): YamlNode['kind'] {
    return this.node.kind;
  }

  place(): Place {
    return this.file.placeAt(this.node.offset);
  }

  error(message: string, hint?: string): HopeDbError {
    return this.file.error(this.node.offset, message, hint, this.node.kind === 'scalar' ? this.node.text.length : 1);
  }

  text(): string {
    if (this.node.kind !== 'scalar') throw this.error(`"${this.key}" must be text`);
    return this.node.text;
  }

  name(): string {
    const text = this.text();
    if (text === '') throw this.error(`"${this.key}" is empty`);
    return text;
  }

  integer(): number {
    if (!/^-?\d{1,15}$/.test(this.text())) throw this.error(`"${this.key}" must be a whole number`);
    return Number(this.text());
  }

  boolean(): boolean {
    const text = this.text().toLowerCase();
    if (text !== 'true' && text !== 'false') throw this.error(`"${this.key}" must be true or false`);
    return text === 'true';
  }

  oneOf<Word extends string>(words: readonly Word[]): Word {
    const text = this.text();
    const word = words.find((candidate) => candidate === text);
    if (word === undefined) throw this.error(`unknown ${this.key} "${text}"`, suggestOrList(text, words));
    return word;
  }

  items(): YamlCursor[] {
    if (this.node.kind !== 'list') throw this.error(`"${this.key}" must be a list`);
    return this.node.items.map((item) => new YamlCursor(this.file, item, this.key));
  }

  /** A list, or one item without the list around it. */
  oneOrMore(): YamlCursor[] {
    return this.kind === 'list' ? this.items() : [this];
  }

  names(): string[] {
    return this.items().map((item) => item.name());
  }

  /** Reads a mapping. A key that `read` does not ask for is an error. */
  fields<Result>(read: (fields: YamlFields) => Result): Result {
    const fields = new YamlFields(this);
    const result = read(fields);
    fields.refuseOthers();
    return result;
  }

  /** Reads a mapping whose one key, such as `createTable`, says what its value is. */
  variant<Word extends string>(noun: string, words: readonly Word[]): [Word, YamlCursor] {
    const [key, value, surplus] = this.node.kind === 'mapping' ? this.node.items : [];
    if (!key || !value)
      throw this.error(`each item of "${this.key}" must be a ${noun}`, `start it with "- ${words[0]}:"`);
    const word = new YamlCursor(this.file, key, noun).oneOf(words);
    if (surplus) throw this.file.error(surplus.offset, `this key stands beside "${word}"`, 'indent it further');
    return [word, new YamlCursor(this.file, value, word)];
  }
}

export class YamlFields {
  readonly #mapping: YamlCursor;
  /** Keys and values in turn. */
  readonly #items: readonly YamlNode[];
  readonly #keys: readonly string[];
  readonly #asked: string[] = [];

  constructor(mapping: YamlCursor) {
    this.#mapping = mapping;
    const { node, file } = mapping;
    if (node.kind !== 'mapping') throw mapping.error(`"${mapping.key}" must have keys and values`);
    this.#items = node.items;
    const keys: string[] = [];
    // Searching a short list is quicker than making a set. Only a faulty mapping is long.
    const many = node.items.length > 100 ? new Set<string>() : undefined;
    for (let position = 0; position < node.items.length; position += 2) {
      const key = node.items[position];
      if (key?.kind !== 'scalar' || !node.items[position + 1])
        throw file.error(key?.offset ?? node.offset, 'a key must be a word');
      if (many?.has(key.text) ?? keys.includes(key.text)) throw file.error(key.offset, `"${key.text}" is given twice`);
      many?.add(key.text);
      keys.push(key.text);
    }
    this.#keys = keys;
  }

  /** Like `optional`, but also finds a key whose value is null or missing. */
  mentioned(key: string): YamlCursor | undefined {
    this.#asked.push(key);
    const position = this.#keys.indexOf(key);
    const value = position < 0 ? undefined : this.#items[2 * position + 1];
    return value && new YamlCursor(this.#mapping.file, value, key);
  }

  optional(key: string): YamlCursor | undefined {
    const value = this.mentioned(key);
    return value?.kind === 'null' ? undefined : value;
  }

  required(key: string): YamlCursor {
    const value = this.optional(key);
    if (value) return value;
    const misspelt = this.#unread().find((written) => didYouMean(written, [key]));
    if (misspelt !== undefined) throw this.#unknown(misspelt, [key]);
    throw this.#mapping.error(`"${this.#mapping.key}" needs "${key}"`);
  }

  flag(key: string): true | undefined {
    return this.optional(key)?.boolean() || undefined;
  }

  refuseOthers(): void {
    for (const key of this.#keys) if (!this.#asked.includes(key)) throw this.#unknown(key, this.#asked);
  }

  #unread(): string[] {
    return this.#keys.filter((key) => !this.#asked.includes(key));
  }

  #unknown(key: string, known: readonly string[]): HopeDbError {
    const { file, node, key: owner } = this.#mapping;
    const offset = this.#items[2 * this.#keys.indexOf(key)]?.offset ?? node.offset;
    return file.error(
      offset,
      `unknown key "${key}" in "${owner}"`,
      suggestOrList(key, [...new Set(known)]),
      key.length,
    );
  }
}
