import { HopeDbError } from '../errors.js';
import { suggestOrList } from '../suggest.js';
import type { Located, ProtoFile } from './declarations.js';
import { Declarer } from './declarer.js';
import { Grammar } from './grammar.js';
import { Lexer } from './lexer.js';
import { stringOf } from './literals.js';
import type { ProtoOption } from './option-syntax.js';
import { OptionReader } from './options.js';
import { type OutlineNode, type ProtoStatement, readOutline } from './outline.js';
import { Problems } from './problems.js';

const versions = new Map([
  ['syntax', ['proto2', 'proto3']],
  ['edition', ['2023', '2024']],
]);

/** An outline takes 50 times the memory of its text, so a longer file is read twice: without its blocks, then for each. */
const longestReadOnce = 2 ** 20;

/** Reads the text of one .proto file. Throws all of its errors at once, in the order of their places. */
export function parseProto(text: string, file: string): ProtoFile {
  const problems = new Problems(file);
  const outline: OutlineNode = { options: [], statements: [] };
  const keepsBlocks = text.length <= longestReadOnce;
  for (const statement of statementsOf(text, outline.options, problems)) {
    if (keepsBlocks || !statement.isBlock) outline.statements.push(statement);
  }
  const proto = declareFile(
    outline,
    keepsBlocks || problems.errors.length > 0 ? [] : blocksOf(text, problems),
    problems,
  );
  if (proto && problems.errors.length === 0) return proto;
  throw new HopeDbError(
    problems.errors.toSorted(({ place: a }, { place: b }) => (a && b ? a.line - b.line || a.column - b.column : 0)),
  );
}

function* statementsOf(text: string, options: ProtoOption[], problems: Problems): Iterable<ProtoStatement> {
  try {
    yield* readOutline(new Lexer(text, problems.file), options);
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    problems.errors.push(...error.diagnostics);
  }
}

function* blocksOf(text: string, problems: Problems): Iterable<ProtoStatement> {
  for (const statement of statementsOf(text, [], problems)) if (statement.isBlock) yield statement;
}

function declareFile(
  { options, statements }: OutlineNode,
  laterBlocks: Iterable<ProtoStatement>,
  problems: Problems,
): ProtoFile | undefined {
  const starting = (...keywords: string[]): ProtoStatement[] =>
    statements.filter(({ tokens }) => keywords.includes(tokens[0].text));
  const [syntax, secondSyntax] = starting('syntax', 'edition');
  const [packageStatement, secondPackage] = starting('package');
  for (const { tokens } of [secondSyntax, secondPackage].filter((statement) => statement !== undefined)) {
    problems.report(tokens[0], `"${tokens[0].text}" is declared twice`);
  }
  if (syntax && !isKnownSyntax(syntax, problems)) return undefined;

  const packageName =
    packageStatement?.tokens
      .slice(1)
      .map((token) => token.text)
      .join('') ?? '';
  const optionReader = new OptionReader(packageName, problems);
  const declarer = new Declarer(new Grammar(syntax, problems), optionReader, problems);
  optionReader.ofOther(options);
  declarer.file(
    statements.filter(({ tokens }) => !versions.has(tokens[0].text)),
    packageName,
  );
  for (const block of laterBlocks) declarer.file([block], packageName);
  return {
    file: problems.file,
    package: packageName,
    imports: starting('import').flatMap((statement) => quoted(statement, problems) ?? []),
    messages: declarer.messages,
    enums: declarer.enums,
  };
}

function isKnownSyntax(statement: ProtoStatement, problems: Problems): boolean {
  const [keyword, equals] = statement.tokens;
  const known = versions.get(keyword.text) ?? [];
  const version = equals?.text === '=' && !statement.isBlock ? quoted(statement, problems)?.value : undefined;
  if (version === undefined) {
    problems.report(keyword, `expected ${keyword.text} = "${known.at(-1)}";`);
    return false;
  }
  if (known.includes(version)) return true;
  const last = statement.tokens.at(-1) ?? keyword;
  problems.report(last, `unknown ${keyword.text} "${version}"`, suggestOrList(version, known));
  return false;
}

function quoted({ tokens }: ProtoStatement, problems: Problems): Located | undefined {
  const parts = tokens.filter((token) => token.kind === 'string');
  const value = stringOf(parts, problems);
  return parts[0] && value !== undefined ? { value, place: problems.placeOf(parts[0]) } : undefined;
}
