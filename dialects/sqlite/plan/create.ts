import type { Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { createIndex, createTable } from '../sql/ddl.js';
import type { Planning } from './context.js';
import { scan } from './cost.js';
import { insertCopiedValues } from './move-columns.js';

export function createSteps(table: Table, { names, rowsOf }: Planning): Step[] {
  const create = { sql: createTable(names.apply(table)), subject: table.name };
  const rows = rowsOf(table.name);
  if (!rows) return [create];
  const sql = insertCopiedValues(names.table(table.name), rows, names);
  return [create, { sql, subject: table.name, rowsOnly: true, cost: scan }];
}

export function indexSteps(table: Table): Step[] {
  return table.indexes.map((index) => ({ sql: createIndex(index, table), subject: table.name }));
}
