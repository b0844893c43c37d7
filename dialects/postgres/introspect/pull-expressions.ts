import type { Expression } from '../../../src/sql/expression.js';
import type { CatalogTable } from '../../api/catalog.js';

const string = "'(?:[^']|'')*'";
const column = '\\{[^{}]+\\}';
const listOf = (type: string): string => `ARRAY\\[((?:${string}::${type}(?:, )?)+)\\]`;
const inLists = [
  new RegExp(`\\((${column})\\)::text (= ANY|<> ALL) \\(\\(${listOf('character varying')}\\)::text\\[\\]\\)`, 'g'),
  new RegExp(`(${column}) (= ANY|<> ALL) \\(${listOf('text')}\\)`, 'g'),
];

/**
 * The server prints `state IN ('a', 'b')` as a comparison with an array, which is hard to read. On a varchar, it also
 * makes something else again of that text.
 */
export function withInLists(table: CatalogTable): CatalogTable {
  return {
    ...table,
    checks: table.checks?.map((check) => ({ ...check, sql: asWritten(check.sql) })),
    indexes: table.indexes.map((index) => (index.where ? { ...index, where: asWritten(index.where) } : index)),
  };
}

function asWritten(expression: Expression): Expression {
  const asIn = (_: string, left: string, operator: string, list: string): string =>
    `${left} ${operator === '= ANY' ? 'IN' : 'NOT IN'} (${list.match(new RegExp(string, 'g'))?.join(', ')})`;
  return inLists.reduce((text, pattern) => text.replace(pattern, asIn), expression);
}
