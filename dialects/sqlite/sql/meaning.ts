import { withoutOuterParentheses } from '../../../src/sql/expression.js';
import { caseless, hasKeyword, tokensOf, wordsOf } from './lexicon.js';
import {
  type ClauseText,
  clausesOf,
  expressionOf,
  isDeferred,
  isStored,
  namedSql,
  type TableText,
} from './table-text.js';

/** Whether a clause does the same in any place: on a column, on another column, or on the table. */
export function isConstraint({ kind }: ClauseText): boolean {
  return kind === 'check' || kind === 'references' || kind === 'unique';
}

/** Equal for clauses that do the same, however they are spelled or named. Empty for one that does nothing. */
export function meaningOf(clause: ClauseText): string {
  const { kind, sql, argument, columns, target } = clause;
  const bare = namedSql(sql, undefined);
  const keywords = tokensOf(bare).map(({ key }) => key);
  const phrases = (pattern: RegExp): string[] => (keywords.join(' ').match(pattern) ?? []).sort();
  const facts = (...parts: unknown[]): string => JSON.stringify([kind, ...parts]);
  switch (kind) {
    case 'check':
    case 'computed':
      return facts(wordsOf(withoutOuterParentheses(expressionOf(clause))), isStored(clause));
    case 'references': {
      const actions = phrases(/ON (DELETE|UPDATE) (CASCADE|RESTRICT|SET \w+)/g);
      const names = [columns, [target?.table ?? ''], target?.columns ?? []].map((list) => list.map(caseless));
      return facts(names, actions, isDeferred(clause));
    }
    case 'primaryKey':
    case 'unique':
      // The collation or order of a key's column is rare enough to be compared as it is spelled.
      if (hasKeyword(tokensOf(bare), 'COLLATE', 'DESC')) return facts(columns.map(caseless), wordsOf(bare));
      return facts(columns.map(caseless), phrases(/\bAUTOINCREMENT\b|\bON CONFLICT \w+/g));
    case 'default':
      return /^null$/i.test(argument) ? '' : facts(wordsOf(withoutOuterParentheses(argument)));
    default:
      return keywords[0] === 'NULL' ? '' : facts(wordsOf(bare));
  }
}

/** Whether two tables store the same, and refuse the same rows under the same names. */
export function sameTable(a: TableText, b: TableText): boolean {
  // Most clauses are the same objects in both.
  const known = new Map([...new Set([...clausesOf(a), ...clausesOf(b)])].map((clause) => [clause, meaningOf(clause)]));
  const isOfTable = (clause: ClauseText): boolean => isConstraint(clause) || clause.kind === 'primaryKey';
  const meanings = (clauses: readonly ClauseText[]): string[] => clauses.flatMap((it) => known.get(it) || []).sort();
  const facts = (table: TableText): string =>
    JSON.stringify([
      table.columns.map(({ name, type, clauses }) => [
        name,
        wordsOf(type),
        meanings(clauses.filter((clause) => !isOfTable(clause))),
      ]),
      clausesOf(table)
        .filter(isOfTable)
        // SQLite never shows the name of a foreign key.
        .map((clause) => known.get(clause) + (clause.kind === 'references' ? '' : (clause.name ?? '')))
        .sort(),
    ]);
  return facts(a) === facts(b);
}
