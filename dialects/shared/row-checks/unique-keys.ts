import { columnWithRole } from '../../../src/model/lookup.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Index } from '../../../src/model/schema.js';
import type { RowCheck } from '../../api/plan.js';
import type { FutureRows } from './future-rows.js';
import { selectFuture } from './selection.js';

const problem = 'share their value with another row, and it must be unique';

/** For the primary key and each unique index that is new, or whose columns change. */
export function uniqueChecks(rows: FutureRows): RowCheck[] {
  const [{ primaryKey, indexes }, edit] = [rows.table, rows.edit];
  const changes = (columns: readonly string[]): boolean => columns.some((name) => rows.changes(name));
  const isNew = (index: Index): boolean => !edit || edit.indexes.added.some(({ name }) => name === index.name);
  const newPrimaryKey = primaryKey.length > 0 && (edit?.primaryKeyChanged || changes(primaryKey));
  return [
    ...(newPrimaryKey ? onColumns(rows, { columns: primaryKey }, !edit || edit.primaryKeyChanged) : []),
    ...indexes
      .filter((index) => index.kind !== 'index' && (isNew(index) || changes(index.columns)))
      .flatMap((index) => (index.keys ? onKeys(rows, index) : onColumns(rows, index, isNew(index)))),
  ];
}

function onColumns(
  rows: FutureRows,
  { columns, amongLive }: Pick<Index, 'columns' | 'amongLive'>,
  isNew: boolean,
): RowCheck[] {
  const flag = amongLive && columnWithRole(rows.table, 'deleted')?.name;
  const selection = selectFuture(rows, 't', flag ? [...columns, flag] : columns);
  const values = columns.map((name) => selection?.value(name));
  if (!selection || values.includes(undefined)) return [];

  const deleted = flag && selection.value(flag);
  const names = values.map((_, position) => `k${position}`);
  const keys =
    `SELECT ${values.map((value, position) => `${value} AS ${names[position]}`).join(', ')} FROM ${selection.from}` +
    (deleted ? ` WHERE ${deleted} IS NOT TRUE` : '');
  const groups =
    `SELECT COUNT(*) AS size FROM (${keys}) k WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')} ` +
    `GROUP BY ${names.join(', ')} HAVING COUNT(*) > 1`;
  const isUnchanged = !isNew && (flag ? [...columns, flag] : columns).every((name) => rows.keepsValues(name));
  const heldBefore = isUnchanged || holdsOldKey(rows, columns);
  return [{ table: rows.table.name, columns, problem, sql: rowsIn(groups), ...(heldBefore && { heldBefore }) }];
}

/** Whether the columns include the whole of the former primary key, with its values. */
function holdsOldKey(rows: FutureRows, columns: readonly string[]): boolean {
  const kept = columns.filter((name) => rows.keepsValues(name)).map((name) => rows.origin(name)?.before.name);
  const { primaryKey } = rows.source;
  return primaryKey.length > 0 && primaryKey.every((name) => kept.includes(name));
}

function onKeys(rows: FutureRows, index: Index): RowCheck[] {
  const keys = keysOf(index);
  const flag = index.amongLive && columnWithRole(rows.table, 'deleted')?.name;
  const predicates =
    index.where === undefined ? [] : [rows.dialect.operands?.asCondition?.(index.where, rows.table) ?? index.where];
  const selection = selectFuture(rows, 't', flag ? [flag] : [], [...keys.map((key) => key.expression), ...predicates]);
  if (!selection || keys.some(({ column }) => column !== undefined && rows.isAlwaysNull(column))) return [];

  const values = keys.map(({ expression, length, collation }, position) => {
    const whole = selection.evaluate(expression);
    const value = length === undefined ? whole : `SUBSTR(${whole}, 1, ${length})`;
    return `${value}${collation ? ` COLLATE ${collation}` : ''} AS k${position}`;
  });
  const deleted = flag && selection.value(flag);
  const conditions = [...predicates.map(selection.evaluate), ...(deleted ? [`${deleted} IS NOT TRUE`] : [])];
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  const names = keys.map((_, position) => `k${position}`);
  // NULLs are left out by counting, as a WHERE could be evaluated first, on rows for which a key is an error.
  const groups =
    `SELECT COUNT(*) AS size FROM (SELECT ${values.join(', ')} FROM ${selection.from}${where}) k ` +
    `GROUP BY ${names.join(', ')} HAVING ${names.map((name) => `COUNT(${name}) > 1`).join(' AND ')}`;
  const columns = index.columns.filter((name) => !index.include?.includes(name));
  return [{ table: rows.table.name, columns, problem: `${problem} in ${index.name}`, sql: rowsIn(groups) }];
}

function rowsIn(groups: string): string {
  return `SELECT COALESCE(SUM(size), 0) AS count FROM (${groups}) g`;
}
