// The syntax of a service's contents.
import type { Located } from '../../proto/declarations.js';
import { describe, type ProtoToken } from '../../proto/lexer.js';
import type { ProtoStatement } from '../../proto/outline.js';
import type { Problems } from '../../proto/problems.js';

export interface Rpc {
  readonly name: Located;
  readonly input: RpcType;
  readonly output: RpcType;
}

interface RpcType extends Located {
  readonly isStream: boolean;
}

/** Reads the tokens of one statement, and reports only the first that is wrong. */
class Head {
  private position = 0;
  private hasFailed = false;

  constructor(
    private readonly tokens: ProtoStatement['tokens'],
    private readonly problems: Problems,
  ) {}

  expect(text: string): void {
    this.take(`"${text}"`, (token) => token.text === text);
  }

  name(): Located {
    return this.take('a name', ({ kind, text }) => kind === 'word' && !text.includes('.'));
  }

  /** `(stream shop.Order)` */
  type(): RpcType {
    this.expect('(');
    const isStream = this.peek()?.text === 'stream' && this.peek(1)?.kind === 'word';
    if (isStream) this.position++;
    const word = (): Located => this.take('a type', ({ kind }) => kind === 'word');
    let { value, place } = word();
    // protoc allows space around the dots of a name.
    while (!this.hasFailed && (value.endsWith('.') || this.peek()?.text.startsWith('.'))) value += word().value;
    this.expect(')');
    return { value, place, isStream };
  }

  /** Whether all was well, and nothing is left over. */
  end(wanted: string): boolean {
    if (this.peek()) this.take(wanted, () => false);
    return !this.hasFailed;
  }

  private peek(ahead = 0): ProtoToken | undefined {
    return this.tokens[this.position + ahead];
  }

  private take(wanted: string, fits: (token: ProtoToken) => boolean): Located {
    const found = this.tokens[this.position++];
    const token = found ?? this.tokens.at(-1) ?? this.tokens[0];
    if (!this.hasFailed && !(found && fits(found))) {
      this.hasFailed = true;
      this.problems.report(
        token,
        `expected ${wanted} but found ${found ? describe(found) : 'the end of the statement'}`,
      );
    }
    return { value: token.text, place: this.problems.placeOf(token) };
  }
}

export function serviceName({ tokens }: ProtoStatement, problems: Problems): Located | undefined {
  const head = new Head(tokens, problems);
  head.expect('service');
  const name = head.name();
  return head.end('"{"') ? name : undefined;
}

export function readRpc({ tokens, statements }: ProtoStatement, problems: Problems): Rpc | undefined {
  const head = new Head(tokens, problems);
  head.expect('rpc');
  const name = head.name();
  const input = head.type();
  head.expect('returns');
  const output = head.type();
  if (!head.end('";" or "{"')) return undefined;
  for (const { tokens } of statements) problems.report(tokens[0], `expected "option" but found ${describe(tokens[0])}`);
  return { name, input, output };
}
