import type { Connection } from '../../../dialects/api/connection.js';
import type { SqlSyntax } from '../../../dialects/api/dialect.js';
import { HopeDbError } from '../../errors.js';
import { tablesOfLedger } from '../../model/ledger-names.js';
import type { ColumnType } from '../../model/schema.js';
import type { LedgerEntry, UnfinishedEntry } from './entry.js';

const format = 1;

const integer: ColumnType = { name: 'INTEGER' };
const text: ColumnType = { name: 'CLOB' };
const short: ColumnType = { name: 'VARCHAR', length: 255 };

const columns = {
  position: integer,
  format: integer,
  id: text,
  checksum: short,
  file: text,
  file_hash: short,
  file_changesets: integer,
  state: short,
  applied_at: short,
  progress: text,
  notes: text,
};

type LedgerRow = Readonly<Record<keyof typeof columns, string | number>>;

/** The ledger in applied order, or nothing if the database has none. With `from`, only the rows from that position on. */
export function readLedger(connection: Connection, from?: number): Promise<LedgerEntry[] | undefined> {
  return readNamedLedger(connection, connection.openedWith?.ledger, from);
}

export async function readNamedLedger(
  connection: Connection,
  name: string | undefined,
  from?: number,
): Promise<LedgerEntry[] | undefined> {
  const ledgerTable = tablesOfLedger(name).ledger;
  if (!(await connection.hasTable(ledgerTable))) return undefined;
  const { sql } = connection.dialect;
  const where = from === undefined ? '' : ` WHERE ${sql.quote('position')} >= ${from}`;
  const rows = await connection.query<LedgerRow>(
    `SELECT * FROM ${sql.qualify({ name: ledgerTable })}${where} ORDER BY ${sql.quote('position')}`,
  );
  return rows.map((row) => entryOf(row, ledgerTable));
}

/**
 * Gives the statements that write the ledger, and assumes that they are run.
 * They have no parameters, so that `--dry-run` can print them.
 */
export class LedgerWriter {
  readonly #entries: Map<number, LedgerEntry>;
  readonly #sql: SqlSyntax;
  readonly #ledger: string;
  readonly #plan: string;

  constructor(
    { dialect: { sql }, openedWith }: Pick<Connection, 'dialect' | 'openedWith'>,
    entries: readonly LedgerEntry[] = [],
  ) {
    const tables = tablesOfLedger(openedWith?.ledger);
    this.#entries = new Map(entries.map((entry) => [entry.position, entry]));
    this.#sql = sql;
    this.#ledger = sql.qualify({ name: tables.ledger });
    this.#plan = sql.qualify({ name: tables.plan });
  }

  /** The ledger comes last, so that finding it means that both tables are there. */
  create(): string[] {
    return [this.#create(this.#plan, { position: integer, plan: text }), this.#create(this.#ledger, columns)];
  }

  entry(position: number): LedgerEntry | undefined {
    return this.#entries.get(position);
  }

  put(entry: LedgerEntry): string {
    const exists = this.#entries.has(entry.position);
    this.#entries.set(entry.position, entry);
    const cells = Object.entries(rowOf(entry)).map(([name, value]) => [
      this.#sql.quote(name),
      typeof value === 'number' ? String(value) : this.#sql.text(value),
    ]);
    if (exists) {
      return `UPDATE ${this.#ledger} SET ${cells.map((cell) => cell.join(' = ')).join(', ')} ${this.#at(entry)}`;
    }
    const [names, values] = [cells.map(([name]) => name), cells.map(([, value]) => value)];
    return `INSERT INTO ${this.#ledger} (${names.join(', ')}) VALUES (${values.join(', ')})`;
  }

  remove(entry: LedgerEntry): string {
    this.#entries.delete(entry.position);
    return `DELETE FROM ${this.#ledger} ${this.#at(entry)}`;
  }

  /** Puts the ledger back to where the changeset's unfinished segment had not begun. */
  restart(entry: UnfinishedEntry): string[] {
    const { changes, digest, notes, overwritten } = entry.progress;
    const before: LedgerEntry =
      changes > 0
        ? { ...entry, progress: { changes, digest, notes, overwritten, steps: 0 } }
        : (overwritten ?? { ...entry, state: 'applied', progress: undefined });
    return [changes === 0 && entry.state === 'applying' ? this.remove(entry) : this.put(before), this.forgetPlan()];
  }

  removeAll(): string {
    this.#entries.clear();
    return `DELETE FROM ${this.#ledger}`;
  }

  /** Only one changeset is ever unfinished, so the table holds one plan, in as many parts as it needs. */
  savePlan(parts: readonly string[]): string[] {
    const inserts = parts.map((part, at) => `INSERT INTO ${this.#plan} VALUES (${at + 1}, ${this.#sql.text(part)})`);
    return [this.forgetPlan(), ...inserts];
  }

  forgetPlan(): string {
    return `DELETE FROM ${this.#plan}`;
  }

  selectPlan(): string {
    return `SELECT ${this.#sql.quote('plan')} FROM ${this.#plan} ORDER BY ${this.#sql.quote('position')}`;
  }

  #create(table: string, types: Readonly<Record<string, ColumnType>>): string {
    const sql = this.#sql;
    const lines = Object.entries(types).map(([name, type]) => `${sql.quote(name)} ${sql.type(type)} NOT NULL`);
    const body = [...lines, `PRIMARY KEY (${sql.quote('position')})`].join(',\n  ');
    return `CREATE TABLE IF NOT EXISTS ${table} (\n  ${body}\n)${sql.tableOptions}`;
  }

  #at({ position }: LedgerEntry): string {
    return `WHERE ${this.#sql.quote('position')} = ${position}`;
  }
}

function rowOf(entry: LedgerEntry): LedgerRow {
  return {
    position: entry.position,
    format,
    id: entry.id,
    checksum: entry.checksum,
    file: entry.file,
    file_hash: entry.fileHash,
    file_changesets: entry.fileChangesets,
    state: entry.state,
    applied_at: entry.appliedAt,
    progress: entry.progress ? JSON.stringify(entry.progress) : '',
    notes: JSON.stringify(entry.notes),
  };
}

function entryOf(row: LedgerRow, ledgerTable: string): LedgerEntry {
  if (Number(row.format) > format) {
    throw new HopeDbError(`the ledger has format ${row.format}, and this hope-db reads only format ${format}`, {
      hint: 'upgrade hope-db',
    });
  }
  const state = (['applied', 'applying', 'reverting'] as const).find((name) => name === row.state);
  try {
    if (!state) throw new SyntaxError('unknown state');
    return {
      position: Number(row.position),
      id: String(row.id),
      checksum: String(row.checksum),
      file: String(row.file),
      fileHash: String(row.file_hash),
      fileChangesets: Number(row.file_changesets),
      state,
      appliedAt: String(row.applied_at),
      progress: state === 'applied' ? undefined : JSON.parse(String(row.progress)),
      notes: JSON.parse(String(row.notes)),
    };
  } catch {
    throw new HopeDbError(`row ${row.position} of ${ledgerTable} is not as hope-db wrote it`, {
      hint: 'restore the row from a backup',
    });
  }
}
