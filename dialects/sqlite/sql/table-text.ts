import type { Token } from '../../../src/sql/tokens.js';
import { tokensOf, unquote } from './lexicon.js';
import { quote } from './syntax.js';

/** A CREATE TABLE in pieces that keep their spelling. No pragma reports checks, collations or conflict clauses. */
export interface TableText {
  readonly columns: readonly ColumnText[];
  readonly constraints: readonly Clause[];
  /** WITHOUT ROWID and STRICT. */
  readonly options: string;
}

export interface ColumnText {
  readonly name: string;
  readonly type: string;
  readonly clauses: readonly Clause[];
}

/** A constraint of a column or of a table. */
export interface Clause {
  readonly kind: 'primaryKey' | 'nullability' | 'unique' | 'check' | 'default' | 'collate' | 'references' | 'generated';
  readonly sql: string;
  readonly name?: string;
  /** The columns of a key. A clause of a column has that column. */
  readonly columns: readonly string[];
  /** Where a foreign key leads. With no columns, it is to the table's primary key. */
  readonly target?: { readonly table: string; readonly columns: readonly string[] };
}

const tableConstraints = new Set(['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN']);

export function parseTable(sql: string): TableText {
  const tokens = tokensOf(sql);
  const { items, rest } = firstList(tokens);
  const isConstraint = ([first]: readonly Token[]): boolean => tableConstraints.has(first?.key ?? '');
  return {
    columns: items.filter((item) => !isConstraint(item)).map((item) => columnFrom(sql, item)),
    constraints: items.filter(isConstraint).flatMap((item) => parseClauses(sql, item).clauses),
    options: spanOf(sql, rest),
  };
}

export function parseColumn(sql: string): ColumnText {
  return columnFrom(sql, tokensOf(sql));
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

export function clausesOf({ columns, constraints }: TableText): Clause[] {
  return [...columns.flatMap(({ clauses }) => clauses), ...constraints];
}

export function hasClause({ clauses }: ColumnText, ...kinds: Clause['kind'][]): boolean {
  return clauses.some(({ kind }) => kinds.includes(kind));
}

export function hasOption({ options }: TableText, option: 'WITHOUT' | 'STRICT'): boolean {
  return tokensOf(options).some(({ key }) => key === option);
}

export function hasAutoIncrement(table: TableText): boolean {
  const keys = clausesOf(table).filter(({ kind }) => kind === 'primaryKey');
  return keys.some(({ sql }) => tokensOf(sql).some(({ key }) => key === 'AUTOINCREMENT'));
}

function columnFrom(sql: string, [first, ...rest]: readonly Token[]): ColumnText {
  const name = first ? unquote(first) : '';
  const { head, clauses } = parseClauses(sql, rest, name);
  return { name, type: head, clauses };
}

/** Splits what follows a column's name, or a run of table constraints, which need no commas between them. */
function parseClauses(sql: string, tokens: readonly Token[], column?: string): { head: string; clauses: Clause[] } {
  const starts: { kind: Clause['kind']; at: number; name?: Token }[] = [];
  let depth = 0;
  for (const [at, { key }] of tokens.entries()) {
    depth += nesting(key);
    const kind = depth === 0 && clauseStartingAt(tokens, at, column !== undefined);
    if (kind)
      starts.push(tokens[at - 2]?.key === 'CONSTRAINT' ? { kind, at: at - 2, name: tokens[at - 1] } : { kind, at });
  }
  const clauses = starts.map(({ kind, at, name }, position): Clause => {
    const own = tokens.slice(at, starts[position + 1]?.at);
    const [target, ...rest] =
      kind === 'references' ? own.slice(own.findIndex(({ key }) => key === 'REFERENCES') + 1) : [];
    return {
      kind,
      sql: spanOf(sql, own),
      columns: column !== undefined ? [column] : kind === 'check' ? [] : listedColumns(own),
      ...(name && { name: unquote(name) }),
      ...(target && { target: { table: unquote(target), columns: listedColumns(rest) } }),
    };
  });
  return { head: spanOf(sql, tokens.slice(0, starts[0]?.at)), clauses };
}

function clauseStartingAt(tokens: readonly Token[], at: number, inColumn: boolean): Clause['kind'] | undefined {
  const [previous = '', next] = [tokens[at - 1]?.key, tokens[at + 1]?.key];
  switch (tokens[at]?.key) {
    case 'PRIMARY':
      return 'primaryKey';
    case 'UNIQUE':
      return 'unique';
    case 'CHECK':
      return 'check';
    case 'COLLATE':
      return 'collate';
    case 'NOT':
      return next === 'NULL' ? 'nullability' : undefined;
    case 'NULL':
      return ['NOT', 'SET', 'DEFAULT'].includes(previous) ? undefined : 'nullability';
    case 'DEFAULT':
      return previous === 'SET' ? undefined : 'default';
    case 'FOREIGN':
      return 'references';
    case 'REFERENCES':
      return inColumn ? 'references' : undefined;
    case 'GENERATED':
      return next === 'ALWAYS' ? 'generated' : undefined;
    case 'AS':
      return previous === 'ALWAYS' ? undefined : 'generated';
    default:
      return undefined;
  }
}

function listedColumns(tokens: readonly Token[]): string[] {
  return firstList(tokens).items.flatMap((item) => item.slice(0, 1).map(unquote));
}

/** What is between the commas in the first parentheses, and what follows them. */
function firstList(tokens: readonly Token[]): { items: Token[][]; rest: Token[] } {
  const items: Token[][] = [];
  let [depth, start] = [0, 0];
  for (const [at, { key }] of tokens.entries()) {
    if (depth === 1 && (key === ',' || key === ')')) items.push(tokens.slice(start, at));
    if (depth === 1 && key === ')') return { items, rest: tokens.slice(at + 1) };
    if (key === (depth === 0 ? '(' : ',') && depth <= 1) start = at + 1;
    depth += nesting(key);
  }
  return { items, rest: [] };
}

function nesting(key: string): number {
  return Number(key === '(') - Number(key === ')');
}

function spanOf(sql: string, tokens: readonly Token[]): string {
  return tokens.length > 0 ? sql.slice(tokens[0]?.start, tokens.at(-1)?.end) : '';
}
