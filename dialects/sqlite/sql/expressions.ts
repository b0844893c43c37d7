import { findColumn } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import { type Expression, expressionSql, placeholder, withoutOuterParentheses } from '../../../src/sql/expression.js';
import { caseless, certainColumnAt, replaceTokens } from './lexicon.js';
import { quote } from './syntax.js';
import { autoIncrements, isWideDecimal } from './types.js';

/** The SQL of a computed column or an index's key. */
export function valueSql(expression: Expression): string {
  return expressionSql(withoutOuterParentheses(expression), quote);
}

/** The SQL of a check or of an index's `where`. */
export function conditionSql(expression: Expression, table: Table): string {
  return valueSql(asCondition(expression, table));
}

/** A number that is stored as text would compare as text, by which '9' is more than '10'. */
export function asCondition(expression: Expression, table: Table): Expression {
  return expressionSql(expression, (name) => {
    const column = findColumn(table, name);
    const isText = column && column.definition === undefined && !autoIncrements(column) && isWideDecimal(column.type);
    return isText ? asNumber(name) : placeholder(name);
  });
}

/** The inverse of `asCondition`, given the columns that store numbers as text. */
export function withoutCasts(condition: Expression, columns: readonly string[]): Expression {
  return columns.reduce((text, name) => text.split(asNumber(name)).join(placeholder(name)), condition);
}

function asNumber(column: string): Expression {
  return `CAST(${placeholder(column)} AS NUMERIC)`;
}

/**
 * An expression of a table's DDL, with placeholders for its columns. SQLite keeps it as it was written, so unlike
 * `expressionFrom` this must tell a bare column called END or IN from the keyword.
 */
export function expressionIn(sql: string, columns: readonly string[]): Expression {
  const byName = new Map(columns.map((name) => [caseless(name), name]));
  const expression = replaceTokens(sql, (tokens, at) => {
    const column = byName.get(certainColumnAt(tokens, at) ?? '');
    return column === undefined ? undefined : placeholder(column);
  });
  return withoutOuterParentheses(expression);
}
