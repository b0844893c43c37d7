import type { Database } from 'better-sqlite3';
import { groupBy } from '../../../src/diff/match/matcher.js';
import { run } from '../driver/client.js';
import { caseless, isInternal } from '../sql/lexicon.js';
import { tablesIn } from '../sql/mentions.js';

/** A foreign key as SQLite reports it. */
export interface Link {
  readonly child: string;
  readonly columns: readonly string[];
  readonly parent: string;
  readonly parentColumns: readonly string[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

interface LinkRow extends Omit<Link, 'columns' | 'parentColumns'> {
  readonly seq: number;
  readonly column: string;
  readonly parentColumn: string | null;
}

export function readLinks(db: Database): Link[] {
  const rows = run<LinkRow>(
    db,
    `SELECT t.name AS child, k.seq, k."from" AS "column", k."table" AS parent, k.on_delete AS onDelete, k.on_update AS onUpdate,
      coalesce(k."to", (SELECT name FROM pragma_table_info(k."table", 'main') WHERE pk = k.seq + 1)) AS parentColumn
    FROM sqlite_schema t CROSS JOIN pragma_foreign_key_list(t.name, 'main') k
    WHERE t.type = 'table' AND t.sql LIKE '%references%' ORDER BY t.rowid, k.id, k.seq`,
  );
  const links: (Link & { columns: string[]; parentColumns: string[] })[] = [];
  for (const { seq, column, parentColumn, ...link } of rows) {
    if (seq === 0) links.push({ ...link, columns: [], parentColumns: [] });
    links.at(-1)?.columns.push(column);
    if (parentColumn !== null) links.at(-1)?.parentColumns.push(parentColumn);
  }
  return links.filter(({ child }) => !isInternal(child));
}

export function acts(action: string): boolean {
  return action !== 'NO ACTION' && action !== 'RESTRICT';
}

interface Trigger {
  readonly owner: string;
  readonly sql: string;
}

/** How a write to one table spreads to others, by triggers and by foreign keys' actions. Names are caseless. */
export class WriteGraph {
  readonly #incoming: ReadonlyMap<string, readonly Link[]>;
  readonly #triggers: ReadonlyMap<string, readonly Trigger[]>;

  constructor(db: Database) {
    const triggers = run<Trigger>(db, `SELECT tbl_name AS owner, sql FROM sqlite_schema WHERE type = 'trigger'`);
    this.#incoming = groupBy(readLinks(db), ({ parent }) => caseless(parent));
    this.#triggers = groupBy(triggers, ({ owner }) => caseless(owner));
  }

  linksTo(table: string): readonly Link[] {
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
      for (const link of this.linksTo(name))
        if (acts(link.onDelete) || acts(link.onUpdate)) reached.add(caseless(link.child));
    }
    return reached;
  }
}
