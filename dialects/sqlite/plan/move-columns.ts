import type { TableEdit } from '../../../src/diff/transition/transition.js';
import { columnOf, linkToPrimary } from '../../../src/model/lookup.js';
import { FutureRows } from '../../shared/row-checks/future-rows.js';
import { newValue } from '../../shared/sql/new-value.js';
import { quote, quoteAll } from '../sql/syntax.js';
import type { Planning } from './context.js';
import type { WorkingNames } from './rename.js';

/** OR ABORT overrides a constraint's ON CONFLICT IGNORE or REPLACE, which would leave rows out. */
export function insertRows(table: string, values: ReadonlyMap<string, string>, rows: FutureRows): string {
  return [
    `INSERT OR ABORT INTO ${quote(table)} (${quoteAll([...values.keys()])})`,
    `SELECT ${[...values.values()].join(', ')}`,
    `FROM ${rows.from('t')}`,
  ].join('\n');
}

/** A column's new value, as SQL over the rows that `insertRows` reads. Undefined for a column that is added. */
export function copiedValue(rows: FutureRows, column: string): string | undefined {
  const pair = rows.origin(column);
  return pair && newValue(pair, rows.oldValue(pair, 't'), rows.dialect);
}

export function insertCopiedValues(table: string, rows: FutureRows, names: WorkingNames): string {
  const values = rows.table.columns.flatMap(({ name, computed }) => {
    const value = computed ? undefined : copiedValue(rows, name);
    return value === undefined ? [] : [[names.column(rows.table.name, name), value] as const];
  });
  return insertRows(table, new Map(values), rows);
}

/** Adds the rows that a secondary table lacks, as after an INSERT in raw SQL, so that columns can move there. */
export function insertMissingRows(table: string, edit: TableEdit, { transition, names, dialect }: Planning): string[] {
  const { before, after, columns } = edit;
  const link = linkToPrimary(before);
  const primary = link && transition.before.table(link.target);
  if (!link || !primary || columns.movedIn.length === 0) return [];

  const primaryColumn = (name: string): string | undefined => link.targetColumns[link.columns.indexOf(name)];
  const key = columns.kept.flatMap((pair) => {
    const source = primaryColumn(pair.before.name);
    return source === undefined ? [] : [{ before: columnOf(primary, source), after: pair.after }];
  });
  const rows = new FutureRows(after, primary, [...key, ...columns.movedIn], dialect);
  const match = link.columns.map((name) => `s.${quote(name)} = t.${quote(primaryColumn(name) ?? name)}`);
  const isMissing = `NOT EXISTS (SELECT 1 FROM ${quote(before.name.name)} s WHERE ${match.join(' AND ')})`;
  return [`${insertCopiedValues(table, rows, names)}\nWHERE ${isMissing}`];
}
