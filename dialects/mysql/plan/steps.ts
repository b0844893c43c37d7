import type { ObjectName } from '../../../src/model/schema.js';
import type { Cost, Step } from '../../api/plan.js';
import { alterSql } from '../sql/ddl.js';
import { foldName, text } from '../sql/syntax.js';
import { type AlterWork, instant } from './cost.js';

/** One part of an ALTER TABLE. */
export interface AlterClause {
  readonly sql: string;
  readonly work: AlterWork;
  /** A condition that is false before the statement and true after it. */
  readonly doneIf?: string;
}

/** One ALTER TABLE. `doneIf` is one of the conditions below, and may be unset if the statement can be repeated. */
export function alterStep(table: ObjectName, clauses: readonly string[], doneIf?: string, cost: Cost = instant): Step {
  return { sql: alterSql(table, clauses), subject: table, ...(doneIf && { doneIf: selectIf(doneIf) }), cost };
}

// Conditions on the catalog, by which a resumed run tells whether a statement took effect.

export function hasTable(table: ObjectName): string {
  return existsIn('TABLES', table);
}

export function hasColumn(table: ObjectName, name: string): string {
  return existsIn('COLUMNS', table, exactly('COLUMN_NAME', name));
}

export function hasOrdinaryColumn(table: ObjectName, name: string): string {
  return existsIn('COLUMNS', table, exactly('COLUMN_NAME', name), "COALESCE(GENERATION_EXPRESSION, '') = ''");
}

export function hasCheck(table: ObjectName, name: string): string {
  return existsIn('TABLE_CONSTRAINTS', table, "CONSTRAINT_TYPE = 'CHECK'", exactly('CONSTRAINT_NAME', name));
}

export function hasIndex(table: ObjectName, name: string): string {
  return existsIn('STATISTICS', table, exactly('INDEX_NAME', name));
}

export function hasForeignKey(table: ObjectName, name: string): string {
  return existsIn('TABLE_CONSTRAINTS', table, "CONSTRAINT_TYPE = 'FOREIGN KEY'", `CONSTRAINT_NAME = ${text(name)}`);
}

export function existsIn(source: string, table: ObjectName, ...conditions: readonly string[]): string {
  const { schema, name } = foldName(table);
  const where = [`TABLE_SCHEMA = ${schema === undefined ? 'DATABASE()' : text(schema)}`, `TABLE_NAME = ${text(name)}`];
  return `EXISTS (SELECT 1 FROM information_schema.${source} WHERE ${[...where, ...conditions].join(' AND ')})`;
}

export function selectIf(condition: string): string {
  return `SELECT 1 FROM DUAL WHERE ${condition}`;
}

/** The catalog compares names without regard to case, and a rename may change nothing else. */
function exactly(column: string, name: string): string {
  return `CAST(${column} AS BINARY) = CAST(${text(name)} AS BINARY)`;
}
