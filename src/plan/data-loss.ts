import type { Catalog } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { isAdoptedComputation } from '../diff/adoption/as-made.js';
import { discardsOf } from '../diff/describe/discards.js';
import type { TransitionSegment } from '../diff/transition/segments.js';
import type { Transition } from '../diff/transition/transition.js';
import { keptAsIs } from '../model/stored-names.js';
import type { HintedRowCheck } from './row-checks.js';
import { objectDiscardChecks } from './sql-objects.js';

/** Counts the rows that hold a value in what a transition drops. */
export function discardChecks(transition: Transition, dialect: Dialect): HintedRowCheck[] {
  return [...tableDiscardChecks(transition, dialect), ...objectDiscardChecks(transition, dialect)];
}

/** A column that is adopted as computed needs no `--allow-destructive`, so where it is not computed it must be empty. */
export function uncomputedValueChecks(
  { changes }: TransitionSegment,
  transition: Transition,
  dialect: Dialect,
): HintedRowCheck[] {
  return tableDiscardChecks(transition, dialect)
    .filter(({ table, columns: [column] }) => isAdoptedComputation({ table, column }, changes))
    .map((check) => ({
      ...check,
      hint: 'the column is not computed in this database: set it to NULL if its values may go',
    }));
}

function tableDiscardChecks(transition: Transition, { sql }: Dialect): HintedRowCheck[] {
  return discardsOf(transition).map(({ table, column }) => {
    const before = transition.before.table(table);
    // A secondary table has a row for every row of its primary table, whether or not there is anything in it.
    const own = before?.secondary
      ? before.columns.flatMap(({ name, computed }) => (computed || before.primaryKey.includes(name) ? [] : name))
      : [];
    const holdsValue = (column === undefined ? own : [column])
      .map((name) => `${sql.quote(name)} IS NOT NULL`)
      .join(' OR ');
    return {
      table,
      columns: column === undefined ? [] : [column],
      problem: column === undefined ? 'would be discarded with the table' : 'hold a value that would be discarded',
      sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(table)}${holdsValue && ` WHERE ${holdsValue}`}`,
      hint: 'pass --allow-destructive to discard this data',
    };
  });
}

/**
 * A secondary table is dropped without `--allow-destructive` once its columns have moved, so nobody has agreed to lose
 * the columns that were added to it by hand.
 */
export function unmanagedValueChecks(
  { dropped }: Transition,
  catalog: Catalog | undefined,
  { sql }: Dialect,
): HintedRowCheck[] {
  if (!catalog) return [];
  const actual = new CatalogLookup(catalog, sql);
  return dropped
    .filter(({ secondary }) => secondary)
    .flatMap(({ name: table, columns }) => {
      const managed = new Set(columns.map(({ name }) => actual.column(table, name)));
      return (actual.table(table)?.columns ?? [])
        .filter((column) => !managed.has(column))
        .map(({ name }) => ({
          table,
          columns: [name],
          problem: 'hold a value in a column that hope-db does not manage, and that would go with its table',
          sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(table)} WHERE ${sql.quote(keptAsIs(name, sql.fold))} IS NOT NULL`,
          hint: 'copy the values elsewhere if you need them, and drop the column first',
        }));
    });
}
