import { temporaryName } from '../../../src/model/own-names.js';
import type { Step } from '../../api/plan.js';
import type { FutureRows } from '../../shared/row-checks/future-rows.js';
import { caseless, includesIdentifier } from '../sql/lexicon.js';
import { quote, text } from '../sql/syntax.js';
import type { TableText } from '../sql/table-text.js';
import { formatTable, hasAutoIncrement, hasClause, hasOption, withoutQualifiers } from '../sql/table-text.js';
import type { AlterPlan } from './alter-plan.js';
import { requireAsBuilt } from './as-built.js';
import type { Planning } from './context.js';
import { rewrite, scan } from './cost.js';
import { copiedValue, insertMissingRows, insertRows } from './move-columns.js';

/** The first half of a rebuild: a table of the new shape beside the old one, with the same rows. */
export function copyTable(plan: AlterPlan, planning: Planning): Step[] {
  const { edit, actual, wanted, catalogTable, unmanagedParts } = plan;
  const [subject, name] = [edit.after.name, edit.before.name.name];
  const rows = planning.rowsOf(subject);
  if (!rows) return [];
  const copy = temporaryName('rebuilt', name);
  const highWaterMark = `INSERT INTO sqlite_sequence (name, seq) SELECT ${text(copy)}, seq FROM sqlite_sequence WHERE name = ${text(name)} COLLATE NOCASE`;
  const statements = [
    ...(catalogTable ? [] : [requireAsBuilt(edit.before, actual, unmanagedParts)]),
    formatTable(copy, withoutQualifiers(wanted, name)),
    ...(hasAutoIncrement(actual) && hasAutoIncrement(wanted) ? [highWaterMark] : []),
  ];
  return [
    ...statements.map((sql) => ({ sql, subject })),
    { sql: insertRows(copy, copiedValues(plan, rows, planning), rows), subject, cost: rewrite },
    ...insertMissingRows(copy, edit, planning).map((sql) => ({ sql, subject, cost: scan })),
  ];
}

/** The second half: the copy takes the table's place, and the indexes and triggers are created again. */
export function replaceTable({ edit, unmanagedParts, keptIndexes }: AlterPlan): Step[] {
  const [subject, name] = [edit.after.name, edit.before.name.name];
  const ofKind = (kind: 'index' | 'trigger'): string[] =>
    unmanagedParts.flatMap((part) => (part.kind === kind ? part.create : []));
  return [
    { sql: `DROP TABLE ${quote(name)}`, subject },
    // Otherwise RENAME TO fails on the views and triggers that name the table, which is missing at this moment.
    { sql: 'PRAGMA legacy_alter_table = ON', subject },
    { sql: `ALTER TABLE ${quote(temporaryName('rebuilt', name))} RENAME TO ${quote(name)}`, subject },
    { sql: 'PRAGMA legacy_alter_table = OFF', subject },
    ...[...keptIndexes.map(({ sql }) => sql), ...ofKind('index')].map((sql) => ({ sql, subject, cost: scan })),
    ...ofKind('trigger').map((sql) => ({ sql, subject })),
  ];
}

function copiedValues({ edit, actual, wanted }: AlterPlan, rows: FutureRows, { names }: Planning): Map<string, string> {
  const finalNames = new Map(
    edit.after.columns.map(({ name }) => [caseless(names.column(edit.after.name, name)), name]),
  );
  const usedNames = [...actual.columns, ...wanted.columns].map(({ name }) => name);
  const rowid = hasOption(actual, 'WITHOUT')
    ? undefined
    : ['rowid', '_rowid_', 'oid'].find((name) => !includesIdentifier(usedNames, name));

  const values = new Map<string, string>();
  if (rowid && !hasRowidColumn(wanted)) values.set(rowid, `t.${rowid}`);
  for (const column of wanted.columns.filter((candidate) => !hasClause(candidate, 'computed'))) {
    const final = finalNames.get(caseless(column.name));
    const value = final === undefined ? `t.${quote(column.name)}` : copiedValue(rows, final);
    if (value !== undefined) values.set(column.name, value);
    else if (rowid && final !== undefined && rows.isNumbered(final)) values.set(column.name, `t.${rowid}`);
  }
  return values;
}

function hasRowidColumn({ columns, constraints }: TableText): boolean {
  const key = constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  return columns.some(
    (column) =>
      caseless(column.type) === 'integer' &&
      (hasClause(column, 'primaryKey') || (key.length === 1 && includesIdentifier(key, column.name))),
  );
}
