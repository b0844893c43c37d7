import type { Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import type { FutureRows } from '../../shared/row-checks/future-rows.js';
import { createIndex, createTable } from '../sql/ddl.js';
import { scan } from './cost.js';
import { insertCopiedValues } from './move-columns.js';
import type { WorkingNames } from './rename.js';

export function createSteps(table: Table, rows: FutureRows | undefined, names: WorkingNames): Step[] {
  const create = { sql: createTable(names.apply(table)), subject: table.name };
  if (!rows) return [create];
  const sql = insertCopiedValues(names.table(table.name), rows, names);
  return [create, { sql, subject: table.name, rowsOnly: true, cost: scan }];
}

export function indexSteps(table: Table): Step[] {
  return table.indexes.map((index) => ({ sql: createIndex(index, table), subject: table.name }));
}
