import type { Column, Table } from '../../../src/model/schema.js';
import { outermost, splitList, textOf } from '../../../src/sql/clauses.js';
import { type Token, tokenize } from '../../../src/sql/tokens.js';
import type { FillSql } from '../../api/fills.js';
import type { RowCheck, Step } from '../../api/plan.js';
import { hasCitus } from '../driver/settings.js';
import { lexicon } from '../sql/lexicon.js';
import { qualify, quote, text } from '../sql/syntax.js';

/**
 * Citus tries to work out an UPDATE's stable functions and casts on the coordinator, and refuses those that read a column.
 * In a subquery it leaves them to the workers, which have the same settings.
 */
export function evaluatedOnWorkers(step: Step, ownRow?: string): Step {
  const { sql, batches } = step;
  const rewrite = (update: string): string =>
    update.startsWith('UPDATE ') ? withSubqueries(withSearchedCases(update), ownRow) : update;
  return { ...step, sql: rewrite(sql), ...(batches && { batches: { ...batches, sql: rewrite(batches.sql) } }) };
}

/** It also works out the comparisons of `CASE x WHEN y` there, without `x`. So they become `CASE WHEN x = y`. */
function withSearchedCases(sql: string): string {
  const tokens = [...tokenize(sql, lexicon)];
  const start = tokens.findLastIndex(({ key }, at) => key === 'CASE' && tokens[at + 1]?.key !== 'WHEN');
  if (start < 0) return sql;
  const own: Token[] = [];
  for (let [at, depth] = [start + 1, 0]; at < tokens.length && depth >= 0; at++) {
    const token = tokens[at];
    depth += Number(token?.key === 'CASE') - Number(token?.key === 'END');
    if (depth === 0 && (token?.key === 'WHEN' || token?.key === 'THEN')) own.push(token);
  }
  const [operandStart, operandEnd] = [tokens[start]?.end, own[0]?.start];
  if (operandEnd === undefined) return sql;
  const operand = sql.slice(operandStart, operandEnd).trim();
  const compared = own.reduceRight((rest, { key, start, end }) => {
    const keyword = key === 'WHEN' ? `WHEN (${operand}) = (` : ') THEN';
    return rest.slice(0, start) + keyword + rest.slice(end);
  }, sql);
  return withSearchedCases(`${compared.slice(0, operandStart)} ${compared.slice(operandEnd)}`);
}

/** The subquery needs a FROM clause. For an expression that reads another table that must be `ownRow`. */
function withSubqueries(sql: string, ownRow: string | undefined): string {
  const tokens = [...tokenize(sql, lexicon)];
  const clause = (key: string): number | undefined =>
    outermost(tokens).find((at) => tokens[at]?.key === key && tokens[at - 1]?.key !== 'DISTINCT');
  const [set = 0, from, where] = ['SET', 'FROM', 'WHERE'].map(clause);
  const expressions = [
    ...splitList(tokens.slice(set + 1, from ?? where)).map((assignment) => assignment.slice(2)),
    // A join must stay where Citus sees that it is within one tenant.
    ...(where === undefined || from !== undefined ? [] : [tokens.slice(where + 1)]),
  ];
  return expressions.reduceRight((rest, expression) => {
    const source = expression.some(({ key }) => key === 'SELECT') ? ownRow : ' FROM generate_series(1, 1) hope_db_once';
    const hasCall = expression.some(({ key }) => key === '(' || key === ':');
    if (!hasCall || source === undefined) return rest;
    const subquery = `(SELECT ${textOf(sql, expression)}${source})`;
    return rest.slice(0, expression[0]?.start) + subquery + rest.slice(expression.at(-1)?.end);
  }, sql);
}

/** Finds the row that is being updated, under names that hide none of its columns. */
function ownRowOf({ name, primaryKey }: Table): string {
  const key = primaryKey.map((column, at) => ({ column: quote(column), alias: `hope_db_key_${at}` }));
  const selected = key.map(({ column, alias }) => `${column} AS ${alias}`).join(', ');
  const match = key.map(({ column, alias }) => `${alias} = ${qualify(name)}.${column}`).join(' AND ');
  return ` FROM (SELECT ${selected} FROM ${qualify(name)}) hope_db_own WHERE ${match}`;
}

export function amendFills(fills: FillSql): FillSql {
  return {
    ...fills,
    update(update, context) {
      const step = fills.update(update, context);
      return update.table.distribution ? evaluatedOnWorkers(step, ownRowOf(update.table)) : step;
    },
    checks: volatileFillChecks,
  };
}

/** Citus refuses a volatile function in any UPDATE, which for a fill would be after its column was added. */
function volatileFillChecks(table: Table, column: Column, expression: string): RowCheck[] {
  const tokens = [...tokenize(expression, lexicon)];
  const called = tokens
    .filter(({ kind }, at) => kind !== 'symbol' && tokens[at + 1]?.key === '(')
    .map((name) => (name.kind === 'word' ? name.text.toLowerCase() : name.text.slice(1, -1)));
  if (!table.distribution || called.length === 0) return [];
  const volatile = `SELECT 1 FROM pg_proc WHERE proname IN (${called.map(text).join(', ')})
    GROUP BY proname HAVING bool_and(provolatile = 'v')`;
  return [
    {
      table: table.name,
      columns: [column.name],
      problem: 'would be filled by a volatile function, which Citus refuses',
      sql: `SELECT COUNT(*) AS count FROM ${qualify(table.name)} WHERE (SELECT ${hasCitus} AND EXISTS (${volatile}))`,
      hint: 'change the "sql" of the fillColumn in the file to compute the value from the row, then run "hope-db migrate" again',
    },
  ];
}
