import type { Rename } from '../../../../src/diff/rename-order.js';
import { translateComputation } from '../../../../src/diff/table-parts.js';
import type { ObjectName, Table } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { allInputsOf } from '../../sql/column-order.js';
import { columnSql } from '../../sql/ddl.js';
import { quote } from '../../sql/syntax.js';
import { afterRenames } from '../columns.js';
import type { Planning } from '../context.js';
import { costOf } from '../cost.js';
import { alterStep, hasColumn } from '../steps.js';

/** One statement that renames columns. */
interface Renaming {
  /** As it was before the transition. */
  readonly table: Table;
  /** What the table is called by now, and what one of its columns is. */
  readonly name: ObjectName;
  current(column: string): string;
  /** Each with the clauses that make it. */
  readonly renames: readonly (Rename<string> & { readonly clauses: readonly string[] })[];
  /** A name that no column has until the statement has run. */
  readonly fresh: string;
}

export function nameAfter(renames: readonly Rename<string>[], column: string): string {
  return renames.find(({ from }) => from.toLowerCase() === column.toLowerCase())?.to ?? column;
}

/** The statement, with what each server needs where a declared check or computation uses a renamed column. */
export function renameStep({ table, name, current, renames, fresh }: Renaming, planning: Planning): Step {
  const { variant, catalog } = planning;
  const next = (column: string): string => nameAfter(renames, current(column));
  const isRenamed = (column: string): boolean => next(column) !== current(column);
  const computed = table.columns.filter((column) => allInputsOf(column, table).some(isRenamed));
  const doneIf = hasColumn(name, fresh);

  if (variant.renamesInExpressions) {
    const step = alterStep(
      name,
      renames.flatMap(({ clauses }) => clauses),
      doneIf,
    );
    const isUsed = computed.length > 0 || table.checks?.some(({ columns }) => columns.some(isRenamed));
    return isUsed ? { ...step, sql: untilColumnsAreKnown(step.sql) } : step;
  }

  // MySQL must be told each computation again, even one that uses the column through another, in the same statement.
  // It takes that for a new one.
  const restated = computed.map((old) => {
    const column = translateComputation(old, { own: (names) => names.map(next) });
    const actual = catalog?.column(table.name, old.name);
    const replaces = { column, actual: actual && afterRenames(actual, next) };
    const collation = table.collation && variant.collation;
    const sql = columnSql(column, { variant, table: name, replaces, collation });
    return `CHANGE COLUMN ${quote(current(old.name))} ${quote(next(old.name))} ${sql}`;
  });
  const isRestated = (from: string): boolean =>
    computed.some((column) => current(column.name).toLowerCase() === from.toLowerCase());
  const others = renames.flatMap(({ from, clauses }) => (isRestated(from) ? [] : clauses));
  return alterStep(name, [...others, ...restated], doneIf, costOf(restated.length > 0 ? ['copy'] : []));
}

/**
 * MariaDB fails with "Unknown column" to carry a rename into an expression if it takes a cached copy of the table that
 * a query, such as a row check, opened under an alias. The failure changes nothing, and discards that copy.
 */
function untilColumnsAreKnown(alter: string): string {
  return [
    'BEGIN NOT ATOMIC',
    '  DECLARE hope_db_tries INT DEFAULT 0;',
    '  hope_db_retry: LOOP BEGIN',
    '    DECLARE EXIT HANDLER FOR 1054 BEGIN',
    '      SET hope_db_tries = hope_db_tries + 1;',
    '      IF hope_db_tries = 1000 THEN RESIGNAL; END IF;',
    '    END;',
    `    ${alter};`,
    '    LEAVE hope_db_retry;',
    '  END; END LOOP;',
    'END',
  ].join('\n');
}
