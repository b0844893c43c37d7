import type { CreatedTable, Transition } from '../../../src/diff/transition/transition.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import type { Plan, Step } from '../../api/plan.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { type FutureRows, futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { newValue } from '../../shared/sql/new-value.js';
import { isAnalyzed } from '../introspect/table-options.js';
import { createIndex, createTable } from '../sql/ddl.js';
import { requireForeignKeysOff } from '../sql/raise.js';
import { quote } from '../sql/syntax.js';
import { formatColumn } from '../sql/table-text.js';
import { needsRebuild, type TableWork, tableWork } from './alter-plan.js';
import { startCounters } from './key-generators.js';
import { insertCarriedValues } from './move-columns.js';
import { copyTable, replaceTable, rewrite, scan } from './rebuild.js';
import { WorkingNames } from './rename.js';
import { Dependents } from './unmanaged-dependents.js';
import { createViews, dropViews, tryUserViews } from './views.js';

/** Everything that copies rows comes before anything that changes or drops them, and renames come after both. */
export function plan(transition: Transition, context: PlanContext, dialect: Dialect): Plan {
  const { created, altered, dropped } = transition;
  const live = context.live && new CatalogLookup(context.live, dialect.sql);
  const names = new WorkingNames(transition);
  const rowsOf = futureRowsOf(transition, dialect);

  const work = altered.map((edit) => tableWork(edit, names, live, dialect));
  const rebuilt = new Set(work.filter(needsRebuild));
  const inPlace = work.filter((table) => !rebuilt.has(table));
  const dependents = live && new Dependents(transition, live);
  dependents?.refuseBreakage(work);

  const viewDrops = dropViews(transition, dependents);
  const creates = created.map((table) => createSteps(table, rowsOf(table.table.name), names));
  const indexes = created.map(indexSteps);
  // With no names to free first, each table can be read together with its indexes.
  const onlyCreates = altered.length + dropped.length + transition.droppedViews.length === 0;

  const steps = [
    ...(rebuilt.size + dropped.length > 0 ? [{ sql: requireForeignKeysOff }] : []),
    ...viewDrops.first,
    ...creates.flatMap((steps, at) => (onlyCreates ? [...steps, ...(indexes[at] ?? [])] : steps)),
    ...[...rebuilt].flatMap((table) => {
      const rows = rowsOf(table.edit.after.name);
      return rows ? copyTable(table, rows, names, transition.before) : [];
    }),
    ...dropped.map(({ name }) => ({ sql: `DROP TABLE ${quote(name.name)}`, subject: name })),
    ...[...rebuilt].flatMap(replaceTable),
    ...inPlace.flatMap((table) => alterSteps(table, dialect)),
    ...names.renames(),
    ...(onlyCreates ? [] : indexes.flat()),
    ...work.flatMap((table) => finishSteps(table, rebuilt.has(table))),
    ...startCounters(transition),
    ...viewDrops.last,
    ...createViews(transition, live, dialect),
    ...tryUserViews(transition, live),
  ];
  return { checks: rowChecks(transition, dialect), steps };
}

function createSteps({ table }: CreatedTable, rows: FutureRows | undefined, names: WorkingNames): Step[] {
  const create = { sql: createTable(names.spell(table)), subject: table.name };
  if (!rows) return [create];
  const sql = insertCarriedValues(names.table(table.name), rows, names);
  return [create, { sql, subject: table.name, rowsOnly: true, cost: scan }];
}

function indexSteps({ table }: CreatedTable): Step[] {
  return table.indexes.map((index) => ({ sql: createIndex(index, table), subject: table.name }));
}

function alterSteps({ edit, arriving, leaving, rewritten, droppedIndexes }: TableWork, dialect: Dialect): Step[] {
  const [subject, table] = [edit.after.name, quote(edit.before.name.name)];
  const assignments = rewritten.map((pair) => {
    const column = quote(pair.before.name);
    return { column, value: newValue(pair, column, dialect) };
  });
  const update =
    `UPDATE OR ABORT ${table} SET ${assignments.map(({ column, value }) => `${column} = ${value}`).join(', ')}\n` +
    `WHERE ${assignments.map(({ column, value }) => `${column} IS NOT ${value} COLLATE BINARY`).join(' OR ')}`;
  return [
    ...droppedIndexes.map((name) => ({ sql: `DROP INDEX ${quote(name)}`, subject })),
    ...arriving.map((column) => ({ sql: `ALTER TABLE ${table} ADD COLUMN ${formatColumn(column)}`, subject })),
    ...leaving.map(({ name }) => ({ sql: `ALTER TABLE ${table} DROP COLUMN ${quote(name)}`, subject, cost: rewrite })),
    ...(rewritten.length > 0 ? [{ sql: update, subject, rowsOnly: true, cost: rewrite } as const] : []),
  ];
}

/** Statistics are filed under the names of the table and its indexes, and go with a table that is dropped. */
function finishSteps({ edit, live, createdIndexes }: TableWork, rebuilt: boolean): Step[] {
  const { before, after } = edit;
  const statisticsAreLost = rebuilt || before.name.name !== after.name.name || createdIndexes.length > 0;
  const statements = [
    ...createdIndexes.map((index) => createIndex(index, after)),
    ...(live && isAnalyzed(live) && statisticsAreLost ? [`ANALYZE main.${quote(after.name.name)}`] : []),
  ];
  return statements.map((sql) => ({ sql, subject: after.name, cost: scan }));
}
