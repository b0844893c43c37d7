import type { Dialect } from '../../../dialects/api/dialect.js';
import type { RowCheck } from '../../../dialects/api/plan.js';
import type { Fill } from '../../diff/change.js';
import { requireOwnRow } from '../../diff/fills/own-row.js';
import { tablesOfRow } from '../../diff/fills/requests.js';
import type { SchemaIndex } from '../../diff/transition/transition.js';
import { HopeDbError } from '../../errors.js';
import { displayName, findColumn } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import { expressionSql } from '../../sql/expression.js';
import { type FilledValue, filledValue } from './value.js';

/** One Schema under the names that the changelog has, and under those that one database has. */
export interface Names {
  readonly declared: SchemaIndex;
  readonly stored: SchemaIndex;
}

export function storedColumn({ declared, stored }: Names, table: ObjectName, name: string): Column | undefined {
  return stored.table(table)?.columns[declared.table(table)?.columns.findIndex((it) => it.name === name) ?? -1];
}

/** A fill as SQL for one database. The table has no alias, so that the expression may name it. */
export class Filling {
  readonly table: Table;
  readonly column: Column;
  readonly value: FilledValue;

  constructor(
    readonly fill: Fill,
    readonly names: Names,
    readonly dialect: Dialect,
    /** False ahead of the change that adds the column. */
    readonly hasColumn: boolean,
  ) {
    const [table, column] = [names.stored.table(fill.table), storedColumn(names, fill.table, fill.column)];
    if (!table || !column) throw this.#missing(fill.column);
    requireOwnRow(`${displayName(fill.table)}.${fill.column}`, fill.sql, fill.table);
    [this.table, this.column] = [table, column];
    const expression = `(${expressionSql(fill.sql, (name) => this.read(name))})`;
    const anyColumn = this.#own((table.columns[0] ?? column).name);
    this.value = filledValue(dialect.fills?.forEachRow?.(expression, anyColumn) ?? expression, column, dialect);
  }

  /** A column of the row, which may be in another table of its entity. */
  read(name: string): string {
    const { sql } = this.dialect;
    const declared = this.names.declared.table(this.fill.table);
    const owner = declared && tablesOfRow(declared, this.names.declared.tables()).find((it) => findColumn(it, name));
    const [table, column] = owner
      ? [this.names.stored.table(owner.name), storedColumn(this.names, owner.name, name)]
      : [];
    if (!table || !column) throw this.#missing(name);
    if (owner === declared) return this.#own(column.name);
    const match = table.primaryKey.map(
      (key, at) => `hope_db_row.${sql.quote(key)} = ${this.#own(this.table.primaryKey[at] ?? key)}`,
    );
    return `(SELECT hope_db_row.${sql.quote(column.name)} FROM ${sql.qualify(table.name)} hope_db_row WHERE ${match.join(' AND ')})`;
  }

  /** True for a value that can be stored as it is. */
  get fits(): string {
    const { source, faults } = this.value;
    const refusals = [`${source} IS NULL`, ...faults.map(({ condition }) => condition)];
    return `CASE ${refusals.map((condition) => `WHEN ${condition} THEN 0`).join(' ')} ELSE 1 END = 1`;
  }

  /** The rows to write. One whose value does not fit stays NULL, where a row check finds it. */
  get where(): string {
    return `${this.dialect.sql.quote(this.column.name)} IS NULL AND ${this.fits}`;
  }

  /** What the column will hold. */
  get future(): string {
    const filled = `CASE WHEN ${this.fits} THEN ${this.value.stored} END`;
    const value = this.hasColumn ? `COALESCE(${this.read(this.fill.column)}, ${filled})` : filled;
    return this.dialect.operands?.asColumn(value, this.column) ?? value;
  }

  /** Even where nothing can be wrong with its value, the server is made to read the expression. */
  checks(isRequired: boolean, hint: string): RowCheck[] {
    const { source, faults } = this.value;
    const isNull = { problem: 'would be filled with NULL in a NOT NULL column', condition: `${source} IS NULL` };
    const misfits = faults.map(({ problem, condition }) => ({
      problem: `would be filled with values that ${problem.replace(/^hold a value that is/, 'are')}`,
      condition: `CASE WHEN ${source} IS NULL THEN 0 WHEN ${condition} THEN 1 ELSE 0 END = 1`,
    }));
    const all = [...(isRequired ? [isNull] : []), ...misfits];
    const unreadable = { problem: 'cannot be filled', condition: `${source} IS NULL AND 1 = 0` };
    const { sql } = this.dialect;
    const unfilled = this.hasColumn ? `${sql.quote(this.column.name)} IS NULL AND ` : '';
    const ofValues = (all.length > 0 ? all : [unreadable]).map(({ problem, condition }) => ({
      table: this.table.name,
      columns: [this.column.name],
      problem,
      sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(this.table.name)} WHERE ${unfilled}${condition}`,
      hint,
    }));
    return [...ofValues, ...(this.dialect.fills?.checks?.(this.table, this.column, source) ?? [])];
  }

  #own(column: string): string {
    const { sql } = this.dialect;
    return `${sql.qualify(this.table.name)}.${sql.quote(column)}`;
  }

  #missing(column: string): HopeDbError {
    return new HopeDbError(`table ${displayName(this.fill.table)} has no column ${column} for a fillColumn`);
  }
}
