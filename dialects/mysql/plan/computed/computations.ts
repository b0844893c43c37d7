import type { ColumnPair, TableEdit } from '../../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../../src/model/column.js';
import type { Column, Computation, Table } from '../../../../src/model/schema.js';
import { findClause } from '../../../../src/sql/column-definition.js';
import { closingAt, expressionFrom, expressionSql, sameExpression } from '../../../../src/sql/expression.js';
import type { CatalogTable } from '../../../api/catalog.js';
import { inComputingOrder, inputsOf, isWorkedOut } from '../../sql/column-order.js';
import { lexicon } from '../../sql/lexicon.js';
import { tokensOf } from '../../sql/script.js';
import { quote } from '../../sql/syntax.js';

/** How a column is computed, whether an option says so or its `column_definition`. `sql` is plain SQL. */
export function computationOf(column: Column): Computation | undefined {
  const definition = definitionOf(column, lexicon);
  if (!definition) return column.computed && { ...column.computed, sql: expressionSql(column.computed.sql, quote) };
  const argument = findClause(definition, 'computed')?.argument;
  if (argument === undefined) return undefined;
  const tokens = tokensOf(argument);
  const end = closingAt(tokens, 0);
  const isStored = ['STORED', 'PERSISTENT'].includes(tokens[end + 1]?.key ?? '');
  return { sql: argument.slice(0, tokens[end]?.end), ...(!isStored && { virtual: true }) };
}

/** `pair.recomputed`, except where a `column_definition` and the option say the same. */
export function isRecomputed({ before, after, recomputed }: ColumnPair, table: Table): boolean {
  const [old, wanted] = [computationOf(before), computationOf(after)];
  if (!recomputed || !old || !wanted || (before.computed && after.computed)) return recomputed === true;
  const names = table.columns.map(({ name }) => name);
  const comparable = ({ sql }: Computation): string =>
    expressionFrom(sql.replace(/\b_utf8mb4(?=')/g, ''), names, lexicon);
  return old.virtual !== wanted.virtual || !sameExpression(comparable(old), comparable(wanted));
}

/**
 * The computed columns, by their new names, that are dropped and added again at the end of the table. MODIFY could not
 * switch their storage or put them after their inputs, and leaves their values as they are when an input only gets
 * another collation. `unsettled` are the inputs that are replaced or get one.
 */
export function columnsToRecompute(edit: TableEdit, unsettled: readonly Column[], actual?: CatalogTable): Set<string> {
  const pairs = new Map(edit.columns.kept.map((pair) => [pair.after.name, pair]));
  const [stale, recomputed] = [new Set(unsettled.map(({ name }) => name)), new Set<string>()];
  const position = ({ name }: Column): number =>
    actual?.columns.findIndex((column) => column.name.toLowerCase() === name.toLowerCase()) ?? 0;

  for (const { name } of inComputingOrder(edit.after.columns)) {
    const pair = pairs.get(name);
    if (!pair || !computationOf(pair.after)) continue;
    const comesTooLate = (input: ColumnPair | undefined): boolean =>
      input !== undefined &&
      isWorkedOut(input.after) &&
      !isWorkedOut(input.before) &&
      position(input.before) >= position(pair.before);
    const inputs = inputsOf(pair.after);
    if (isRecomputed(pair, edit.before) || inputs.some((input) => stale.has(input) || comesTooLate(pairs.get(input)))) {
      stale.add(name);
      recomputed.add(name);
    }
  }
  return recomputed;
}
