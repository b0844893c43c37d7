// Before PostgreSQL 17 a generated column cannot be given another expression, and in no version can the columns that it
// reads change their type. So it is dropped and added again, which loses no value.
import { type NameTranslation, translateComputation } from '../../../../src/diff/table-parts.js';
import type { ColumnPair, TableEdit } from '../../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../../src/model/column.js';
import { temporaryName } from '../../../../src/model/own-names.js';
import type { Column, Computation, Table } from '../../../../src/model/schema.js';
import { findClause } from '../../../../src/sql/column-definition.js';
import { closingAt, expressionFrom, sameExpression } from '../../../../src/sql/expression.js';
import { tokenize } from '../../../../src/sql/tokens.js';
import { lexicon } from '../../sql/lexicon.js';

/** Also from a `column_definition`. */
export function computationOf(column: Column, { columns }: Table): Computation | undefined {
  const definition = definitionOf(column, lexicon);
  const written = definition && findClause(definition, 'computed')?.argument;
  if (written === undefined) return column.computed;
  const tokens = [...tokenize(written, lexicon)];
  const closing = closingAt(tokens, 0);
  const names = columns.map(({ name }) => name);
  const sql = expressionFrom(written.slice(0, tokens[closing]?.end), names, lexicon);
  return tokens[closing + 1]?.key === 'STORED' ? { sql } : { sql, virtual: true };
}

/** Whether a column that options compute, before or after, ends with a computation that it did not have. */
export function computesOtherwise(pair: ColumnPair, { before, after, columns }: TableEdit): boolean {
  const wanted = computationOf(pair.after, after);
  if (!wanted || !pair.recomputed) return false;
  if (pair.before.definition === undefined && pair.after.definition === undefined) return true;
  const newNames: NameTranslation = {
    own: (names) => names.map((name) => columns.kept.find((it) => it.before.name === name)?.after.name ?? ''),
  };
  const had = translateComputation({ ...pair.before, computed: computationOf(pair.before, before) }, newNames).computed;
  return had?.virtual !== wanted.virtual || !sameExpression(had?.sql, wanted.sql);
}

/** Whether it becomes an ordinary column, which keeps the values. */
export function losesComputation({ before, after }: ColumnPair, table: Table): boolean {
  return before.computed !== undefined && !computationOf(after, table);
}

/** A virtual column has no values to keep, so a stored twin takes its place. */
export function storedTwin({ computed, comment, ...column }: Column, table: Table): Column {
  const position = table.columns.findIndex(({ name }) => name === column.name) + 1;
  return { ...column, name: temporaryName('converted', position), computed: computed && { sql: computed.sql } };
}
