import protobuf from 'protobufjs';
import { messageOf } from '../errors.js';
import { didYouMean } from '../suggest.js';
import { describe, type ProtoToken } from './lexer.js';
import { type BlockKind, nameOf, type Parsed, type ProtoStatement } from './outline.js';
import { keywords, readPlain } from './plain-statements.js';
import type { Problems } from './problems.js';

// protobufjs takes quadratic time in the size of a message.
const batchSize = 100;
const keywordsBeforeTypes = new Set(['optional', 'required', 'repeated', 'stream', 'extend']);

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
    if (this.syntax?.tokens.at(-1)?.text === '"proto3"') {
      const plain = statements.map((statement) => readPlain(kind, statement));
      if (plain.every((parsed) => parsed !== undefined)) return plain;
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
      return statements.map((statement, index) => ({ statement, ...declaredIn(block, `m${index}`) }));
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

/** What the block that protobufjs made has under `alias`. */
function declaredIn(block: protobuf.ReflectionObject | null, alias: string): Omit<Parsed, 'statement'> {
  if (!(block instanceof protobuf.Type || block instanceof protobuf.Enum)) return {};
  const reservations = block.reserved?.length ? block : undefined;
  return block instanceof protobuf.Type
    ? { field: block.fields[alias], reservations }
    : { enumNumber: block.values[alias], reservations };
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
