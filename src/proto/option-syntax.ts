import type { Lexer, ProtoToken } from './lexer.js';

/** A value in protobuf's text format, not yet given a type. `token` is where it starts, after any sign. */
export type OptionValue =
  | { readonly kind: 'scalar'; readonly token: ProtoToken; readonly negative: boolean }
  | { readonly kind: 'string'; readonly token: ProtoToken; readonly parts: readonly ProtoToken[] }
  | { readonly kind: 'list'; readonly token: ProtoToken; readonly items: readonly OptionValue[] }
  | { readonly kind: 'message'; readonly token: ProtoToken; readonly entries: OptionEntry[] };

export interface OptionEntry {
  readonly key: ProtoToken;
  readonly value: OptionValue;
  /** The key is a step on the way to another, as `b` is in `(a).b.c = 1`. */
  readonly partial?: boolean;
}

/** `(hope.persistence.column).length = 8` has the name `hope.persistence.column` and the path `length`. */
export interface ProtoOption {
  readonly name: ProtoToken;
  /** The name is in parentheses. */
  readonly custom: boolean;
  readonly path: readonly ProtoToken[];
  readonly value: OptionValue;
}

export function readOption(lexer: Lexer): ProtoOption {
  const custom = lexer.skip('(');
  const name = readName(lexer);
  if (custom) lexer.expect(')');
  const path = readPath(lexer);
  lexer.expect('=');
  return { name, custom, path, value: readValue(lexer) };
}

function readName(lexer: Lexer): ProtoToken {
  if (lexer.current.kind !== 'word') lexer.unexpected('an option name');
  const first = lexer.take();
  let { text } = first;
  while (lexer.current.kind === 'word' && (lexer.previous.text.endsWith('.') || lexer.current.text.startsWith('.'))) {
    text += lexer.take().text;
  }
  return text === first.text ? first : { ...first, text };
}

function readPath(lexer: Lexer): ProtoToken[] {
  const path: ProtoToken[] = [];
  while (lexer.current.text.startsWith('.')) {
    const name = readName(lexer);
    let { column } = name;
    for (const text of name.text.split('.')) {
      if (text) path.push({ ...name, text, column });
      column += text.length + 1;
    }
    if (lexer.skip('(')) {
      path.push(readName(lexer));
      lexer.expect(')');
    }
    if (path.length > 64) lexer.fail(name, 'nesting is deeper than the limit of 64');
  }
  return path;
}

function readValue(lexer: Lexer): OptionValue {
  const token = lexer.current;
  if (token.kind === 'string') {
    const parts = [lexer.take()];
    while (lexer.current.kind === 'string') parts.push(lexer.take());
    return { kind: 'string', token, parts };
  }
  if (lexer.at('{') || lexer.at('<')) {
    const entries: OptionEntry[] = [];
    lexer.readUntil(lexer.at('{') ? '}' : '>', () => entries.push(readEntry(lexer)));
    return { kind: 'message', token, entries };
  }
  if (lexer.at('[')) {
    const items: OptionValue[] = [];
    lexer.readUntil(']', () => {
      items.push(readValue(lexer));
      if (!lexer.skip(',') && !lexer.at(']')) lexer.unexpected('"," or "]"');
    });
    return { kind: 'list', token, items };
  }
  const negative = lexer.skip('-');
  if (lexer.current.kind !== 'word' && lexer.current.kind !== 'number') lexer.unexpected('a value');
  return { kind: 'scalar', token: lexer.take(), negative };
}

function readEntry(lexer: Lexer): OptionEntry {
  const key = readKey(lexer);
  if (!lexer.skip(':') && !lexer.at('{') && !lexer.at('<') && !lexer.at('[')) lexer.expect(':');
  const value = readValue(lexer);
  if (!lexer.skip(';')) lexer.skip(',');
  return { key, value };
}

function readKey(lexer: Lexer): ProtoToken {
  if (lexer.current.kind === 'word') return lexer.take();
  if (!lexer.at('[')) lexer.unexpected('a key or "}"');
  // The name of an extension, or the type of an Any.
  const opener = lexer.current;
  let name = '';
  lexer.readUntil(']', () => {
    if (lexer.current.kind !== 'word' && !lexer.at('/')) lexer.unexpected('"]"');
    name += lexer.take().text;
  });
  return { ...opener, text: `[${name}]` };
}
