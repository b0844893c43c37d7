import type { Dialect } from '../../dialects/api/dialect.js';
import { runsOn } from '../model/lookup.js';
import type { HandWrittenSql } from '../model/schema.js';

/** The statements that hand-written SQL sends to one engine: none, if it is for others. */
export function statementsOf(sql: HandWrittenSql, dialect: Dialect): string[] {
  if (!runsOn(sql, dialect.dbms)) return [];
  if (!sql.unsplit) return sql.statements.flatMap((text) => dialect.splitStatements(text));
  return sql.statements.map((text) => text.trim()).filter((text) => text !== '');
}
