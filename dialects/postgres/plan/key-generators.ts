import { countersTable } from '../../../src/model/own-names.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { unusedGenerators } from '../../shared/plan/key-generators.js';
import { sharedSequence } from '../sql/names.js';
import { fold, qualify, qualifyStored, quote, text } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { stepsOn } from './cost.js';

function sequenceOf({ name }: Table, column: Column): string | undefined {
  const sequence = sharedSequence(name, column);
  return sequence && qualifyStored(sequence);
}

export function createSequences({ transition: { created, altered } }: Planning): Step[] {
  const usedBy = (table: Table): string[] => table.columns.flatMap((column) => sequenceOf(table, column) ?? []);
  const needed = new Set([...altered.map((edit) => edit.after), ...created.map(({ table }) => table)].flatMap(usedBy));
  for (const existing of altered.flatMap((edit) => usedBy(edit.before))) needed.delete(existing);
  return [...needed].map((name) => ({ sql: `CREATE SEQUENCE IF NOT EXISTS ${name}` }));
}

export function dropSequences({ transition }: Planning): Step[] {
  return unusedGenerators(transition, sequenceOf).map((name) => ({ sql: `DROP SEQUENCE IF EXISTS ${name}` }));
}

/** Makes sure that the next generated key exceeds those that a column already holds. */
export function raiseGenerators({ transition, tables }: Planning): Step[] {
  const withRows = tables.flatMap(({ before, after, changes }) =>
    changes
      .filter((change) => change.values || generatorOf(before, change.before) !== generatorOf(after, change.after))
      .map((change) => ({ table: after.name, column: change.after, identity: change.to.identity })),
  );
  const fresh = [
    ...tables.flatMap(({ after, columns }) => columns.added.map((column) => ({ table: after.name, column }))),
    ...transition.created.flatMap(({ table }) => table.columns.map((column) => ({ table: table.name, column }))),
  ];

  const counterSteps = [...withRows, ...fresh].flatMap(({ table, column }) => raiseCounter(table, column));
  const createCounters = `CREATE TABLE IF NOT EXISTS ${countersTable} (name varchar(255) PRIMARY KEY, last_value bigint NOT NULL)`;
  return [
    ...withRows.flatMap(({ table, column, identity }) => raiseSequence(table, column, identity)),
    ...(counterSteps.length > 0 ? [{ sql: createCounters }, ...counterSteps] : []),
  ];
}

function generatorOf(table: Table, column: Column): string {
  return sequenceOf(table, column) ?? JSON.stringify(column.generated ?? null);
}

function raiseSequence(table: ObjectName, column: Column, identity: boolean): Step[] {
  const shared = sharedSequence(table, column);
  if (!shared && !identity) return [];
  const sequence = shared
    ? text(qualifyStored(shared))
    : `pg_get_serial_sequence(${text(qualify(table))}, ${text(fold(column.name))})`;
  const highest = `MAX(${quote(column.name)})`;
  const sql =
    `SELECT setval(${sequence}, ${highest}::bigint) FROM ${qualify(table)}\n` +
    `HAVING ${highest} > COALESCE(pg_sequence_last_value(${sequence}::regclass), 0)`;
  return stepsOn(table, [sql]);
}

function raiseCounter(table: ObjectName, { name, generated }: Column): Step[] {
  if (generated?.strategy !== 'table') return [];
  const sql =
    `INSERT INTO ${countersTable} (name, last_value) ` +
    `SELECT ${text(generated.name)}, GREATEST(MAX(${quote(name)}), 0) FROM ${qualify(table)}\n` +
    `ON CONFLICT (name) DO UPDATE SET last_value = GREATEST(${countersTable}.last_value, excluded.last_value)`;
  return [{ sql, subject: table, rowsOnly: true }];
}
