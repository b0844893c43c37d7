import type { Database } from 'better-sqlite3';
import { StatementError } from '../../api/connection.js';
import { run } from '../driver/client.js';

/** Every row has the name of the table or view that it belongs to. */
export interface OwnedRow {
  readonly owner: string;
}

export interface SchemaRow extends OwnedRow {
  readonly type: 'table' | 'index' | 'view' | 'trigger';
  readonly name: string;
  readonly sql: string;
}

export interface ColumnRow extends OwnedRow {
  readonly name: string;
  readonly type: string;
  readonly required: number;
  readonly default: string | null;
  /** The place in the primary key, from 1, or 0. */
  readonly pk: number;
}

export interface IndexRow extends OwnedRow {
  readonly name: string;
  readonly unique: number;
  /** CREATE INDEX, a UNIQUE constraint, or the primary key. */
  readonly origin: 'c' | 'u' | 'pk';
  /** A JSON array, with null for an expression. */
  readonly columns: string;
}

export function readSchema(db: Database): SchemaRow[] {
  return run(db, 'SELECT type, name, tbl_name AS owner, sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY rowid');
}

export function readColumns(db: Database, tables: readonly SchemaRow[]): ColumnRow[] {
  const sql = `SELECT t.value AS owner, c.name, c.type, c."notnull" AS required, c.dflt_value AS "default", c.pk
    FROM json_each(?) t CROSS JOIN pragma_table_xinfo(t.value, 'main') c`;
  return run(db, sql, [namesOf(tables)]);
}

export function readIndexes(db: Database, tables: readonly SchemaRow[]): IndexRow[] {
  const sql = `SELECT t.value AS owner, i.name, i."unique", i.origin,
      (SELECT json_group_array(name) FROM pragma_index_info(i.name, 'main')) AS columns
    FROM json_each(?) t CROSS JOIN pragma_index_list(t.value, 'main') i`;
  return run(db, sql, [namesOf(tables)]);
}

/** A view that is broken fails the query for all, so the views are then halved until it is alone. */
export function readViewColumns(db: Database, views: readonly SchemaRow[]): ColumnRow[] {
  try {
    return readColumns(db, views);
  } catch (error) {
    if (!(error instanceof StatementError) || error.reason !== 'refused') throw error;
    if (views.length <= 1) return [];
    const half = Math.floor(views.length / 2);
    return [...readViewColumns(db, views.slice(0, half)), ...readViewColumns(db, views.slice(half))];
  }
}

/** The tables that hold the data of virtual tables. */
export function readShadows(db: Database): OwnedRow[] {
  return run(db, `SELECT name AS owner FROM pragma_table_list WHERE type = 'shadow'`);
}

export function readAnalyzed(db: Database): OwnedRow[] {
  return run(db, 'SELECT DISTINCT tbl AS owner FROM sqlite_stat1');
}

function namesOf(rows: readonly SchemaRow[]): string {
  return JSON.stringify(rows.map(({ name }) => name));
}
