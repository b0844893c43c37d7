import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogView } from '../../api/catalog.js';
import { commentSql } from '../sql/ddl.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import type { NameOf, RelationRows, ViewRow } from './queries.js';
import { unmanagedPartsOf } from './tables.js';

/** The server knows which columns a view uses, so that only a change to one of those need disturb it. */
interface PostgresView extends CatalogView {
  readonly uses: readonly { readonly relation: ObjectName; readonly columns: readonly string[] }[];
  /** Only for the columns that have a comment or a default. */
  readonly columnSettings?: readonly ViewColumnSettings[];
}

interface ViewColumnSettings {
  readonly column: string;
  readonly comment: string | null;
  readonly default: string | null;
}

export function columnSettingsOf(view: CatalogView | PostgresView): readonly ViewColumnSettings[] {
  return ('uses' in view && view.columnSettings) || [];
}

export function viewColumnSql(view: string, { column, comment, default: value }: ViewColumnSettings): string[] {
  return [
    ...commentSql(`COLUMN ${view}.${quoteStored(column)}`, undefined, comment ?? undefined),
    ...(value === null ? [] : [`ALTER VIEW ${view} ALTER COLUMN ${quoteStored(column)} SET DEFAULT ${value}`]),
  ];
}

export function usesOf(view: CatalogView | PostgresView): PostgresView['uses'] {
  return 'uses' in view ? view.uses : [];
}

export function catalogView(relation: RelationRows, row: ViewRow, nameOf: NameOf): PostgresView {
  const name = nameOf(relation);
  const qualified = qualifyStored(name);
  const uses = row.uses.map((use) => ({ relation: nameOf(use), columns: use.columns }));
  const columnSettings = relation.columns
    .filter((column) => column.comment !== null || column.default !== null)
    .map((column) => ({ column: column.name, comment: column.comment, default: column.default }));
  const create = [
    `CREATE VIEW ${qualified} AS\n${row.sql}`,
    ...commentSql(`VIEW ${qualified}`, undefined, relation.comment ?? undefined),
    ...columnSettings.flatMap((settings) => viewColumnSql(qualified, settings)),
  ];
  return {
    name,
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((column) => column.name),
    sql: row.sql,
    reads: uses.map((use) => use.relation),
    uses,
    ...(columnSettings.length > 0 && { columnSettings }),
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
