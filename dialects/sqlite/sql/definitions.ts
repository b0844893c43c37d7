import type { Clause } from '../../../src/sql/clauses.js';
import { parseDefinition } from '../../../src/sql/column-definition.js';
import type { Token } from '../../../src/sql/tokens.js';
import { caseless, certainColumnAt, lexicon, replaceTokens, unquote } from './lexicon.js';
import { quote } from './syntax.js';
import { firstList } from './table-text.js';

/** The words that are no column in an expression, although SQLite does not reserve them. */
const keywords =
  /^(\d.*|LIKE|GLOB|REGEXP|MATCH|END|ASC|DESC|TRUE|FALSE|CURRENT_(DATE|TIME|TIMESTAMP)|ROWID|OID|_ROWID_)$/;

/** The names by which a `column_definition` calls columns of its own table, as they are written. */
export function columnsNamedIn(definition: string): string[] {
  return columnTokens(definition).flatMap((token) => (keywords.test(token.key) ? [] : unquote(token)));
}

/** `newNames` is keyed by caseless name. */
export function withColumnsRenamedIn(definition: string, newNames: ReadonlyMap<string, string>): string {
  const starts = new Map(
    columnTokens(definition).map((token) => [token.start, newNames.get(caseless(unquote(token)))]),
  );
  return replaceTokens(definition, (tokens, at) => {
    const name = starts.get(tokens[at]?.start ?? -1);
    return name === undefined ? undefined : quote(name);
  });
}

/** In checks and computations, and in the keys that follow a comma. */
function columnTokens(definition: string): Token[] {
  const { clauses, tableConstraints } = parseDefinition(definition, lexicon);
  const hasExpression = ({ kind }: Clause): boolean => kind === 'check' || kind === 'computed';
  return [...clauses.filter(hasExpression), ...tableConstraints].flatMap(({ tokens }) => {
    const { inside } = firstList(tokens);
    return inside.filter((_, at) => certainColumnAt(inside, at) !== undefined && !isInTypeName(inside, at));
  });
}

/** The name of a type, as in `CAST(x AS DOUBLE PRECISION)`, may have several words. */
function isInTypeName(tokens: readonly Token[], at: number): boolean {
  const previous = tokens[at - 1];
  return previous?.kind === 'word' && (previous.key === 'AS' || isInTypeName(tokens, at - 1));
}
