import type { Database, Statement } from 'better-sqlite3';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ColumnForms } from '../../api/runtime.js';
import { isOwnForm } from '../sql/stored-forms.js';
import { quote } from '../sql/syntax.js';

/** A table with fewer rows is sorted quickly without an index. */
const largeTable = 1000;
/** A column is not scanned again for this many times as long as its last scan took. */
const restFactor = 100;
const shortestRest = 1000;

interface Finding {
  readonly isUniform: boolean;
  /** Changes with every write, by this connection or another. */
  readonly version: unknown;
  readonly holdsUntil: number;
}

/** Finds the indexed columns of large tables that hold only hope-db's own form, and remembers them. */
export class SqliteColumnForms implements ColumnForms {
  readonly #findings = new Map<string, Finding>();
  readonly #collateClauses = new Map<string, string>();
  #readVersion: Statement | undefined;
  #assumesNothing = false;

  constructor(private readonly database: Database) {}

  isUniform(table: string, column: string, type: ColumnType): boolean {
    if (this.#assumesNothing) return false;
    const known = this.#findings.get(`${table}\0${column}`);
    const start = performance.now();
    if (known && start < known.holdsUntil) return known.isUniform;
    this.#readVersion ??= this.database
      .prepare("select data_version || ' ' || total_changes() from pragma_data_version")
      .pluck();
    const version = this.#readVersion.get();
    if (known?.isUniform && known.version === version) return true;

    const isUniform = this.#scan(table, column, type);
    const rest = Math.max((performance.now() - start) * restFactor, isUniform ? 0 : shortestRest);
    this.#findings.set(`${table}\0${column}`, { isUniform, version, holdsUntil: start + rest });
    return isUniform;
  }

  forget(): void {
    this.#findings.clear();
  }

  assumingNothing<Value>(work: () => Value): Value {
    const before = this.#assumesNothing;
    this.#assumesNothing = true;
    try {
      return work();
    } finally {
      this.#assumesNothing = before;
    }
  }

  collateClause(table: string, column: string): string {
    const known = this.#collateClauses.get(`${table}\0${column}`);
    if (known !== undefined) return known;
    // No pragma gives a column's collation, but a UNION takes that of its first branch, and here would drop a duplicate.
    const union = `select ${quote(column)} from ${quote(table)} where 0 union select 'a' union select 'A'`;
    const clause = this.database.prepare(union).all().length === 1 ? ' collate nocase' : '';
    this.#collateClauses.set(`${table}\0${column}`, clause);
    return clause;
  }

  #scan(table: string, column: string, type: ColumnType): boolean {
    const finds = (sql: string, ...parameters: string[]): boolean =>
      this.database.prepare(sql).get(...parameters) !== undefined;
    const indexed = 'select 1 from pragma_index_list(?) i, pragma_index_info(i.name) c where c.name = ? collate nocase';
    return (
      finds(indexed, table, column) &&
      finds(`select 1 from ${quote(table)} limit 1 offset ${largeTable - 1}`) &&
      !finds(
        `select 1 from ${quote(table)} where not (${isOwnForm(quote(column), type)}) and ${quote(column)} is not null`,
      )
    );
  }
}
