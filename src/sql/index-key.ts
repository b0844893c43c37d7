import { textOf } from './clauses.js';
import { closingAt, type Expression, placeholder, placeholdersIn, withoutOuterParentheses } from './expression.js';
import { lexiconFor, type Token, tokenize } from './tokens.js';

/** One key of an index, such as `{TITLE}(10) DESC` or `lower({NOTE}) text_pattern_ops`. */
export interface IndexKey {
  /** Without outer parentheses. */
  readonly expression: Expression;
  /** Set if the expression is just that column. */
  readonly column?: string;
  /** Only a prefix of so many characters or bytes is indexed. */
  readonly length?: number;
  /** These two are SQL. */
  readonly collation?: string;
  readonly operatorClass?: string;
  readonly descending?: true;
  readonly nulls?: 'FIRST' | 'LAST';
}

/** A key is a column, a call or an expression in parentheses, and then its options. Anything else is an expression. */
export function parseIndexKey(text: Expression): IndexKey {
  const tokens = [...tokenize(text, lexiconFor(text))];
  const key: { -readonly [Key in keyof IndexKey]?: IndexKey[Key] } = {};

  if (tokens.at(-2)?.key === 'NULLS') key.nulls = tokens.splice(-2)[1]?.key === 'FIRST' ? 'FIRST' : 'LAST';
  if (['ASC', 'DESC'].includes(tokens.at(-1)?.key ?? '') && tokens.pop()?.key === 'DESC') key.descending = true;

  const head = tokens.slice(0, headLength(tokens));
  let rest = tokens.slice(head.length);
  const options: typeof key = {};
  if (head[0]?.key === '{' && /^\(\s*\d+\s*\)$/.test(textOf(text, rest.slice(0, 3)))) {
    options.length = Number(rest[1]?.text);
    rest = rest.slice(3);
  }
  if (rest[0]?.key === 'COLLATE') {
    const end = 1 + nameLength(rest.slice(1));
    options.collation = textOf(text, rest.slice(1, end));
    rest = rest.slice(end);
  }
  if (rest.length > 0 && rest.length === (callLength(rest) || nameLength(rest))) {
    options.operatorClass = textOf(text, rest.splice(0));
  }

  const isWhole = head.length === 0 || rest.length > 0;
  const expression = withoutOuterParentheses(textOf(text, isWhole ? tokens : head));
  const [first] = placeholdersIn(expression);
  if (first && placeholder(first.name) === expression) key.column = first.name;
  return { ...key, ...(isWhole ? {} : options), expression };
}

/** The inverse of `parseIndexKey`, in the one form that a Schema holds. */
export function formatIndexKey(key: IndexKey): Expression {
  const { expression, column, length, collation, operatorClass, descending, nulls } = key;
  const tokens = [...tokenize(expression, lexiconFor(expression))];
  const head = column !== undefined || callLength(tokens) === tokens.length ? expression : `(${expression})`;
  const options = [collation && `COLLATE ${collation}`, operatorClass, descending && 'DESC', nulls && `NULLS ${nulls}`];
  return [length === undefined ? head : `${head}(${length})`, ...options].filter(Boolean).join(' ');
}

function headLength(tokens: readonly Token[]): number {
  if (tokens[0]?.key === '{') return tokens.findIndex(({ key }) => key === '}') + 1;
  return tokens[0]?.key === '(' ? closingAt(tokens, 0) + 1 : callLength(tokens);
}

/** How many tokens a leading `name` or `schema.name` takes. */
function nameLength(tokens: readonly Token[]): number {
  if (tokens[0] === undefined || tokens[0].kind === 'symbol') return 0;
  return tokens[1]?.key === '.' ? 2 + nameLength(tokens.slice(2)) : 1;
}

function callLength(tokens: readonly Token[]): number {
  const name = nameLength(tokens);
  return name > 0 && tokens[name]?.key === '(' ? closingAt(tokens, name) + 1 : 0;
}
