import { HopeDbError } from '../errors.js';
import type { Unfinished } from '../unfinished.js';
import type { Commented, EnumDeclaration, FieldDeclaration, MessageDeclaration } from './declarations.js';
import type { Grammar } from './grammar.js';
import type { ProtoToken } from './lexer.js';
import { Members } from './members.js';
import type { OptionReader } from './options.js';
import { type BlockKind, nameOf, type Parsed, type ProtoStatement } from './outline.js';
import type { Problems } from './problems.js';

type NestedKind = Exclude<BlockKind, 'file'>;

const maxDeclarations = 1_000_000;

const nestedKinds: Readonly<Record<BlockKind, readonly NestedKind[]>> = {
  file: ['message', 'enum', 'service', 'extend'],
  message: ['message', 'enum', 'oneof', 'extend'],
  oneof: ['message'],
  extend: ['message'],
  enum: [],
  service: [],
};

/** A parsed statement, and the `oneof` that it stands in. */
type Member = Parsed & { readonly oneof?: string };

/** Walks the outline of a file and collects its messages and enums. */
export class Declarer {
  readonly messages: MessageDeclaration[] = [];
  readonly enums: EnumDeclaration[] = [];
  private declarations = 0;

  constructor(
    private readonly grammar: Grammar,
    private readonly options: OptionReader,
    private readonly problems: Problems,
  ) {}

  file(statements: readonly ProtoStatement[], packageName: string): void {
    this.ignore(this.contents('file', statements, packageName));
  }

  /** Declares the blocks among some statements, and returns the rest in the order written. */
  private contents(kind: BlockKind, statements: readonly ProtoStatement[], scope: string): Member[] {
    const plain: ProtoStatement[] = [];
    const oneofs: Member[][] = [];
    for (const statement of withoutGroups(statements)) {
      if (this.problems.isFull) break;
      this.count(statement);
      if (!statement.isBlock) {
        plain.push(statement);
        continue;
      }
      const [keyword, name, surplus] = withoutVisibility(statement.tokens);
      const nestedKind = nestedKinds[kind].find((candidate) => candidate === keyword?.text);
      // protobufjs would take it, and it would be lost.
      if (kind === 'service' && (keyword?.text === 'message' || keyword?.text === 'enum'))
        this.problems.report(keyword, `a service cannot hold this ${keyword.text}`, 'close the service before it');
      else if (!keyword || !nestedKind) plain.push(statement);
      else if (name?.kind !== 'word' || (nestedKind !== 'extend' && name.text.includes('.'))) {
        this.problems.report(name ?? keyword, `expected a name for the ${nestedKind}`);
      } else if (surplus && nestedKind !== 'extend') this.problems.report(surplus, `expected "{" after "${name.text}"`);
      else if (nestedKind === 'oneof') oneofs.push(this.oneof(statement, name, scope));
      else this.block(nestedKind, statement, name, scope);
    }
    const members = this.grammar.parse(kind, plain);
    // protobufjs would let a field or an enum value have a block, and what was in it would be lost.
    for (const { statement } of kind === 'service' ? [] : members) {
      if (statement.isBlock)
        this.problems.report(statement.tokens[0], 'a { block } cannot follow this', 'options go in [brackets]');
    }
    return oneofs.length === 0 ? members : [...members, ...oneofs.flat()].sort(byPosition);
  }

  private count({ tokens }: ProtoStatement): void {
    if (++this.declarations <= maxDeclarations) return;
    throw new HopeDbError('the file has more than the limit of 1,000,000 messages, fields and other declarations', {
      place: this.problems.placeOf(tokens[0]),
      hint: 'keep only the protos that tables use under the proto roots',
    });
  }

  private block(kind: Exclude<NestedKind, 'oneof'>, statement: ProtoStatement, name: ProtoToken, scope: string): void {
    const identity = {
      name: name.text,
      fullName: scope ? `${scope}.${name.text}` : name.text,
      place: this.problems.placeOf(name),
    };
    if (kind === 'message') this.message(statement, identity);
    else {
      this.options.ofOther(statement.options);
      const members = this.contents(kind, statement.statements, scope);
      if (kind === 'enum') this.enum(statement, identity, members);
      else this.ignore(members);
    }
  }

  private message(statement: ProtoStatement, identity: Pick<MessageDeclaration, 'name' | 'fullName' | 'place'>): void {
    const own = this.options.ofMessage(statement.options);
    const fields: FieldDeclaration[] = [];
    const { name, fullName, place } = identity;
    // Spreading into the literal would make each message several times larger.
    const message = Object.assign(commented({ name, fullName, place, fields }, statement), own);
    this.messages.push(message);

    const contents = this.contents('message', statement.statements, identity.fullName);
    const members = new Members(contents, this.problems);
    for (const member of contents) {
      const field = members.field(member);
      if (!field) continue;
      if (member.oneof) field.oneof = member.oneof;
      this.options.addTo(field, member.statement.options, own.table !== undefined);
      fields.push(commented(field, member.statement));
    }
    // A list that was pushed to keeps room for 16 more items, and its copy does not.
    message.fields = fields.slice();
  }

  private oneof(statement: ProtoStatement, name: ProtoToken, scope: string): Member[] {
    this.options.ofOther(statement.options);
    return this.contents('oneof', statement.statements, scope).map((member) => ({ ...member, oneof: name.text }));
  }

  private enum(
    statement: ProtoStatement,
    identity: Omit<EnumDeclaration, 'values'>,
    contents: readonly Member[],
  ): void {
    const allowsAliases = statement.options.some(
      ({ name, value }) => name.text === 'allow_alias' && /^true$/i.test(value.token.text),
    );
    const members = new Members(contents, this.problems);
    const values = contents.flatMap((member) => {
      const value = members.enumValue(member, allowsAliases);
      return value ? Object.assign(value, this.options.ofEnumValue(member.statement.options)) : [];
    });
    this.enums.push(commented({ ...identity, values }, statement));
  }

  private ignore(members: readonly Member[]): void {
    for (const { statement } of members) this.options.ofOther(statement.options);
  }
}

function commented<Made extends object>(made: Made, { leadingComment, trailingComment }: ProtoStatement): Made {
  const comments: Unfinished<Commented> = made;
  if (leadingComment) comments.leadingComment = leadingComment;
  if (trailingComment) comments.trailingComment = trailingComment;
  return made;
}

function byPosition(a: Member, b: Member): number {
  const [[first], [second]] = [a.statement.tokens, b.statement.tokens];
  return first.line - second.line || first.column - second.column;
}

function withoutVisibility(tokens: ProtoStatement['tokens']): readonly ProtoToken[] {
  return tokens[0].text === 'export' || tokens[0].text === 'local' ? tokens.slice(1) : tokens;
}

function withoutGroups(statements: readonly ProtoStatement[]): readonly ProtoStatement[] {
  return statements.some(({ isBlock }) => isBlock) ? statements.flatMap(withoutGroup) : statements;
}

/** A proto2 group is short for a nested message and a field of that type. */
function withoutGroup(statement: ProtoStatement): ProtoStatement | ProtoStatement[] {
  const name = statement.isBlock ? nameOf(statement) : undefined;
  const { tokens } = statement;
  const keyword = name && tokens[tokens.indexOf(name) - 1];
  if (!name || keyword?.text !== 'group') return statement;
  const asField = (token: ProtoToken): ProtoToken =>
    token === keyword ? name : token === name ? { ...name, text: name.text.toLowerCase() } : token;
  return [
    { ...statement, tokens: [{ ...keyword, text: 'message' }, name], options: [] },
    { ...statement, tokens: [asField(tokens[0]), ...tokens.slice(1).map(asField)], statements: [], isBlock: false },
  ];
}
