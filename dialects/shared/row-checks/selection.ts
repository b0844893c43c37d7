import { usesDbOptions } from '../../../src/model/column.js';
import { columnOf } from '../../../src/model/lookup.js';
import type { Column } from '../../../src/model/schema.js';
import { columnsIn, type Expression, expressionSql } from '../../../src/sql/expression.js';
import { fillsNulls } from '../sql/new-value.js';
import type { FutureRows } from './future-rows.js';
import { canTryDefault } from './pending.js';
import { computedMisfit } from './value-faults.js';

/** Some columns of a table's future rows, ready for a query. */
export interface Selection {
  /** Follows FROM. */
  readonly from: string;
  /** Undefined where it is NULL in every row. */
  value(column: string): string | undefined;
  /** One of the expressions that were asked for. */
  evaluate(expression: Expression): string;
}

/**
 * The future values of `columns`, and of those in `expressions`, which compare as they will in the table. Undefined
 * where only the migration itself can work them out. The engine then refuses a faulty row when it makes the change.
 */
export function selectFuture(
  rows: FutureRows,
  alias: string,
  columns: readonly string[],
  expressions: readonly Expression[] = [],
): Selection | undefined {
  const used = withInputs(rows, [...columns, ...columnsIn(...expressions)]);
  if (used.some(({ name }) => rows.isNumbered(name))) return undefined;
  const hasOptions = (column: Column): boolean =>
    usesDbOptions(column) || usesDbOptions(rows.origin(column.name)?.before ?? {});
  if (expressions.length === 0 && !used.some(hasOptions)) {
    return { from: rows.from(alias), value: (name) => rows.value(name, alias), evaluate: (sql) => sql };
  }

  const { sql, operands } = rows.dialect;
  // An enum type is not yet what it will be, so its labels are read as text, and with them those of the others.
  const enums = used.filter((column) => column.enum?.native !== undefined);
  const asLabels = enums.some(({ name }) => rows.changes(name)) ? enums : [];
  const usable = (expression: Expression): Expression | undefined => {
    const adapted =
      asLabels.length > 0 && operands?.overLabels ? operands.overLabels(expression, asLabels) : expression;
    return adapted === undefined || rows.pending.isNeededBy(adapted) ? undefined : adapted;
  };
  const evaluate = (expression: Expression, table: string): string =>
    `(${expressionSql(usable(expression) ?? expression, (name) => `${table}.${sql.quote(name)}`)})`;

  const changed = used.filter((column) => rows.changes(column.name) || asLabels.includes(column));
  const computed = changed.filter((column) => column.computed);
  const knowsDefault = ({ default: it }: Column): boolean => it?.kind !== 'sql' || canTryDefault(it.sql, rows.pending);
  const isKnown = (column: Column): boolean =>
    column.definition === undefined &&
    !rows.pending.isNeededFor(column) &&
    (rows.origin(column.name) !== undefined || knowsDefault(column));
  const needed = [...expressions, ...computed.flatMap((column) => column.computed?.sql ?? [])];
  if (!changed.every(isKnown) || needed.some((expression) => usable(expression) === undefined)) return undefined;

  const named = (value: string, column: Column): string =>
    `${(changed.includes(column) && operands?.asColumn(value, column)) || value} AS ${sql.quote(column.name)}`;
  const known: string[] = [];
  const stored = used
    .filter((column) => !computed.includes(column))
    .map((column) => {
      const pair = rows.origin(column.name);
      if (pair && !changed.includes(column)) return named(rows.oldValue(pair, 't'), column);
      if (!pair || !fillsNulls(pair) || knowsDefault(column))
        return named(rows.value(column.name, 't') ?? 'NULL', column);
      // The rows that will take the default are left out.
      known.push(`${rows.oldValue(pair, 't')} IS NOT NULL`);
      return named(rows.converted({ ...pair, after: { ...column, nullable: true } }, 't'), column);
    });
  const where = known.length > 0 ? ` WHERE ${known.join(' AND ')}` : '';
  let query = `SELECT ${stored.join(', ') || '1 AS hope_db_row'} FROM ${rows.from('t')}${where}`;
  for (const column of computed) {
    const value = evaluate(column.computed?.sql ?? '', 't');
    // A value that does not fit counts as NULL, since another check names it, and the cast would fail.
    const misfit = computedMisfit(value, column.type, rows.dialect);
    const fitting = misfit ? `CASE WHEN ${misfit} THEN NULL ELSE ${value} END` : value;
    query = `SELECT t.*, ${named(fitting, column)} FROM (${query}) t`;
  }
  return {
    from: `(${query}) ${alias}`,
    value: (name) => (rows.isAlwaysNull(name) ? undefined : `${alias}.${sql.quote(name)}`),
    evaluate: (expression) => evaluate(expression, alias),
  };
}

/** Each column once, after those that it is computed from. */
function withInputs({ table }: FutureRows, names: readonly string[]): Column[] {
  const [seen, ordered]: [Set<string>, Column[]] = [new Set(), []];
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const column = columnOf(table, name);
    for (const input of columnsIn(column.computed?.sql)) visit(input);
    ordered.push(column);
  };
  for (const name of names) visit(name);
  return ordered;
}
