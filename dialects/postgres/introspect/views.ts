import type { ObjectName } from '../../../src/model/schema.js';
import type { LiveView } from '../../api/catalog.js';

/** The server knows which columns a view uses, so that only a change to one of those need disturb it. */
export interface PostgresView extends LiveView {
  readonly uses: readonly { readonly relation: ObjectName; readonly columns: readonly string[] }[];
}

export function isPostgresView(view: LiveView): view is PostgresView {
  return 'uses' in view;
}
