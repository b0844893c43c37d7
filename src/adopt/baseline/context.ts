import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import type { Difference } from '../../drift/difference.js';
import type { Likeness } from '../../migrate/adoption/likeness.js';

/** The database that is being adopted. */
export interface BaselineContext {
  readonly connection: Connection;
  readonly catalog: CatalogLookup;
  readonly dialect: Dialect;
  readonly adoption: Adoption;
  /** The objects of SQL files that it has, by their texts. `catalog` leaves those out. */
  readonly objects: ReadonlyMap<string, Likeness>;
}

/** A way in which that database is not what hope-db would have built. */
export interface BaselineDifference extends Difference {
  readonly message: string;
  /** It prevents adoption: the database would hold other data, or hope-db could not work with it. */
  readonly real: boolean;
  readonly hint?: string;
}
