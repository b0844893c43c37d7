import type { Dialect } from '../../api/dialect.js';
import type { Step } from '../../api/plan.js';
import { isAnalyzed } from '../introspect/table-options.js';
import { createIndex } from '../sql/ddl.js';
import { quote } from '../sql/syntax.js';
import { formatColumn } from '../sql/table-text.js';
import type { AlterPlan } from './alter-plan.js';
import { rewrite, scan } from './cost.js';
import { updateValues } from './update-rows.js';

/** Alters a table that needs no rebuild. */
export function alterSteps(plan: AlterPlan, dialect: Dialect): Step[] {
  const { edit, addedColumns, droppedColumns, droppedIndexes } = plan;
  const [subject, table] = [edit.after.name, quote(edit.before.name.name)];
  return [
    ...droppedIndexes.map((name) => ({ sql: `DROP INDEX ${quote(name)}`, subject })),
    ...addedColumns.map((column) => ({ sql: `ALTER TABLE ${table} ADD COLUMN ${formatColumn(column)}`, subject })),
    ...droppedColumns.map(({ name }) => ({
      sql: `ALTER TABLE ${table} DROP COLUMN ${quote(name)}`,
      subject,
      cost: rewrite,
    })),
    ...updateValues(plan, dialect),
  ];
}

/** Creates indexes, and analyzes again: sqlite_stat1 goes by the names of a table and its indexes, and a DROP clears it. */
export function finishSteps({ edit, catalogTable, createdIndexes }: AlterPlan, rebuilt: boolean): Step[] {
  const { before, after } = edit;
  const statisticsAreLost = rebuilt || before.name.name !== after.name.name || createdIndexes.length > 0;
  const statements = [
    ...createdIndexes.map((index) => createIndex(index, after)),
    ...(catalogTable && isAnalyzed(catalogTable) && statisticsAreLost
      ? [`ANALYZE main.${quote(after.name.name)}`]
      : []),
  ];
  return statements.map((sql) => ({ sql, subject: after.name, cost: scan }));
}
