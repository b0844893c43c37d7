import { keyOf } from '../../../src/model/lookup.js';
import type { CatalogView } from '../../api/catalog.js';
import { dottedNamesIn, withoutDatabase } from '../sql/mentions.js';
import { qualify } from '../sql/syntax.js';
import { readGrants } from './grants.js';
import type { CatalogRows, ViewRow } from './queries.js';

export function readView(row: ViewRow, rows: CatalogRows): CatalogView {
  const name = rows.nameOf(row.schema, row.table);
  const sql = withoutDatabase(row.sql, rows.database);
  const reads = dottedNamesIn(row.sql).flatMap(({ names: [schema, table], isSource }) =>
    isSource && schema !== undefined && table !== undefined ? rows.nameOf(schema, table) : [],
  );
  const { grants, canGrant } = readGrants(row, rows);
  const options = {
    ...(row.security === 'INVOKER' && { security: 'INVOKER' }),
    ...(!canGrant && { cannotGrant: 'true' }),
  };
  const repair = sql && `ALTER SQL SECURITY INVOKER VIEW ${qualify(name)} AS ${sql}`;
  return {
    name,
    columns: rows.columns(row).map((column) => column.name),
    sql,
    reads: [...new Map(reads.map((read) => [keyOf(read), read])).values()],
    // The definition is blank for a user who may not see it.
    create: sql ? [`CREATE VIEW ${qualify(name)} AS ${sql}`] : [],
    grants,
    extras: [],
    ...(Object.keys(options).length > 0 && { options }),
    ...(rows.orphans.has(row) && { missingDefiner: { account: row.definer, ...(repair && { repair }) } }),
  };
}
