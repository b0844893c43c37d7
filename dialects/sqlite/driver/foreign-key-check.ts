import type { Database } from 'better-sqlite3';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Token } from '../../../src/sql/tokens.js';
import { StatementError } from '../../api/connection.js';
import { WriteGraph } from '../introspect/foreign-key-graph.js';
import { caseless, hasKeyword, isInternal, tokensOf } from '../sql/lexicon.js';
import { tableAt } from '../sql/mentions.js';
import { verbOf } from '../sql/script.js';
import { withCascades } from './cascades.js';
import { run } from './client.js';

const writeVerbs = new Set(['INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'WITH']);

/**
 * Enforces foreign keys during one transaction, in which SQLite's own are off. It counts a table's orphans before
 * the first statement that could add to them, so that only tables at risk are read and old orphans are not blamed.
 */
export class ForeignKeyEnforcer {
  /** By caseless name. */
  readonly #orphansBefore = new Map<string, number>();
  #graph: WriteGraph | undefined;
  /** Kept across drops and rebuilds, which add no foreign key to an unwatched table, so a run of them reads it once. */
  #graphForDrops: WriteGraph | undefined;

  /** `cascades` is false for a session whose owner had turned foreign keys off, and so expects none. */
  constructor(
    private readonly db: Database,
    private readonly cascades: boolean,
  ) {}

  /** Calls `execute`, which runs `sql`. */
  around<Result>(sql: string, execute: () => Result): Result {
    const verb = verbOf(sql);
    if (writeVerbs.has(verb)) return this.#write(tokensOf(sql), execute);
    if (verb === 'DROP') this.#beforeDrop(tokensOf(sql));
    if (verb === 'ALTER') return this.#alter(tokensOf(sql), execute);
    if (verb === 'ROLLBACK' || (verb === 'CREATE' && /references/i.test(sql))) this.#graphForDrops = undefined;
    if (verb === 'ROLLBACK' || verb === 'CREATE' || verb === 'DROP') this.#graph = undefined;
    return execute();
  }

  /** Throws if any table has more orphans than it had. */
  verify(): void {
    for (const [table, before] of this.#orphansBefore) {
      const { count, problem } = this.#orphans(table);
      if (count > before)
        throw new StatementError(`FOREIGN KEY constraint failed: ${problem(count - before)}`, 'COMMIT', 'refused');
    }
  }

  #write<Result>(tokens: readonly Token[], execute: () => Result): Result {
    const table = writtenTable(tokens);
    if (table === undefined || isInternal(table)) return execute();
    this.#graph ??= new WriteGraph(this.db);
    const graph = this.#graph;
    if (!graph.hasTriggers(table) && !hasKeyword(tokens, 'UPDATE', 'DELETE', 'REPLACE')) {
      this.#watch(table);
      return execute();
    }
    const reached = [...graph.reach(table)];
    for (const name of reached) this.#watchWithChildren(name, graph);
    const foreignKeys = this.cascades ? reached.flatMap((name) => graph.foreignKeysTo(name)) : [];
    return withCascades(this.db, foreignKeys, execute);
  }

  #beforeDrop(tokens: readonly Token[]): void {
    const [kind, name] = [tokens[1]?.key, tableAt(tokens, 2)];
    const owners = `SELECT tbl_name AS name FROM sqlite_schema WHERE name = ? COLLATE NOCASE AND sql LIKE 'CREATE UNIQUE%'`;
    const [table] =
      kind === 'INDEX' ? run<{ name: string }>(this.db, owners, [name]) : kind === 'TABLE' ? [{ name }] : [];
    if (!table || isInternal(table.name)) return;
    this.#graphForDrops ??= new WriteGraph(this.db);
    this.#watchWithChildren(caseless(table.name), this.#graphForDrops);
  }

  #alter<Result>(tokens: readonly Token[], execute: () => Result): Result {
    const table = caseless(tableAt(tokens, 2));
    if (hasKeyword(tokens, 'REFERENCES') && hasKeyword(tokens, 'DEFAULT')) this.#watch(table);
    const result = execute();
    this.#graph = undefined;
    // A rebuilt table takes the old one's name, and so keeps its count of orphans.
    if (table.startsWith(temporaryName('rebuilt', ''))) return result;
    this.#graphForDrops = undefined;
    if (tokens.at(-3)?.key === 'RENAME' && tokens.at(-2)?.key === 'TO') {
      this.#followRename(table, caseless(tableAt(tokens, tokens.length - 1)));
    }
    return result;
  }

  #followRename(from: string, to: string): void {
    const before = this.#orphansBefore.get(from);
    this.#orphansBefore.delete(from);
    if (before === undefined) this.#orphansBefore.delete(to);
    else this.#orphansBefore.set(to, before);
  }

  #watchWithChildren(table: string, graph: WriteGraph): void {
    this.#watch(table);
    for (const { child } of graph.foreignKeysTo(table)) this.#watch(caseless(child));
  }

  #watch(table: string): void {
    if (!this.#orphansBefore.has(table)) this.#orphansBefore.set(table, this.#orphans(table).count);
  }

  #orphans(table: string): { count: number; problem: (count: number) => string } {
    try {
      const [found] = run<{ count: number; child: string; parents: string }>(
        this.db,
        `SELECT count(*) AS count, "table" AS child, group_concat(DISTINCT parent) AS parents
        FROM pragma_table_info(?, 'main') c CROSS JOIN pragma_foreign_key_check(?, 'main') WHERE c.cid = 0`,
        [table, table],
      );
      const problem = (count: number): string =>
        `${count} ${count === 1 ? 'row' : 'rows'} of ${found?.child} would refer to rows that ${found?.parents} does not have`;
      return { count: found?.count ?? 0, problem };
    } catch (error) {
      // The columns that a foreign key references are missing or not unique.
      if (!(error instanceof StatementError) || !error.message.includes('foreign key mismatch')) throw error;
      return { count: Infinity, problem: () => error.message };
    }
  }
}

/** Caseless. Undefined for a WITH that only selects. */
function writtenTable(tokens: readonly Token[]): string | undefined {
  const at = tokens.findIndex(
    ({ key }, position) =>
      key === 'INTO' || key === 'UPDATE' || (key === 'FROM' && tokens[position - 1]?.key === 'DELETE'),
  );
  return at < 0 ? undefined : caseless(tableAt(tokens, at + 1));
}
