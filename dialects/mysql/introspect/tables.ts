import type { ObjectName } from '../../../src/model/schema.js';
import { columnsIn } from '../../../src/sql/expression.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { alterSql } from '../sql/ddl.js';
import { namesIn, rowColumnsIn } from '../sql/mentions.js';
import { qualify, quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { readColumn } from './columns.js';
import { withDeclaration } from './declarations.js';
import { declaredExpression, expressionSql } from './expressions.js';
import { readGrants } from './grants.js';
import { readForeignKeys, readIndexes } from './keys.js';
import type { CatalogRows, CheckRow, ColumnRow, TableRow, TriggerRow } from './queries.js';

export function readTable(row: TableRow, rows: CatalogRows): CatalogTable {
  const name = rows.nameOf(row.schema, row.table);
  const { primaryKey, indexes, extras: otherIndexes } = readIndexes(name, rows.indexes(row), rows.variant);
  const { foreignKeys, extras: otherKeys } = readForeignKeys(name, row, rows);
  const checks = rows.checks(row);
  const columnChecks = new Map(checks.filter(({ level }) => level === 'Column').map(withColumnName));
  const { grants, canGrant } = readGrants(row, rows);
  const options: CatalogTable['options'] = {
    ...(row.collation && { collation: row.collation }),
    ...(hasGeneratedKey(primaryKey, rows.columns(row)) && { generatedKey }),
    ...(rows.variant.hidesTriggers && !rows.holds('TRIGGER', row.schema, row.table) && { hidesTriggers: true }),
    ...(grants.length > 0 && { grants }),
    ...(!canGrant && { cannotGrant: true }),
  };
  return {
    name,
    ...(row.comment && { comment: row.comment }),
    columns: rows
      .columns(row)
      .map((column) => readColumn(column, columnChecks.get(column.name), rows.variant))
      .map((column) => withDeclaration(column, { name, primaryKey }, rows.variant)),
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
    ...(Object.keys(options).length > 0 && { options }),
    ...(row.engine && row.engine !== 'InnoDB' && { quirks: { ENGINE: row.engine } }),
  };
}

const generatedKey = 'my_row_id';

/** As `sql_generate_invisible_primary_key` makes it. */
function hasGeneratedKey(primaryKey: readonly string[], columns: readonly ColumnRow[]): boolean {
  return (
    primaryKey.join() === generatedKey &&
    columns.some(({ name, extra }) => name === generatedKey && extra === 'auto_increment INVISIBLE')
  );
}

/** MariaDB names a column's CHECK after the column, but keeps that name when the column is renamed. */
function withColumnName({ name, clause }: CheckRow): [column: string, clause: string] {
  const used = namesIn(clause);
  return [used.includes(name) ? name : (used[0] ?? name), clause];
}

function readCheck(table: ObjectName, { name, clause, enforced }: CheckRow, variant: MysqlVariant): UnmanagedPart {
  const condition = expressionSql(clause, variant);
  const create = [alterSql(table, [`ADD CONSTRAINT ${quote(name)} CHECK (${condition})`])];
  const sql = declaredExpression(condition);
  const declared = enforced === 'YES' && { declaration: { check: { name, sql, columns: columnsIn(sql) } } };
  return { kind: 'check', name, columns: namesIn(condition), create, ...declared };
}

function readTrigger(table: ObjectName, { name, timing, event, body }: TriggerRow): UnmanagedPart {
  const head = `CREATE TRIGGER ${qualify({ ...table, name })} ${timing} ${event} ON ${qualify(table)} FOR EACH ROW`;
  return { kind: 'trigger', name, columns: rowColumnsIn(body ?? ''), create: body ? [`${head} ${body}`] : [] };
}
