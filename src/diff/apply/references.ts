import { HopeDbError } from '../../errors.js';
import { familyOf } from '../../model/column-type.js';
import { columnOf, displayName, findColumn } from '../../model/lookup.js';
import type { ForeignKey, Table } from '../../model/schema.js';
import { readsOf, type View } from '../../model/view.js';
import { columnsIn } from '../../sql/expression.js';
import type { SchemaIndex } from '../transition/transition.js';

export function verifyForeignKeys(table: Table, schema: SchemaIndex): void {
  for (const key of table.foreignKeys) {
    const problem = problemWith(key, table, schema.table(key.target));
    if (problem) throw new HopeDbError(`foreign key ${key.name} of table ${displayName(table.name)} ${problem}`);
  }
}

export function verifyComputations(table: Table): void {
  for (const { name, computed } of table.columns) {
    const missing = computed && columnsIn(computed.sql).find((used) => !findColumn(table, used));
    if (missing === undefined) continue;
    throw new HopeDbError(
      `column ${displayName(table.name)}.${name} is computed from ${missing}, which does not exist`,
    );
  }
}

export function verifyReads(view: View, schema: SchemaIndex): void {
  for (const { name, columns } of readsOf(view.query)) {
    const available = schema.table(name)?.columns ?? schema.view(name)?.query.columns;
    const reads = `view ${displayName(view.name)} reads ${displayName(name)}`;
    if (!available) throw new HopeDbError(`${reads}, which does not exist`);
    const missing = [...columns].find((column) => !available.some((other) => other.name === column));
    if (missing !== undefined) throw new HopeDbError(`${reads}.${missing}, which does not exist`);
  }
}

function problemWith(key: ForeignKey, table: Table, target: Table | undefined): string | undefined {
  const refers = `refers to ${displayName(key.target)}`;
  if (!target) return `${refers}, which does not exist`;
  if (key.columns.length !== key.targetColumns.length) return `${refers} with the wrong number of columns`;
  const families = key.columns.map((name) => familyOf(columnOf(table, name).type));
  for (const [position, name] of key.targetColumns.entries()) {
    const column = findColumn(target, name);
    if (!column) return `${refers}.${name}, which does not exist`;
    if (familyOf(column.type) !== families[position]) return `${refers}.${name}, which is of another type`;
  }
  return undefined;
}
