import { findColumn } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Table } from '../../../src/model/schema.js';
import { columnsIn } from '../../../src/sql/expression.js';
import { defaultValue } from './syntax.js';

export function inputsOf({ computed }: Column): string[] {
  return columnsIn(computed?.sql);
}

/** The columns that a column is computed from, and those that they are computed from in turn. */
export function allInputsOf(column: Column, table: Table): string[] {
  const names = new Set(inputsOf(column));
  for (const name of names) for (const input of columnsIn(findColumn(table, name)?.computed?.sql)) names.add(input);
  return [...names];
}

/** A stored computed column whose value depends on the columns of a key. */
export function storedColumnFedBy({ columns }: ForeignKey, table: Table): Column | undefined {
  const stored = table.columns.filter(({ computed }) => computed && !computed.virtual);
  return stored.find((column) => allInputsOf(column, table).some((input) => columns.includes(input)));
}

/** The server works such columns out in the table's order, so one that is computed from them must come later. */
export function isWorkedOut(column: Column): boolean {
  return (
    column.computed !== undefined ||
    column.generated?.strategy === 'sequence' ||
    (defaultValue(column)?.startsWith('(') ?? false)
  );
}

/** The columns in their own order, but for computed ones that must wait for an input. */
export function inComputingOrder(columns: readonly Column[]): Column[] {
  const pending = new Set(columns.filter(isWorkedOut).map(({ name }) => name));
  const [ordered, rest]: [Column[], Column[]] = [[], [...columns]];
  while (rest.length > 0) {
    const ready = rest.findIndex((column) => !inputsOf(column).some((name) => pending.has(name)));
    // Columns that are computed from each other are left for the server to refuse.
    for (const next of rest.splice(Math.max(ready, 0), 1)) {
      pending.delete(next.name);
      ordered.push(next);
    }
  }
  return ordered;
}
