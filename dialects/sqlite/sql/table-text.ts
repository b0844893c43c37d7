import { type Clause, splitClauses, splitList, textOf } from '../../../src/sql/clauses.js';
import type { ColumnDefinition } from '../../../src/sql/column-definition.js';
import type { Token } from '../../../src/sql/tokens.js';
import { caseless, hasKeyword, identifierOf, replaceTokens, tokensOf, unquote } from './lexicon.js';
import { quote } from './syntax.js';

/** A CREATE TABLE in pieces, as written. No pragma reports CHECK constraints, collations or conflict clauses. */
export interface TableText {
  readonly columns: readonly ColumnText[];
  readonly constraints: readonly ClauseText[];
  /** WITHOUT ROWID and STRICT. */
  readonly options: string;
}

export interface ColumnText {
  readonly name: string;
  readonly type: string;
  readonly clauses: readonly ClauseText[];
}

/** A constraint of a column or of a table. */
export interface ClauseText {
  readonly kind: Exclude<Clause['kind'], 'null' | 'notNull'> | 'nullability';
  readonly sql: string;
  readonly name?: string;
  /** What follows its keywords: a default's value, a collation, a check's or a computation's parentheses and the rest. */
  readonly argument: string;
  /** The columns of a key. A clause of a column has that column. */
  readonly columns: readonly string[];
  /** What a foreign key references. With no columns, that is the table's primary key. */
  readonly target?: { readonly table: string; readonly columns: readonly string[] };
}

/** SQLite has no other clauses. It takes another engine's, as in `INT AUTO_INCREMENT`, for part of a type's name. */
const kinds = new Set('primaryKey notNull null unique check default collate references computed'.split(' '));

export function parseTable(sql: string): TableText {
  const { items, rest } = firstList(tokensOf(sql));
  return {
    columns: items.filter((item) => !isTableConstraint(item)).map((item) => columnFrom(sql, item)),
    // Table constraints need no commas between them, so one item may hold several.
    constraints: items
      .filter(isTableConstraint)
      .flatMap((item) => splitClauses(sql, item, kinds).clauses.map((clause) => clauseText(clause))),
    options: textOf(sql, rest),
  };
}

export function isTableConstraint([first]: readonly Token[]): boolean {
  return ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'].includes(first?.key ?? '');
}

/** The type that SQLite reads in a `column_definition`: all that comes before the first clause that it knows. */
export function definedTypeName({ type, clauses }: ColumnDefinition): string {
  const end = clauses.findIndex(({ kind }) => kinds.has(kind));
  return [type, ...clauses.slice(0, end < 0 ? undefined : end).map(({ sql }) => sql)].join(' ').trim();
}

export function formatColumn({ name, type, clauses }: ColumnText): string {
  return [quote(name), type, ...clauses.map(({ sql }) => sql)].filter(Boolean).join(' ');
}

export function formatTable(name: string, { columns, constraints, options }: TableText): string {
  return createTableSql(name, [...columns.map(formatColumn), ...constraints.map(({ sql }) => sql)], options);
}

export function createTableSql(name: string, items: readonly string[], options = ''): string {
  return `CREATE TABLE ${quote(name)} (\n  ${items.join(',\n  ')}\n)${options && ` ${options}`}`;
}

export function clausesOf({ columns, constraints }: TableText): ClauseText[] {
  return [...columns.flatMap(({ clauses }) => clauses), ...constraints];
}

export function hasClause({ clauses }: ColumnText, ...wanted: ClauseText['kind'][]): boolean {
  return clauses.some(({ kind }) => wanted.includes(kind));
}

export function hasOption({ options }: TableText, option: 'WITHOUT' | 'STRICT'): boolean {
  return hasKeyword(tokensOf(options), option);
}

export function hasAutoIncrement(table: TableText): boolean {
  return clausesOf(table).some(({ kind, sql }) => kind === 'primaryKey' && hasKeyword(tokensOf(sql), 'AUTOINCREMENT'));
}

/** A CHECK constraint may say `table.column`, which is unknown while the table has another name. */
export function withoutQualifiers(table: TableText, name: string): TableText {
  const bare = (clause: ClauseText): ClauseText => {
    if (clause.kind !== 'check') return clause;
    return { ...clause, sql: unqualified(clause.sql, name), argument: unqualified(clause.argument, name) };
  };
  const columns = table.columns.map((column) => ({ ...column, clauses: column.clauses.map(bare) }));
  return { ...table, columns, constraints: table.constraints.map(bare) };
}

export function unqualified(sql: string, table: string): string {
  return replaceTokens(sql, (tokens, at) => {
    const dot = tokens[at]?.key === '.' ? at : at + 1;
    return tokens[dot]?.key === '.' && identifierOf(tokens[dot - 1]) === caseless(table) ? '' : undefined;
  });
}

/** The expression of a check or a computed column. */
export function expressionOf({ argument }: ClauseText): string {
  return textOf(argument, firstList(tokensOf(argument)).inside);
}

export function isStored({ kind, sql }: ClauseText): boolean {
  return kind === 'computed' && tokensOf(sql).at(-1)?.key === 'STORED';
}

export function isDeferred({ sql }: ClauseText): boolean {
  const words = tokensOf(sql).map(({ key }) => key);
  return /(?<!NOT) DEFERRABLE INITIALLY DEFERRED$/.test(words.join(' '));
}

/** A clause's SQL with another `CONSTRAINT name`, or with none. */
export function namedSql(sql: string, name: string | undefined): string {
  const [first, , third] = tokensOf(sql);
  const bare = first?.key === 'CONSTRAINT' ? sql.slice(third?.start) : sql;
  return name === undefined ? bare : `CONSTRAINT ${quote(name)} ${bare}`;
}

function columnFrom(sql: string, [first, ...rest]: readonly Token[]): ColumnText {
  const name = first ? unquote(first) : '';
  const { head, clauses } = splitClauses(sql, rest, kinds);
  return { name, type: textOf(sql, head), clauses: clauses.map((clause) => clauseText(clause, name)) };
}

function clauseText({ kind, sql, tokens, name, argument }: Clause, column?: string): ClauseText {
  const [target, ...rest] =
    kind === 'references' ? tokens.slice(tokens.findIndex(({ key }) => key === 'REFERENCES') + 1) : [];
  return {
    kind: kind === 'null' || kind === 'notNull' ? 'nullability' : kind,
    sql,
    argument,
    columns: column !== undefined ? [column] : kind === 'check' ? [] : listedColumns(tokens),
    ...(name && { name: unquote(name) }),
    ...(target && { target: { table: unquote(target), columns: listedColumns(rest) } }),
  };
}

function listedColumns(tokens: readonly Token[]): string[] {
  return firstList(tokens).items.flatMap((item) => item.slice(0, 1).map(unquote));
}

/** What is in the first parentheses, whole and between its commas, and what follows them. */
export function firstList(tokens: readonly Token[]): { inside: Token[]; items: Token[][]; rest: Token[] } {
  const open = tokens.findIndex(({ key }) => key === '(');
  let depth = 0;
  const close = tokens.findIndex(({ key }) => {
    if (key === '(') depth++;
    return key === ')' && --depth === 0;
  });
  if (close < 0) return { inside: [], items: [], rest: [] };
  const inside = tokens.slice(open + 1, close);
  return { inside, items: splitList(inside), rest: tokens.slice(close + 1) };
}
