import protobuf from 'protobufjs';
import { messageOf } from '../errors.js';
import { didYouMean } from '../suggest.js';
import { describe, type ProtoToken } from './lexer.js';
import type { ProtoStatement } from './outline.js';
import type { Problems } from './problems.js';

export type BlockKind = 'file' | 'message' | 'oneof' | 'enum' | 'service' | 'extend';

/** A statement that protobufjs has accepted, with the block that it made of it. */
export interface Parsed {
  readonly statement: ProtoStatement;
  readonly block: protobuf.ReflectionObject | null;
  /** What the statement's field or enum value is called in `block`. */
  readonly alias: string;
  /** A field of the usual form, which needs no block. */
  readonly plainField?: Pick<protobuf.Field, 'type' | 'id'>;
}

// protobufjs takes quadratic time in the size of a message.
const batchSize = 100;
const keywordsBeforeTypes = new Set(['optional', 'required', 'repeated', 'stream', 'extend']);
const keywords = [
  'syntax',
  'edition',
  'package',
  'import',
  'option',
  'message',
  'enum',
  'service',
  'extend',
  'rpc',
  'oneof',
  'reserved',
  'repeated',
  'optional',
];

const notTypes = new Set([...keywords, 'required', 'extensions', 'group', 'map', 'export', 'local']);

/**
 * Has protobufjs parse statements, bare of options, comments and nested blocks. It stops at the first error and
 * gives no column, so the statements of a batch that fails are tried again one by one.
 */
export class Grammar {
  constructor(
    /** The file's `syntax` or `edition` statement, which decides what is allowed. */
    private readonly syntax: ProtoStatement | undefined,
    private readonly problems: Problems,
  ) {}

  parse(kind: BlockKind, statements: readonly ProtoStatement[]): Parsed[] {
    // Most messages hold only plain fields, for which skipping protobufjs saves a third of the time.
    if (kind === 'message' && this.syntax?.tokens.at(-1)?.text === '"proto3"') {
      const fields = statements.map(asPlainField);
      if (fields.every((field) => field !== undefined)) return fields;
    }
    const parsed: Parsed[] = [];
    for (let start = 0; start < statements.length && !this.problems.isFull; start += batchSize) {
      parsed.push(...this.parseBatch(kind, statements.slice(start, start + batchSize)));
    }
    return parsed;
  }

  private parseBatch(kind: BlockKind, statements: readonly ProtoStatement[]): Parsed[] {
    const members = statements.map((statement, index) => sourceOf(statement, `m${index}`)).join('\n');
    const source = `${this.syntax ? sourceOf(this.syntax) : ''}\n${enclose(kind, members)}`;
    try {
      const block = protobuf.parse(source, { keepCase: true }).root.get('Block');
      return statements.map((statement, index) => ({ statement, block, alias: `m${index}` }));
    } catch (error) {
      const [only] = statements;
      if (!only || statements.length > 1) return statements.flatMap((statement) => this.parseBatch(kind, [statement]));
      this.explain(only, kind, messageOf(error));
      return [];
    }
  }

  private explain(statement: ProtoStatement, kind: BlockKind, reason: string): void {
    const { tokens } = statement;
    const [, role = 'token', text, wanted] = /^illegal (.+?) '(.*?)'(?:, '(.*)' expected)? \(/.exec(reason) ?? [];
    const culprit =
      text === 'm0' ? nameOf(statement) : (wanted ? tokens.slice(1) : tokens).find((token) => token.text === text);
    const token = culprit ?? tokens.at(-1) ?? tokens[0];
    if (token === tokens[0] && kind === 'message' && !this.syntax) {
      this.problems.report(token, 'a proto2 field needs a label', 'start the file with syntax = "proto3";');
      return;
    }
    const expected = wanted ? `"${wanted}"` : { id: 'a whole number', name: 'a name', type: 'a type' }[role];
    const found = culprit ? describe(culprit) : 'the end of the statement';
    const message = expected ? `expected ${expected} but found ${found}` : `unexpected ${found.replace(/^the /, '')}`;
    this.problems.report(token, message, didYouMean(tokens[0].text, keywords.includes(tokens[0].text) ? [] : keywords));
  }
}

/** The name of a field or enum value. */
export function nameOf({ tokens }: ProtoStatement): ProtoToken | undefined {
  const name = tokens[tokens.findIndex((token) => token.text === '=') - 1];
  return name?.kind === 'word' && !name.text.includes('.') ? name : undefined;
}

/** `[optional | repeated] type name = 12;` */
function asPlainField(statement: ProtoStatement): Parsed | undefined {
  const { tokens } = statement;
  const start = tokens[0].text === 'optional' || tokens[0].text === 'repeated' ? 1 : 0;
  const [type, number] = [tokens[start]?.text ?? '', tokens[start + 3]?.text ?? ''];
  const isPlain =
    !statement.isBlock &&
    tokens.length === start + 4 &&
    nameOf(statement) === tokens[start + 1] &&
    /^[A-Za-z]\w*(?:\.[A-Za-z]\w*)*$/.test(type) &&
    !notTypes.has(type) &&
    /^[1-9]\d{0,3}$/.test(number);
  return isPlain ? { statement, block: null, alias: '', plainField: { type, id: Number(number) } } : undefined;
}

function enclose(kind: BlockKind, members: string): string {
  if (kind === 'file') return members;
  return kind === 'oneof' ? `message Block { oneof choice {\n${members}\n} }` : `${kind} Block {\n${members}\n}`;
}

/** `alias` replaces the name, because protobufjs drops `__proto__` and cannot say where a duplicate is. */
function sourceOf(statement: ProtoStatement, alias?: string): string {
  const name = statement.tokens.at(-1)?.kind === 'number' ? nameOf(statement) : undefined;
  let source = '';
  let previous: ProtoToken | undefined;
  for (const token of statement.tokens) {
    source += (previous && continues(previous, token) ? '' : ' ') + (token === name ? alias : token.text);
    previous = token;
  }
  return source + (statement.isBlock ? ' {}' : ';');
}

/** protoc allows space after a sign and around the dots of a name, and protobufjs does not. */
function continues(previous: ProtoToken, token: ProtoToken): boolean {
  if (previous.kind !== 'word') return previous.text === '-';
  return previous.text.endsWith('.') || (token.text.startsWith('.') && !keywordsBeforeTypes.has(previous.text));
}
