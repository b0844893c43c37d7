import type { RowCheck } from '../../../dialects/api/plan.js';
import type { SchemaChange } from '../../diff/change.js';
import { needsValue } from '../../model/column.js';
import { displayName, linkToPrimary, sameName } from '../../model/lookup.js';
import { keyColumnsOf } from '../../model/parts.js';
import type { Column, ObjectName } from '../../model/schema.js';
import { type Filling, storedColumn } from './filling.js';

/**
 * The changes after a fill have row checks of their own, but by then the changeset is half applied. So the likeliest
 * failures are looked for ahead: a repeated value, a reference to nothing, and another new column that has no fill.
 */
export function checksAhead(fillings: readonly Filling[], later: readonly SchemaChange[], hint: string): RowCheck[] {
  const [first] = fillings;
  if (!first) return [];
  const { names, dialect } = first;
  const { sql } = dialect;
  const fillingOf = (table: ObjectName, column: string): Filling | undefined =>
    fillings.find(({ fill }) => sameName(fill.table, table) && fill.column === column);
  const isSettled = (table: ObjectName, column: string): boolean => {
    const found = storedColumn(names, table, column);
    return found !== undefined && !found.enum && !later.some((change) => disturbs(change, table, column));
  };
  /** Counts the rows of a derived table `f`, which has the future values of `columns` as `k0`, `k1` and so on. */
  const over = (
    table: ObjectName,
    columns: readonly string[],
    problem: string,
    query: (rows: string, keys: string[]) => string,
  ): RowCheck[] => {
    const [filling] = columns.flatMap((name) => fillingOf(table, name) ?? []);
    if (!filling || !columns.every((name) => isSettled(table, name))) return [];
    const values = columns.map((name, at) => `${fillingOf(table, name)?.future ?? filling.read(name)} AS k${at}`);
    const keys = columns.map((_, at) => `f.k${at}`);
    const rows = `(SELECT ${values.join(', ')} FROM ${sql.qualify(filling.table.name)}) f WHERE ${keys.map((key) => `${key} IS NOT NULL`).join(' AND ')}`;
    return [{ table: filling.table.name, columns, problem, sql: query(rows, keys), hint }];
  };

  return later.flatMap((change, at): RowCheck[] => {
    if (change.kind === 'createIndex' && change.index.kind !== 'index') {
      const { where, amongLive, dbms } = change.index;
      const columns = where || amongLive || dbms ? [] : (keyColumnsOf(change.index) ?? []);
      return over(
        change.table,
        columns,
        'would be filled with a value that is not unique',
        (rows, keys) =>
          `SELECT COALESCE(SUM(n), 0) AS count FROM (SELECT COUNT(*) AS n FROM ${rows} GROUP BY ${keys.join(', ')} HAVING COUNT(*) > 1) d`,
      );
    }
    if (change.kind === 'addForeignKey' && !change.foreignKey.dbms) {
      const { columns, target, targetColumns } = change.foreignKey;
      const stored = names.stored.table(target);
      if (!stored || !targetColumns.every((name) => isSettled(target, name) && !fillingOf(target, name))) return [];
      const match = targetColumns.map(
        (name, at) => `p.${sql.quote(storedColumn(names, target, name)?.name ?? name)} = f.k${at}`,
      );
      return over(
        change.table,
        columns,
        `would be filled with a reference to no row of ${displayName(target)}`,
        (rows) =>
          `SELECT COUNT(*) AS count FROM ${rows} AND NOT EXISTS (SELECT 1 FROM ${sql.qualify(stored.name)} p WHERE ${match.join(' AND ')})`,
      );
    }
    const { table, source, columns } = newColumnsOf(change) ?? {};
    const rows = source && names.stored.table(nameBefore(source, later.slice(0, at)));
    // A table that is dropped may leave its name to a new one, which has no rows.
    const isDropped = later.some((it) => it.kind === 'dropTable' && rows && sameName(it.table.name, rows.name));
    if (!table || !rows || !columns || isDropped) return [];
    // A secondary table's key takes its values from the primary table.
    const key = later.flatMap((it) => (it.kind === 'modifyPrimaryKey' && sameName(it.table, table) ? it.to : []));
    return columns
      .filter((column) => !column.generated && !key.includes(column.name) && needsValue(column, sql.lexicon))
      .map(({ name }) => ({
        table,
        columns: [name],
        problem: 'would have no value in a new NOT NULL column that has no default',
        sql: `SELECT COUNT(*) AS count FROM ${sql.qualify(rows.name)}`,
        lacksValues: true,
      }));
  });
}

/** The columns that a change adds to `table`, which has a row for each row of `source`. */
function newColumnsOf(change: SchemaChange): { table: ObjectName; source?: ObjectName; columns: Column[] } | undefined {
  if (change.kind === 'addColumn') return { table: change.table, source: change.table, columns: [change.column] };
  if (change.kind !== 'createTable') return undefined;
  const { name, columns, primaryKey } = change.table;
  const own = columns.filter((column) => !primaryKey.includes(column.name));
  return { table: name, source: linkToPrimary(change.table)?.target, columns: own };
}

function nameBefore(table: ObjectName, changes: readonly SchemaChange[]): ObjectName {
  return changes.reduceRight(
    (name, it) => (it.kind === 'renameTable' && sameName(it.to, name) ? it.from : name),
    table,
  );
}

/** Whether a change gives the name to another table or column, or changes how the column's values compare. */
function disturbs(change: SchemaChange, table: ObjectName, column?: string): boolean {
  switch (change.kind) {
    case 'renameTable':
      return sameName(change.from, table) || sameName(change.to, table);
    case 'dropTable':
      return sameName(change.table.name, table);
    case 'renameColumn':
      return sameName(change.table, table) && (change.from === column || change.to === column);
    case 'moveColumn':
      return change.column === column;
    case 'dropColumn':
      return sameName(change.table, table) && change.column.name === column;
    case 'modifyColumn': {
      const touched = Object.keys({ ...change.from, ...change.to });
      return (
        sameName(change.table, table) && change.column === column && touched.some((key) => !harmless.includes(key))
      );
    }
    default:
      return false;
  }
}

const harmless = ['nullable', 'default', 'comment', 'field'];
