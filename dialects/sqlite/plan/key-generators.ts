import type { Transition } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { quote, text } from '../sql/syntax.js';

const createCounters = `CREATE TABLE IF NOT EXISTS hope_db_counters (
  name VARCHAR(255) NOT NULL PRIMARY KEY,
  last_value BIGINT NOT NULL
)`;

/** Starts each counter that a column begins to use above its keys, and above the counter that it used before. */
export function startCounters({ created, altered }: Transition): Step[] {
  const steps = [
    ...created.flatMap(({ table }) => table.columns.flatMap((column) => start(table, column))),
    ...altered.flatMap(({ after, columns }) => [
      ...columns.added.flatMap((column) => start(after, column)),
      ...[...columns.kept, ...columns.movedIn].flatMap((pair) => start(after, pair.after, counterOf(pair.before))),
    ]),
  ];
  return steps.length > 0 ? [{ sql: createCounters }, ...steps] : [];
}

function start(table: Table, column: Column, previous?: string): Step[] {
  const counter = counterOf(column);
  if (counter === undefined || counter === previous) return [];
  const marks = [
    `SELECT max(CAST(${quote(column.name)} AS INTEGER)) FROM ${quote(table.name.name)}`,
    ...(previous === undefined ? [] : [`SELECT last_value FROM hope_db_counters WHERE name = ${text(previous)}`]),
  ];
  const sql =
    `INSERT INTO hope_db_counters (name, last_value)\nVALUES (${text(counter)}, max(0, ${marks.map((mark) => `coalesce((${mark}), 0)`).join(', ')}))\n` +
    'ON CONFLICT (name) DO UPDATE SET last_value = max(last_value, excluded.last_value)';
  return [{ sql, subject: table.name, rowsOnly: true }];
}

function counterOf({ generated }: Column): string | undefined {
  return generated?.strategy === 'table' ? generated.name : undefined;
}
