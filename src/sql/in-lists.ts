import type { Expression } from './expression.js';

const string = "'(?:[^']|'')*'";
const column = '\\{[^{}]+\\}';
const arrayOf = (item: string): string => `ARRAY\\[((?:${item}(?:, )?)+)\\]`;
const varchar = `${string}::character varying`;
const printedLists = [
  `(${column}) (= ANY|<> ALL) \\(${arrayOf(`${string}::text`)}\\)`,
  `\\((${column})\\)::text (= ANY|<> ALL) \\(\\(${arrayOf(varchar)}\\)::text\\[\\]\\)`,
  // What the form above becomes when it is run again, as from a dump.
  `\\((${column})\\)::text (= ANY|<> ALL) \\(${arrayOf(`\\(${varchar}\\)::text`)}\\)`,
].map((source) => new RegExp(source, 'g'));

/** PostgreSQL prints `{STATE} IN ('a', 'b')` as a comparison with an array. This gives the list back. */
export function withInLists(expression: Expression): Expression {
  const asIn = (_: string, left: string, operator: string, list: string): string =>
    `${left} ${operator === '= ANY' ? 'IN' : 'NOT IN'} (${list.match(new RegExp(string, 'g'))?.join(', ')})`;
  return printedLists.reduce((text, pattern) => text.replace(pattern, asIn), expression);
}
