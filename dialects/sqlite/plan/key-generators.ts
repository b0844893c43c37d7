import type { Transition } from '../../../src/diff/transition/transition.js';
import { countersTable } from '../../../src/model/own-names.js';
import type { Step } from '../../api/plan.js';
import { type GeneratorStart, generatorStarts } from '../../shared/plan/key-generators.js';
import { quote, text } from '../sql/syntax.js';

const createCounters = `CREATE TABLE IF NOT EXISTS ${countersTable} (
  name VARCHAR(255) NOT NULL PRIMARY KEY,
  last_value BIGINT NOT NULL
)`;

/** Starts each counter that a column begins to use above its keys, and above the counter that it used before. */
export function startCounters(transition: Transition): Step[] {
  const starts = generatorStarts(transition, (_, { generated }) =>
    generated?.strategy === 'table' ? generated.name : undefined,
  );
  return starts.length > 0 ? [{ sql: createCounters }, ...starts.map(startCounter)] : [];
}

function startCounter({ table, column, generator, previous }: GeneratorStart): Step {
  const marks = [
    `SELECT max(CAST(${quote(column.name)} AS INTEGER)) FROM ${quote(table.name.name)}`,
    ...(previous === undefined ? [] : [`SELECT last_value FROM ${countersTable} WHERE name = ${text(previous)}`]),
  ];
  const sql =
    `INSERT INTO ${countersTable} (name, last_value)\nVALUES (${text(generator)}, max(0, ${marks.map((mark) => `coalesce((${mark}), 0)`).join(', ')}))\n` +
    'ON CONFLICT (name) DO UPDATE SET last_value = max(last_value, excluded.last_value)';
  return { sql, subject: table.name, rowsOnly: true };
}
