import type { TestDatabase } from './engines.js';

/** A value's JavaScript type says how it is written and compared. An object or list is JSON. */
export type Cell = string | number | boolean | null | Date | Uint8Array | object;
export type Cells = Record<string, Cell>;

/** Rows by table or view. Only the columns that they name are compared. */
export type Tables = Record<string, Cells[]>;

/** The value of an `array` column: an array on PostgreSQL, and JSON elsewhere. */
export class ArrayCell {
  constructor(readonly items: readonly (string | number)[]) {}
}

/** `sales.ORDERS` is in a schema, which SQLite ignores and MariaDB takes as a database. */
export function qualify(db: TestDatabase, table: string): string {
  const parts = table.split('.');
  return (db.engine === 'sqlite' ? parts.slice(-1) : parts).map(db.quote).join('.');
}

export async function insertRows(db: TestDatabase, table: string, rows: Cells[]): Promise<void> {
  const statements = rows.map((row) => {
    const values = Object.values(row).map((cell) => literal(db, cell));
    return `INSERT INTO ${qualify(db, table)} (${Object.keys(row).map(db.quote).join(', ')}) VALUES (${values.join(', ')})`;
  });
  if (statements.length > 0) await db.run(statements.join(';\n'));
}

/** The columns that `like` has, as the types that it has them, in the order of `sorted`. */
export async function readRows(db: TestDatabase, table: string, like: Cells[]): Promise<Cells[]> {
  const names = Object.keys(like[0] ?? {});
  const selected = names.map((name, position) => `t.${db.quote(name)} AS c${position}`).join(', ');
  const rows = await db.query(`SELECT ${selected || 1} FROM ${qualify(db, table)} t`);
  const examples = names.map((name) => like.find((row) => row[name] !== null)?.[name]);
  return sorted(
    rows.map((row) => Object.fromEntries(names.map((name, at) => [name, readAs(examples[at], row[`c${at}`], db)]))),
  );
}

export function sorted(rows: Cells[]): Cells[] {
  const keyed = rows.map((row) => ({ row, key: JSON.stringify(row) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ row }) => row);
}

function literal(db: TestDatabase, cell: Cell): string {
  if (cell === null || typeof cell === 'number' || typeof cell === 'boolean') return String(cell);
  if (typeof cell === 'string') return `'${cell.replaceAll("'", "''")}'`;
  if (cell instanceof Date) return literal(db, cell.toISOString().replace('T', ' ').replace('Z', ''));
  if (cell instanceof ArrayCell) {
    const json = JSON.stringify(cell.items);
    return literal(db, db.engine === 'postgres' ? `{${json.slice(1, -1)}}` : json);
  }
  if (!(cell instanceof Uint8Array)) return literal(db, JSON.stringify(cell));
  const hex = Buffer.from(cell).toString('hex');
  return db.engine === 'postgres' ? `'\\x${hex}'` : `X'${hex}'`;
}

function readAs(example: Cell | undefined, value: unknown, { engine }: TestDatabase): Cell {
  if (value === null) return null;
  if (example instanceof ArrayCell)
    return new ArrayCell(engine === 'postgres' ? (value as string[]) : JSON.parse(String(value)));
  if (typeof example === 'number') return Number(value);
  if (typeof example === 'boolean') return value === 0 || value === 1 ? value === 1 : (value as Cell);
  if (example instanceof Date) return new Date(`${String(value).replace(' ', 'T').replace(/\+00$/, '')}Z`);
  if (example instanceof Uint8Array) return value as Cell;
  return typeof example === 'object' ? JSON.parse(String(value)) : String(value);
}
