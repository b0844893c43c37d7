import { tokenize } from '../../src/sql/tokens.js';
import type { Dialect } from '../api/dialect.js';
import { lexicon } from '../postgres/sql/lexicon.js';

/** A statement as the engine's JDBC driver must get it. PostgreSQL's takes the operator `?` for a parameter. */
export function forJdbc(statement: string, dialect: Dialect): string {
  if (dialect.name !== 'postgres' || !statement.includes('?')) return statement;
  const marks = new Set([...tokenize(statement, lexicon)].filter(({ key }) => key === '?').map(({ start }) => start));
  return statement.replace(/\?/g, (mark, at: number) => (marks.has(at) ? '??' : mark));
}
