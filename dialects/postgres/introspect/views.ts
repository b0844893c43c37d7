import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogView } from '../../api/catalog.js';
import { commentSql } from '../sql/ddl.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import type { NameOf, RelationRows, ViewRow } from './queries.js';
import { unmanagedPartsOf } from './tables.js';

/** The server knows which columns a view uses, so that only a change to one of those need disturb it. */
interface PostgresView extends CatalogView {
  readonly uses: readonly { readonly relation: ObjectName; readonly columns: readonly string[] }[];
}

export function usesOf(view: CatalogView | PostgresView): PostgresView['uses'] {
  return 'uses' in view ? view.uses : [];
}

export function catalogView(relation: RelationRows, row: ViewRow, nameOf: NameOf): PostgresView {
  const name = nameOf(relation);
  const qualified = qualifyStored(name);
  const uses = row.uses.map((use) => ({ relation: nameOf(use), columns: use.columns }));
  const create = [
    `CREATE VIEW ${qualified} AS\n${row.sql}`,
    ...commentSql(`VIEW ${qualified}`, undefined, relation.comment ?? undefined),
    ...relation.columns.flatMap((column) =>
      commentSql(`COLUMN ${qualified}.${quoteStored(column.name)}`, undefined, column.comment ?? undefined),
    ),
  ];
  return {
    name,
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((column) => column.name),
    sql: row.sql,
    reads: uses.map((use) => use.relation),
    uses,
    // A materialized view holds rows, which its query may no longer give.
    create: relation.kind === 'm' ? [] : create,
    grants: row.grants,
    extras: unmanagedPartsOf(relation),
    options: {
      ...(row.owner !== null && { owner: row.owner }),
      ...(row.options && { with: row.options }),
      ...(row.defaultGrantees !== null && { defaultGrantees: row.defaultGrantees }),
    },
  };
}
