import type { Database } from 'better-sqlite3';
import { groupBy } from '../../../src/group-by.js';
import { run } from '../driver/client.js';
import { caseless, isInternal } from '../sql/lexicon.js';
import { tablesIn } from '../sql/mentions.js';
import type { SchemaRow } from './queries.js';

/** A foreign key as SQLite reports it. */
export interface ReportedForeignKey {
  readonly child: string;
  readonly columns: readonly string[];
  readonly parent: string;
  readonly parentColumns: readonly string[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

interface ForeignKeyRow extends Omit<ReportedForeignKey, 'columns' | 'parentColumns'> {
  readonly seq: number;
  readonly column: string;
  readonly parentColumn: string | null;
}

export function readForeignKeys(db: Database): ReportedForeignKey[] {
  const rows = run<ForeignKeyRow>(
    db,
    `SELECT t.name AS child, k.seq, k."from" AS "column", k."table" AS parent, k.on_delete AS onDelete, k.on_update AS onUpdate,
      coalesce(k."to", (SELECT name FROM pragma_table_info(k."table", 'main') WHERE pk = k.seq + 1)) AS parentColumn
    FROM sqlite_schema t CROSS JOIN pragma_foreign_key_list(t.name, 'main') k
    WHERE t.type = 'table' AND t.sql LIKE '%references%' ORDER BY t.rowid, k.id, k.seq`,
  );
  const foreignKeys: (ReportedForeignKey & { columns: string[]; parentColumns: string[] })[] = [];
  for (const { seq, column, parentColumn, ...key } of rows) {
    if (seq === 0) foreignKeys.push({ ...key, columns: [], parentColumns: [] });
    foreignKeys.at(-1)?.columns.push(column);
    if (parentColumn !== null) foreignKeys.at(-1)?.parentColumns.push(parentColumn);
  }
  return foreignKeys.filter(({ child }) => !isInternal(child));
}

/** Whether an ON DELETE or ON UPDATE action writes to the child table. */
export function writesChildRows(action: string): boolean {
  return action !== 'NO ACTION' && action !== 'RESTRICT';
}

/** How a write to one table spreads to others, by triggers and by foreign keys' actions. Names are caseless. */
export class WriteGraph {
  readonly #incoming: ReadonlyMap<string, readonly ReportedForeignKey[]>;
  readonly #triggers: ReadonlyMap<string, readonly SchemaRow[]>;

  constructor(db: Database) {
    const triggers = run<SchemaRow>(
      db,
      `SELECT type, name, tbl_name AS owner, sql FROM sqlite_schema WHERE type = 'trigger'`,
    );
    this.#incoming = groupBy(readForeignKeys(db), ({ parent }) => caseless(parent));
    this.#triggers = groupBy(triggers, ({ owner }) => caseless(owner));
  }

  foreignKeysTo(table: string): readonly ReportedForeignKey[] {
    return this.#incoming.get(table) ?? [];
  }

  hasTriggers(table: string): boolean {
    return this.#triggers.has(table);
  }

  /** The tables that a write to `table` may change, itself among them. */
  reach(table: string): Set<string> {
    const reached = new Set([table]);
    for (const name of reached) {
      for (const { sql } of this.#triggers.get(name) ?? []) for (const other of tablesIn(sql)) reached.add(other);
      for (const key of this.foreignKeysTo(name))
        if (writesChildRows(key.onDelete) || writesChildRows(key.onUpdate)) reached.add(caseless(key.child));
    }
    return reached;
  }
}
