import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { alterSql } from '../sql/ddl.js';
import { namesIn, rowColumnsIn } from '../sql/mentions.js';
import { qualify, quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { readColumn } from './columns.js';
import { expressionSql } from './expressions.js';
import { readForeignKeys, readIndexes } from './keys.js';
import type { CatalogRows, CheckRow, TableRow, TriggerRow } from './queries.js';

export function readTable(row: TableRow, rows: CatalogRows): CatalogTable {
  const name = rows.nameOf(row.schema, row.table);
  const { primaryKey, indexes, extras: otherIndexes } = readIndexes(name, rows.indexes(row));
  const { foreignKeys, extras: otherKeys } = readForeignKeys(name, row, rows);
  const checks = rows.checks(row);
  const columnChecks = new Map(checks.filter(({ level }) => level === 'Column').map(withColumnName));
  return {
    name,
    ...(row.comment && { comment: row.comment }),
    columns: rows.columns(row).map((column) => readColumn(column, columnChecks.get(column.name), rows.variant)),
    primaryKey,
    indexes,
    foreignKeys,
    scripts: [],
    extras: [
      ...otherIndexes,
      ...otherKeys,
      ...checks.filter(({ level }) => level === 'Table').map((check) => readCheck(name, check, rows.variant)),
      ...rows.triggers(row).map((trigger) => readTrigger(name, trigger)),
    ],
    ...(row.collation && { options: { collation: row.collation } }),
    ...(row.engine && row.engine !== 'InnoDB' && { quirks: { ENGINE: row.engine } }),
  };
}

/** MariaDB names a column's CHECK after the column, but keeps that name when the column is renamed. */
function withColumnName({ name, clause }: CheckRow): [column: string, clause: string] {
  const used = namesIn(clause);
  return [used.includes(name) ? name : (used[0] ?? name), clause];
}

function readCheck(table: ObjectName, { name, clause }: CheckRow, variant: MysqlVariant): UnmanagedPart {
  const condition = expressionSql(clause, variant);
  const create = [alterSql(table, [`ADD CONSTRAINT ${quote(name)} CHECK (${condition})`])];
  return { kind: 'check', name, columns: namesIn(condition), create };
}

function readTrigger(table: ObjectName, { name, timing, event, body }: TriggerRow): UnmanagedPart {
  const head = `CREATE TRIGGER ${qualify({ ...table, name })} ${timing} ${event} ON ${qualify(table)} FOR EACH ROW`;
  return { kind: 'trigger', name, columns: rowColumnsIn(body ?? ''), create: body ? [`${head} ${body}`] : [] };
}
