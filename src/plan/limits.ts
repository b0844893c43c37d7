import type { Dialect, LimitProblem } from '../../dialects/api/dialect.js';
import { tableOn } from '../model/parts.js';
import type { Schema } from '../model/schema.js';

/** What an engine could not build of the things that are meant for it. */
export function limitsOn(dialect: Dialect, schema: Schema): LimitProblem[] {
  return dialect.limits({ ...schema, tables: schema.tables.map((table) => tableOn(table, dialect.dbms)) });
}
