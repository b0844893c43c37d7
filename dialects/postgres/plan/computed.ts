// Before PostgreSQL 17 a generated column cannot be given another expression, and in no version can the columns that it
// reads change their type. So it is dropped and added again, which loses no value.
import { type NameTranslation, translateComputation } from '../../../src/diff/table-parts.js';
import type { ColumnPair, TableEdit } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import { displayName } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Computation, Table } from '../../../src/model/schema.js';
import { unmarked } from '../../../src/model/stored-names.js';
import { findClause } from '../../../src/sql/column-definition.js';
import { closingAt, expressionFrom, sameExpression } from '../../../src/sql/expression.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { Step } from '../../api/plan.js';
import { newTables } from '../../shared/plan/context.js';
import { columnSql } from '../sql/ddl.js';
import { lexicon } from '../sql/lexicon.js';
import { block, fold, quote, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive } from './cost.js';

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

/** Comes before anything is dropped that the columns are computed from. */
export function keepComputedValues({ before, after, changes }: AlterPlan): Step[] {
  const freed = changes.filter((change) => losesComputation(change, after)).map((change) => change.before);
  const twins = freed.filter((column) => !before.columns.some(({ name }) => fold(name) === fold(column.name)));
  const additions = twins.map((column) => `ADD COLUMN ${columnSql(before.name, column)}`);
  const drops = freed.map(({ name }) => `ALTER COLUMN ${quote(name)} DROP EXPRESSION`);
  return [
    ...alterSteps(after.name, additions, exclusive('rewrite'), before.name),
    ...alterSteps(after.name, drops, exclusive(), before.name),
  ];
}

/** An older server would only report a syntax error. */
export function requireVirtualColumns({ transition }: Planning): Step[] {
  const [label] = newTables(transition).flatMap(({ name, columns }) =>
    columns.flatMap((column) => (column.computed?.virtual ? `${displayName(name)}.${column.name}` : [])),
  );
  if (label === undefined) return [];
  const message = `${label} is virtual, which needs PostgreSQL 18: remove "virtual" to have it stored`;
  const isOlder = "current_setting('server_version_num')::integer < 180000";
  return [{ sql: block(`IF ${isOlder} THEN RAISE USING MESSAGE = ${text(unmarked(message))}; END IF`) }];
}
