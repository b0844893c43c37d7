import { type Expression, expressionSql } from './expression.js';
import { withInLists } from './in-lists.js';
import { lexiconFor, tokenize } from './tokens.js';

/** A word, a symbol or a string, or what is inside a pair of parentheses. */
type Term = string | Term[];

const connectives = new Set<Term | undefined>([undefined, 'AND', 'OR']);
const comparisons = new Set<Term | undefined>(['=', '<', '>']);

/**
 * Equal for an expression as a person writes it and as an engine prints it, where all that the engine added is idle
 * parentheses, the character set of a string, an array for a list, or a cast that it would add again. Two that mean the
 * same may still differ.
 */
export function plainExpression(expression: Expression): string {
  const sql = expressionSql(
    withInLists(expression),
    (column) => `COLUMN_${Buffer.from(column.toLowerCase()).toString('hex')}`,
  );
  const open: Term[][] = [[]];
  for (const { key, text } of tokenize(sql, lexiconFor(sql))) {
    if (key === '(') open.push([]);
    else if (key === ')' && open.length > 1) open.at(-2)?.push(plain(open.pop() ?? []));
    else open.at(-1)?.push(key || text);
  }
  return JSON.stringify(plain(open.flat())).replaceAll('"!","="', '"<",">"');
}

function plain(terms: readonly Term[]): Term[] {
  const ungrouped = terms.flatMap((term, at) => (isIdleGroup(terms, at) ? term : [term]));
  return ungrouped.filter(
    (term, at) =>
      !(/^_UTF8(MB[34])?$/.test(`${term}`) && isString(ungrouped[at + 1])) &&
      ![at, at - 1, at - 2].some((start) => isIdleCast(ungrouped, start)),
  );
}

function isIdleGroup(terms: readonly Term[], at: number): boolean {
  const [previous, group, next] = [terms[at - 1], terms[at], terms[at + 1]];
  if (!Array.isArray(group) || group.includes(',') || group.includes('SELECT')) return false;
  if (terms.length === 1) return true;
  if (connectives.has(previous) && connectives.has(next)) {
    return !group.includes('OR') && !terms.includes('BETWEEN');
  }
  const isArguments = !connectives.has(previous) && /^[\w"`]/.test(`${previous}`);
  return !isArguments && /^(COLUMN_\w+|\d+(,\.,\d+)?)$/.test(`${group}`);
}

/** `::text` on a string or on a column that is not then operated on, and `::numeric` on a number that is compared. */
function isIdleCast(terms: readonly Term[], at: number): boolean {
  if (terms[at] !== ':' || terms[at + 1] !== ':') return false;
  const [before, operand, type, next] = [terms[at - 2], terms[at - 1], terms[at + 2], terms[at + 3]];
  if (type === 'NUMERIC') return /^\d+$/.test(`${operand}`) && comparisons.has(before) && connectives.has(next);
  if (type !== 'TEXT' || next === '[') return false;
  // A number is ordered otherwise as text.
  const orders = terms.some(
    (term, n) => (term === '<' && terms[n + 1] !== '>') || (term === '>' && terms[n - 1] !== '<'),
  );
  return isString(operand) || (`${operand}`.startsWith('COLUMN_') && !orders && !terms.includes('BETWEEN'));
}

function isString(term: Term | undefined): boolean {
  return typeof term === 'string' && term.startsWith("'");
}
