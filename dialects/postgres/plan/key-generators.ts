import { countersTable } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { newTables } from '../../shared/plan/context.js';
import type { GeneratorStart } from '../../shared/plan/key-generators.js';
import { generatorStarts, generatorsOf, unusedGenerators } from '../../shared/plan/key-generators.js';
import { shapeOf } from '../sql/column-shape.js';
import { sharedSequence } from '../sql/names.js';
import { fold, qualify, qualifyStored, quote, text } from '../sql/syntax.js';
import { leavesAlone } from './columns.js';
import type { Planning } from './context.js';
import { stepsOn } from './cost.js';

function sequenceOf({ name }: Table, column: Column): string | undefined {
  const sequence = sharedSequence(name, column);
  return sequence && qualifyStored(sequence);
}

export function createSequences({ transition, tables }: Planning): Step[] {
  const before = tables.map((alter) => alter.before);
  const existing = generatorsOf(before, sequenceOf);
  const needed = [...generatorsOf(newTables(transition), sequenceOf)].filter((name) => !existing.has(name));
  return needed.map((name) => ({ sql: `CREATE SEQUENCE IF NOT EXISTS ${name}` }));
}

export function dropSequences({ transition, tables }: Planning): Step[] {
  const old = [...tables.map((alter) => alter.before), ...transition.dropped];
  return unusedGenerators(old, transition, sequenceOf).map((name) => ({ sql: `DROP SEQUENCE IF EXISTS ${name}` }));
}

/** Makes sure that the next generated key exceeds those that a column already holds, or is given by a move or a rewrite. */
export function raiseGenerators({ transition: { created }, tables }: Planning): Step[] {
  const starts = generatorStarts(
    { created, altered: tables },
    (table, column) => column.generated && (sequenceOf(table, column) ?? JSON.stringify(column.generated)),
    (alter, pair) => 'source' in pair || !leavesAlone(alter, [pair.before.name]),
  );
  const of = (isNew: GeneratorStart['isNew']): GeneratorStart[] => starts.filter((start) => start.isNew === isNew);
  const counterSteps = [...of('neither'), ...of('column'), ...of('table')].flatMap(raiseCounter);
  const createCounters = `CREATE TABLE IF NOT EXISTS ${countersTable} (name varchar(255) PRIMARY KEY, last_value bigint NOT NULL)`;
  return [
    ...of('neither').flatMap(raiseSequence),
    ...(counterSteps.length > 0 ? [{ sql: createCounters }, ...counterSteps] : []),
  ];
}

function raiseSequence({ table: { name: table }, column }: GeneratorStart): Step[] {
  const shared = sharedSequence(table, column);
  if (!shared && !shapeOf(column, table).identity) return [];
  const sequence = shared
    ? text(qualifyStored(shared))
    : `pg_get_serial_sequence(${text(qualify(table))}, ${text(fold(column.name))})`;
  const highest = `MAX(${quote(column.name)})`;
  const sql =
    `SELECT setval(${sequence}, ${highest}::bigint) FROM ${qualify(table)}\n` +
    `HAVING ${highest} > COALESCE(pg_sequence_last_value(${sequence}::regclass), 0)`;
  return stepsOn(table, [sql]);
}

function raiseCounter({ table: { name: table }, column: { name, generated } }: GeneratorStart): Step[] {
  if (generated?.strategy !== 'table') return [];
  const sql =
    `INSERT INTO ${countersTable} (name, last_value) ` +
    `SELECT ${text(generated.name)}, GREATEST(MAX(${quote(name)}), 0) FROM ${qualify(table)}\n` +
    `ON CONFLICT (name) DO UPDATE SET last_value = GREATEST(${countersTable}.last_value, excluded.last_value)`;
  return [{ sql, subject: table, rowsOnly: true }];
}
