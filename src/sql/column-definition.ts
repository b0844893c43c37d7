import { type Clause, splitClauses, splitList, textOf } from './clauses.js';
import { type Lexicon, lexiconFor, tokenize } from './tokens.js';

/** What a `column_definition` says. Words inside strings, comments and parentheses say nothing. */
export interface ColumnDefinition {
  /** As written, such as `varchar(20)` or `int unsigned`. */
  readonly type: string;
  readonly clauses: readonly Clause[];
  /** Constraints of the table, with which a definition may go on after a comma. */
  readonly tableConstraints: readonly Clause[];
  readonly notNull: boolean;
  /** It declares the table's primary key, on the column or after a comma. */
  readonly primaryKey: boolean;
  /** The type is one of the `serial` family, which number their rows. */
  readonly serial: boolean;
  /** A row that leaves the column out gets a value: a default, a number or a computed one. */
  readonly hasOwnValue: boolean;
}

const parsed = new WeakMap<Lexicon, Map<string, ColumnDefinition>>();

/** Without the engine's `lexicon`, it goes by the quoting that the text appears to use. Each text is parsed once. */
export function parseDefinition(sql: string, lexicon: Lexicon = lexiconFor(sql)): ColumnDefinition {
  const known = parsed.get(lexicon) ?? new Map<string, ColumnDefinition>();
  const definition = known.get(sql) ?? parse(sql, lexicon);
  parsed.set(lexicon, known.set(sql, definition));
  return definition;
}

export function findClause({ clauses }: Pick<ColumnDefinition, 'clauses'>, kind: Clause['kind']): Clause | undefined {
  return clauses.find((clause) => clause.kind === kind);
}

function parse(written: string, lexicon: Lexicon): ColumnDefinition {
  const sql = lexicon.hashComments ? withVersionCommentsOpened(written, lexicon) : written;
  const [own = [], ...others] = splitList([...tokenize(sql, lexicon)]);
  const { head, clauses } = splitClauses(sql, own);
  const tableConstraints = others.flatMap((tokens): Clause[] => {
    const split = splitClauses(sql, tokens);
    if (split.head.length === 0) return split.clauses;
    return [{ kind: 'other', sql: textOf(sql, tokens), tokens, argument: '' }];
  });
  const has = (...kinds: Clause['kind'][]): boolean => clauses.some(({ kind }) => kinds.includes(kind));
  const serial = /^(SMALL|BIG)?SERIAL\d?$/.test(head[0]?.key ?? '');
  return {
    type: textOf(sql, head),
    clauses,
    tableConstraints,
    notNull: has('notNull'),
    primaryKey: [...clauses, ...tableConstraints].some(({ kind }) => kind === 'primaryKey'),
    serial,
    hasOwnValue: serial || has('default', 'identity', 'computed'),
  };
}

/** MySQL runs what is inside a comment that starts with `!`. Its marks become spaces, so that positions stay true. */
function withVersionCommentsOpened(sql: string, lexicon: Lexicon): string {
  return [...tokenize(sql, lexicon)].reduce((opened, { text, start, end }) => {
    if (!text.startsWith('/*')) return opened;
    const code = text.replace(/^\/\*M?!\d*|\*\/$/g, (mark) => ' '.repeat(mark.length));
    return opened.slice(0, start) + code + opened.slice(end);
  }, sql);
}
