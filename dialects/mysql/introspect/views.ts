import { keyOf } from '../../../src/model/lookup.js';
import type { CatalogView, Grant } from '../../api/catalog.js';
import { dottedNamesIn, withoutDatabase } from '../sql/mentions.js';
import { qualify } from '../sql/syntax.js';
import type { CatalogRows, GrantRow, ViewRow } from './queries.js';

export function readView(row: ViewRow, rows: CatalogRows): CatalogView {
  const name = rows.nameOf(row.schema, row.table);
  const sql = withoutDatabase(row.sql, rows.database);
  const reads = dottedNamesIn(row.sql).flatMap(({ names: [schema, table], isSource }) =>
    isSource && schema !== undefined && table !== undefined ? rows.nameOf(schema, table) : [],
  );
  return {
    name,
    columns: rows.columns(row).map((column) => column.name),
    sql,
    reads: [...new Map(reads.map((read) => [keyOf(read), read])).values()],
    // The definition is blank for a user who may not see it.
    create: sql ? [`CREATE VIEW ${qualify(name)} AS ${sql}`] : [],
    grants: rows.grants(row).map(readGrant),
    extras: [],
  };
}

function readGrant({ grantee, privilege, column, grantable }: GrantRow): Grant {
  return {
    privilege,
    // MariaDB lists a role as a user without a host.
    grantee: grantee.replace(/@''$/, ''),
    ...(column !== null && { column }),
    ...(grantable === 'YES' && { grantable: true }),
  };
}
