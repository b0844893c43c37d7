import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { needsValue, refusesNull, requiredColumns } from '../../../src/model/column.js';
import { displayName } from '../../../src/model/lookup.js';
import type { Column, PartKind } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import { newTables } from '../plan/context.js';
import { fillsNulls } from '../sql/new-value.js';
import { checkViolations, computedValueChecks } from './expressions.js';
import { foreignKeyChecks } from './foreign-keys.js';
import { type FutureRows, futureRowsOf } from './future-rows.js';
import { crossTenantChecks } from './tenants.js';
import { uniqueChecks } from './unique-keys.js';

/** Every way in which existing rows could fail a transition. Each check is safe to run whatever the others find. */
export function rowChecks(transition: Transition, dialect: Dialect): RowCheck[] {
  const rowsOf = futureRowsOf(transition, dialect);
  return newTables(transition).flatMap((table) => {
    const rows = rowsOf(table.name);
    if (!rows) return [];
    const ofParts: Record<PartKind, RowCheck[]> = {
      indexes: uniqueChecks(rows),
      foreignKeys: table.foreignKeys.flatMap((key) => [
        ...foreignKeyChecks(rows, key, rowsOf(key.target)),
        ...crossTenantChecks(rows, key, rowsOf),
      ]),
      checks: (table.checks ?? []).flatMap((check) => checkViolations(rows, check)),
    };
    return [
      ...table.columns.flatMap((column) => columnChecks(rows, column)),
      ...(rows.edit ? secondaryRowChecks(rows.edit, dialect) : []),
      ...Object.values(ofParts).flat(),
    ];
  });
}

function columnChecks(rows: FutureRows, column: Column): RowCheck[] {
  if (column.computed) return computedValueChecks(rows, column, column.computed);
  const { lexicon } = rows.dialect.sql;
  const pair = rows.origin(column.name);
  if (!pair) {
    if (!needsValue(column, lexicon) || rows.isNumbered(column.name)) return [];
    const problem = 'would have no value in a new NOT NULL column that has no default';
    return [{ ...rows.check([column.name], problem), lacksValues: true }];
  }

  const value = rows.oldValue(pair, 't');
  const checks = rows
    .faults(pair, 't')
    .map(({ problem, condition }) => rows.check([column.name], problem, `${value} IS NOT NULL AND (${condition})`));
  // A secondary table may lack a row, so even a NOT NULL column can arrive from one as NULL.
  const mayBeNull = !refusesNull(pair.before, lexicon) || ('source' in pair && pair.source.secondary);
  if (mayBeNull && refusesNull(column, lexicon) && !fillsNulls(pair)) {
    const problem = pair.needsTenant ? 'have no tenant' : 'hold NULL, and the column has no default';
    checks.push({ ...rows.check([column.name], problem, `${value} IS NULL`), findsNulls: true });
  }
  return checks;
}

/** A value that moves to a secondary table needs a row there. A missing row cannot be added if it has a required column. */
function secondaryRowChecks({ before, after, columns }: TableEdit, { sql }: Dialect): RowCheck[] {
  const required = requiredColumns(before, sql.lexicon).map(({ name }) => name);
  if (!before.secondary || required.length === 0) return [];
  return [...new Set(columns.movedIn.map(({ source }) => source))].map((source) => {
    const match = before.primaryKey.map(
      (key, at) => `p.${sql.quote(key)} = t.${sql.quote(source.primaryKey[at] ?? key)}`,
    );
    return {
      table: after.name,
      columns: required,
      problem: `of ${displayName(source.name)} have no row here, and a new one would have no value`,
      sql:
        `SELECT COUNT(*) AS count FROM ${sql.qualify(source.name)} t ` +
        `WHERE NOT EXISTS (SELECT 1 FROM ${sql.qualify(before.name)} p WHERE ${match.join(' AND ')})`,
    };
  });
}
