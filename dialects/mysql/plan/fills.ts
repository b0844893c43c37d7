import type { SqlSyntax } from '../../api/dialect.js';
import type { FillSql } from '../../api/fills.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { qualify, quote } from '../sql/syntax.js';
import { onUpdateColumns, updateRows } from './update-rows.js';

const number = '^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$';

export function fillsOf(syntax: SqlSyntax): FillSql {
  return {
    update({ table, column, value, where }, { online, catalog }) {
      const stamped = onUpdateColumns(table, { catalog: catalog && new CatalogLookup(catalog, syntax) });
      const unchanged = stamped.filter((name) => name !== column.name).map((name) => `${quote(name)} = ${quote(name)}`);
      const assignments = [`${quote(column.name)} = ${value}`, ...unchanged];
      const sql = `UPDATE ${qualify(table.name)} SET ${assignments.join(', ')}\nWHERE ${where}`;
      return updateRows({ table: table.name, key: table.primaryKey, sql }, table.name, { online });
    },
    numberText: (text) =>
      `IF(${text} REGEXP '[.][0-9]*$', TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM ${text})), ${text})`,
    read: (value, { name }) =>
      name === 'DOUBLE' ? `IF(CAST(${value} AS CHAR) REGEXP '${number}', ${value}, NULL)` : undefined,
  };
}
