import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { isComputed } from '../../model/column.js';
import { displayName } from '../../model/lookup.js';
import type { Column, Table } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import type { BaselineContext } from './context.js';

/** Throws for values that filters, keys or views would not treat as they are read. Gives warnings for the lesser cases. */
export async function checkStoredValues(tables: readonly Table[], context: BaselineContext): Promise<Diagnostic[]> {
  const found: Diagnostic[] = [];
  for (const table of tables) {
    for (const column of table.columns) found.push(...(await checkColumn(table, column, context)));
  }
  throwIfErrors(found);
  return found;
}

async function checkColumn(table: Table, column: Column, context: BaselineContext): Promise<Diagnostic[]> {
  const { qualify, quote, lexicon } = context.dialect.sql;
  const [from, name] = [qualify(table.name), quote(column.name)];
  const checks = context.adoption.valueChecks?.(name, column.type) ?? [];
  if (checks.length === 0 || isComputed(column, lexicon)) return [];

  const which = `CASE ${checks.map(({ condition }, index) => `WHEN ${condition} THEN ${index}`).join(' ')} END`;
  const rows = await context.connection.query(
    `SELECT ${which} AS failed, COUNT(*) AS count FROM ${from} WHERE ${name} IS NOT NULL AND ${which} IS NOT NULL GROUP BY 1`,
  );
  const failed = rows.map((row) => ({ index: Number(row.failed), count: Number(row.count) }));
  return failed.flatMap(({ index, count }): Diagnostic[] => {
    const check = checks[index];
    if (!check) return [];
    // Each hint leaves the values of the earlier checks alone, so that they can be followed in any order.
    const earlier = failed.flatMap((other) =>
      other.index < index ? `(${checks[other.index]?.condition}) IS NOT TRUE` : [],
    );
    const where = [`${name} IS NOT NULL`, check.condition, ...earlier].join(' AND ');
    const isRefused = check.refuses === 'always' || isInKey(table, column);
    const message = unmarked(
      `column ${displayName(table.name)}.${column.name}: ${count} of its values ${count === 1 ? 'is' : 'are'} ${check.problem}`,
    );
    return [
      {
        severity: isRefused ? 'error' : 'warning',
        message: isRefused ? message : `${message}, so sorting by it can use no index`,
        hint: check.rewrite
          ? `rewrite them: UPDATE ${from} SET ${name} = ${check.rewrite} WHERE ${where}`
          : `correct them, or set them to NULL; to list them: SELECT * FROM ${from} WHERE ${where}`,
      },
    ];
  });
}

/** The engine compares these as they are stored, and so would take two forms of one value for two values. */
function isInKey({ primaryKey, indexes, foreignKeys }: Table, { name }: Column): boolean {
  const keys = [...indexes.filter(({ kind }) => kind !== 'index'), ...foreignKeys];
  return primaryKey.includes(name) || keys.some(({ columns }) => columns.includes(name));
}
