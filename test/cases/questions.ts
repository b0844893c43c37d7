import { expect } from 'vitest';
import type { TestDatabase } from '../support/engines.js';
import { type Cells, insertRows, readRows, sorted, type Tables } from '../support/rows.js';

/** Tries something on the engine, in a transaction that is then rolled back. `localise` fills in `ownSchema`. */
export type Probe = (db: TestDatabase, localise: (text: string) => string) => Promise<void>;

/** What the engine must do with the migrated database, and with the one that is rolled back or was left as it was. */
export interface Question {
  readonly before?: Probe;
  readonly after?: Probe;
}

/** A new row of ITEM, or a statement. */
type Write = Cells | string;

/** How the engines word a refusal. Each of them names a check, so a check's reason is its name, to which Citus adds its shard's. */
export const reasons = {
  unique: /unique|duplicate/i,
  foreignKey: /foreign key/i,
  notNull: /not.null|cannot be null|doesn't have a default/i,
  value: /invalid input|out of range|truncated|too long|incorrect \w+ value|invalid json|constraint .* failed/i,
  computed: /generated column|non-DEFAULT value|only be updated to DEFAULT|cannot insert into column/i,
};

const probeId = 900;

function perform(db: TestDatabase, write: Write, localise: (text: string) => string): Promise<void> {
  if (typeof write !== 'string') return insertRows(db, 'ITEM', [{ ID: probeId, ...write }]);
  return db.run(localise(write));
}

/** The row is read back as it was written, and with what the engine is to add. */
export function stores(row: Cells, added: Cells = {}): Probe {
  return async (db, localise) => {
    await perform(db, row, localise);
    const expected = { ID: probeId, ...row, ...added };
    expect(await readRows(db, 'ITEM', [expected])).toContainEqual(expected);
  };
}

/** The statement succeeds, and leaves these rows. */
export function leaves(statement: string, tables: Tables): Probe {
  return async (db, localise) => {
    await perform(db, statement, localise);
    for (const [table, rows] of Object.entries(tables)) {
      expect(await readRows(db, localise(table), rows), `${table} after ${statement}`).toEqual(sorted(rows));
    }
  };
}

export function refuses(reason: RegExp | string, write: Write): Probe {
  const pattern = typeof reason === 'string' ? new RegExp(`\\b${reason}(_\\d+)?\\b`, 'i') : reason;
  return (db, localise) => expect(perform(db, write, localise), JSON.stringify(write)).rejects.toThrow(pattern);
}

/** The query's one column has these values, in this order. */
export function gives(query: string, values: unknown[]): Probe {
  return async (db, localise) => {
    const rows = await db.query(localise(query));
    expect(rows.map((row) => String(Object.values(row)[0]))).toEqual(values.map(String));
  };
}

export function inTurn(...probes: Probe[]): Probe {
  return async (db, localise) => {
    for (const probe of probes) await probe(db, localise);
  };
}

export const afterwards = (after: Probe): Question => ({ after });
export const formerly = (before: Probe): Question => ({ before });
export const always = (probe: Probe): Question => ({ before: probe, after: probe });

export function nowRefuses(reason: RegExp | string, row: Cells): Question {
  return { before: stores(row), after: refuses(reason, row) };
}

export function nowStores(formerReason: RegExp | string, row: Cells): Question {
  return { before: refuses(formerReason, row), after: stores(row) };
}
