import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogView } from '../../api/catalog.js';

/** The server knows which columns a view uses, so that only a change to one of those need disturb it. */
export interface PostgresView extends CatalogView {
  readonly uses: readonly { readonly relation: ObjectName; readonly columns: readonly string[] }[];
}

export function isPostgresView(view: CatalogView): view is PostgresView {
  return 'uses' in view;
}
