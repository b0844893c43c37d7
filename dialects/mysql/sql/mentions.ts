import type { Token } from '../../../src/sql/tokens.js';
import { tokensOf } from './script.js';
import { quote } from './syntax.js';

// The server prints a view in one form: each table as `database`.`table`, with its alias if it has one, and each
// column qualified by its table or by that alias.

/** A run of names with dots between them. */
interface DottedName {
  readonly names: string[];
  readonly start: number;
  end: number;
  /** Follows FROM or JOIN, so it names a table or view. */
  readonly isSource: boolean;
}

export function dottedNamesIn(sql: string): DottedName[] {
  const tokens = tokensOf(sql);
  const dotted: DottedName[] = [];
  for (const [at, token] of tokens.entries()) {
    if (!token.text.startsWith('`')) continue;
    const last = dotted.at(-1);
    if (last && tokens[at - 1]?.key === '.' && tokens[at - 2]?.end === last.end) {
      last.names.push(unquote(token));
      last.end = token.end;
    } else {
      dotted.push({ names: [unquote(token)], start: token.start, end: token.end, isSource: followsFrom(tokens, at) });
    }
  }
  return dotted;
}

function followsFrom(tokens: readonly Token[], at: number): boolean {
  let before = at - 1;
  while (tokens[before]?.key === '(') before--;
  return ['FROM', 'JOIN', 'STRAIGHT_JOIN'].includes(tokens[before]?.key ?? '');
}

/** Ignores the case of `table`, which a server with `lower_case_table_names` prints in lower case. */
export function columnsRead(sql: string, table: string): string[] {
  const dotted = dottedNamesIn(sql);
  const qualifiers = new Set([table.toLowerCase()]);
  for (const [at, { names, end, isSource }] of dotted.entries()) {
    const alias = dotted[at + 1];
    const isTable = isSource && names.at(-1)?.toLowerCase() === table.toLowerCase();
    if (isTable && alias?.start === end + 1) qualifiers.add(alias.names.join('.').toLowerCase());
  }
  const columns = dotted.filter(({ names }) => names.length > 1 && qualifiers.has(names.at(-2)?.toLowerCase() ?? ''));
  return [...new Set(columns.flatMap(({ names }) => names.slice(-1)))];
}

/** The names in an expression as the server prints it. */
export function namesIn(sql: string): string[] {
  return [...new Set(dottedNamesIn(sql).flatMap(({ names }) => names.slice(-1)))];
}

export function renameColumns(sql: string, renamed: (column: string) => string): string {
  const columns = dottedNamesIn(sql).filter(({ names }) => names.length === 1);
  return columns.reduceRight(
    (rest, { names, start, end }) => rest.slice(0, start) + quote(renamed(names.join(''))) + rest.slice(end),
    sql,
  );
}

/** The columns that the body of a trigger takes from NEW and OLD. */
export function rowColumnsIn(body: string): string[] {
  const tokens = tokensOf(body);
  const isOfRow = (at: number): boolean =>
    tokens[at - 1]?.key === '.' && /^`?(new|old)`?$/i.test(tokens[at - 2]?.text ?? '');
  return [...new Set(tokens.filter((_, at) => isOfRow(at)).map(unquote))];
}

/** Removes `database` from a view's definition, so that a copy of the database under another name has the same text. */
export function withoutDatabase(sql: string, database: string): string {
  const prefix = `${quote(database)}.`;
  const qualified = dottedNamesIn(sql).filter(
    ({ names, isSource }) => names[0] === database && names.length > (isSource ? 1 : 2),
  );
  return qualified.reduceRight((rest, { start }) => rest.slice(0, start) + rest.slice(start + prefix.length), sql);
}

export function unquote({ text }: Token): string {
  return /^[`"]/.test(text) ? text.slice(1, -1).replaceAll('``', '`') : text;
}
