import type { Comment, Lexer, ProtoToken } from './lexer.js';
import { type ProtoOption, readOption } from './option-syntax.js';

/** A file, a block's contents or a statement: whatever options can be attached to. */
export interface OutlineNode {
  readonly options: ProtoOption[];
  readonly statements: ProtoStatement[];
}

/** What ends in `;` or a `{ block }`, with its options and comments lifted out. */
export interface ProtoStatement extends OutlineNode {
  readonly tokens: readonly [ProtoToken, ...ProtoToken[]];
  readonly isBlock: boolean;
  readonly leadingComment: string | undefined;
  trailingComment: string | undefined;
}

export type BlockKind = 'file' | 'message' | 'oneof' | 'enum' | 'service' | 'extend';

/** A statement that is valid, with what it declares. */
export interface Parsed {
  readonly statement: ProtoStatement;
  readonly field?: { readonly type: string; readonly id: number; readonly keyType?: string };
  readonly enumNumber?: number;
  /** What it and the statements that were parsed with it reserve. */
  readonly reservations?: { isReservedName(name: string): boolean; isReservedId(id: number): boolean };
}

/** The name of a field or enum value. */
export function nameOf({ tokens }: ProtoStatement): ProtoToken | undefined {
  const equals = tokens.findIndex(isEquals);
  const name = equals > 0 ? tokens[equals - 1] : undefined;
  return name?.kind === 'word' && !name.text.includes('.') ? name : undefined;
}

function isEquals({ text }: ProtoToken): boolean {
  return text === '=';
}

/**
 * Gives a file's statements one by one, and adds its options to `options`. After a syntax error the part before it is
 * still given, so that it can be checked. The caller must not keep every block of a large file. Services are left
 * out unless they are asked for, so that a mistake in one stops no database command.
 */
export function* readOutline(lexer: Lexer, options: ProtoOption[], withServices = false): Iterable<ProtoStatement> {
  while (lexer.current.kind !== 'end') {
    const statements: ProtoStatement[] = [];
    const { tokensHeld } = lexer;
    try {
      readItem(lexer, { options, statements }, !withServices && lexer.at('service'));
    } finally {
      yield* statements;
    }
    if (statements[0]?.isBlock) lexer.tokensHeld = Math.min(tokensHeld, lexer.tokensHeld);
  }
}

function readItem(lexer: Lexer, scope: OutlineNode, isUnwanted = false): void {
  if (lexer.skip(';')) return;
  if (lexer.skip('option')) {
    scope.options.push(readOption(lexer));
    lexer.expect(';');
  } else readStatement(lexer, scope, isUnwanted);
}

function readStatement(lexer: Lexer, scope: OutlineNode, isUnwanted: boolean): void {
  if (lexer.current.kind !== 'word') lexer.unexpected('a declaration');
  const leadingComment = commentAbove(lexer.current, lexer.previous) || undefined;
  const tokens = readHead(lexer);
  const options = readBracketedOptions(lexer);
  const isBlock = lexer.at('{');
  if (isUnwanted && isBlock && skipService(lexer, tokens)) return;
  if (!isBlock) lexer.expect(';');
  const trailingComment = isBlock ? undefined : commentAfter(lexer);
  const statement: ProtoStatement = { tokens, options, statements: [], isBlock, leadingComment, trailingComment };
  scope.statements.push(statement);
  if (isBlock) readBlock(lexer, statement);
}

/** Prose such as "a message to {user}" is none. */
const declarationPattern = /\b(?:(?:message|enum)\s+\w+\s*\{(?!\w+\})|package\s+[\w.]+\s*;)/;

/**
 * A misplaced brace or quote can put a declaration inside a service. Skipping that would drop a table, or let a field's
 * type mean another of its name, so such a service is read after all.
 */
function skipService(lexer: Lexer, head: readonly ProtoToken[]): boolean {
  if (head.some(({ text }) => text === 'message' || text === 'enum')) return false;
  return lexer.skipBlock(declarationPattern);
}

function readBlock(lexer: Lexer, statement: ProtoStatement): void {
  const opener = lexer.current;
  lexer.readUntil('}', () => {
    if (lexer.previous === opener) statement.trailingComment = commentAfter(lexer);
    readItem(lexer, statement);
  });
}

function endsHead({ kind, text }: ProtoToken): boolean {
  return kind === 'symbol' ? ';{}['.includes(text) : kind === 'end';
}

function readHead(lexer: Lexer): [ProtoToken, ...ProtoToken[]] {
  const tokens: [ProtoToken, ...ProtoToken[]] = [lexer.take()];
  while (!endsHead(lexer.current)) {
    const token = lexer.take();
    tokens.push(token);
    if (token.text !== '=') continue;
    // Stopping after the value keeps a missing semicolon from swallowing the next statement.
    if (lexer.at('-')) tokens.push(lexer.take());
    if (lexer.current.kind !== 'number' && lexer.current.kind !== 'string') lexer.unexpected('a number');
    do tokens.push(lexer.take());
    while (lexer.previous.kind === 'string' && lexer.current.kind === 'string');
    break;
  }
  return tokens;
}

function readBracketedOptions(lexer: Lexer): ProtoOption[] {
  const options: ProtoOption[] = [];
  if (!lexer.skip('[')) return options;
  do options.push(readOption(lexer));
  while (lexer.skip(',') && !lexer.at(']'));
  lexer.expect(']');
  return options;
}

/** The one that follows the previous token on its line. */
function commentAfter({ previous, current }: Lexer): string | undefined {
  const comment = current.comments?.[0];
  return (comment?.line === previous.line && comment.text) || undefined;
}

/** The unbroken run of comments that ends just above a token, less any that trail the previous one. */
function commentAbove(token: ProtoToken, previous: ProtoToken): string {
  if (!token.comments) return '';
  const run: Comment[] = [];
  for (const comment of token.comments.toReversed()) {
    if (comment.line === previous.line || comment.lastLine < (run.at(-1)?.line ?? token.line) - 1) break;
    run.push(comment);
  }
  return run
    .reverse()
    .map((comment) => comment.text)
    .join('\n')
    .trim();
}
