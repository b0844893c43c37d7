import { setImmediate } from 'node:timers/promises';
import type { ColumnArrays, RuntimeDialect } from '../../../../dialects/api/runtime.js';
import type { EntityContext } from '../../context.js';
import type { MappedEntity, MappedField } from '../../mapping.js';
import type { Values } from '../../wires/rows.js';

// Well under the smallest max_allowed_packet that a MySQL server is likely to have.
export const charactersPerStatement = 1_000_000;

/** About how many characters a value adds to a statement. */
export function weightOf(value: unknown): number {
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 8;
}

/** The part of a statement's length that may grow with its rows. The rest is for its names and its scope. */
const shareOfRows = 0.85;

/**
 * How many rows, up to `most`, go in a statement to whose SQL each adds so many characters. Where that keeps it
 * prepared, one statement serves all full batches.
 */
export function rowsThatFit({ longestPrepared = Infinity }: RuntimeDialect, most: number, sqlPerRow: number): number {
  return Math.max(1, Math.min(most, Math.floor((longestPrepared * shareOfRows) / sqlPerRow)));
}

/** The length of a CASE's branch that tests these fields. */
export function branchLength(fields: readonly MappedField[]): number {
  return `when ${testOf(fields)} then ? `.length;
}

/** What one more row adds to the condition that these fields are among a list. */
export function listedLength(fields: readonly MappedField[]): number {
  return (fields.length === 1 ? '?, ' : `${testOf(fields)} or `).length;
}

function testOf(fields: readonly MappedField[]): string {
  return fields.map(({ sql }) => `${sql} = ?`).join(' and ');
}

/** How many rows, up to `most`, go in the VALUES of an INSERT. */
export function rowsPerValues({ dialect, entity }: EntityContext, most: number, columns: number): number {
  const room = Math.min(most, Math.floor(dialect.maxParameters / Math.max(columns, 1)));
  return refersToItself(entity) ? room : rowsThatFit(dialect, room, '?, '.length * (columns + 1));
}

/** The statements of such an entity stay long, since only within one may a row refer to a later row. */
export function refersToItself({ name, definition: { references = [] } }: MappedEntity): boolean {
  return references.some(({ to }) => to === name);
}

/** Citus sends listed rows straight to their shard. Others it copies, which row-level security forbids. */
export function arraysFor({ dialect, entity }: EntityContext): ColumnArrays | undefined {
  return entity.distributedBy ? undefined : dialect.columnArrays;
}

/** Gives a row's value for the field, as a parameter of a statement that has many. */
export function parameterOf(
  dialect: RuntimeDialect,
  { index, type, definition }: MappedField,
): (row: Values) => unknown {
  const bind = !definition.custom && dialect.bulkBinder?.(type);
  return bind ? (row) => bind(row[index]) : (row) => row[index];
}

/** Sends one batch after another, and lets `batches` make the next while the server works on the last. */
export async function sendAhead<Batch>(
  batches: Iterable<Batch>,
  send: (batch: Batch) => Promise<unknown>,
): Promise<void> {
  let sending: Promise<unknown> | undefined;
  try {
    for (const batch of batches) {
      await sending;
      sending = send(batch);
      // The driver writes to its socket only once this function waits.
      await Promise.race([sending, setImmediate()]);
    }
  } finally {
    await sending;
  }
}

/** Splits rows, in order, into runs of at most `most` rows and about `characters` characters. */
export function* runsOf(rows: readonly Values[], most: number, characters: number): Iterable<Values[]> {
  let [run, weight]: [Values[], number] = [[], 0];
  for (const row of rows) {
    let rowWeight = 0;
    for (const value of row) if (value !== undefined) rowWeight += weightOf(value);
    if (run.length >= most || (run.length > 0 && weight + rowWeight > characters)) {
      yield run;
      [run, weight] = [[], 0];
    }
    run.push(row);
    weight += rowWeight;
  }
  if (run.length > 0) yield run;
}
