import type { EngineName } from '../support/clients.js';
import type { TestDatabase } from '../support/engines.js';
import type { Tables } from '../support/rows.js';
import type { Question } from './questions.js';

export interface Case {
  name: string;
  before: string[];
  after: string[];
  /** hope-db.config.json before and after. */
  settings?: [object, object];
  /** For `diff --write`. */
  flags?: string[];
  rows: Tables;
  /** What is inserted, where that has more columns than are compared. */
  seeded?: Tables;
  /** The rows after the migration, where they differ. */
  expected?: Tables;
  /** The rows after the rollback, where the migration discarded or filled in some values. */
  restored?: Tables;
  /** `migrate` must stop with this message, having changed nothing. */
  refused?: RegExp;
  /** `rollback` must stop with this message, having changed nothing. */
  irreversible?: RegExp;
  /** Further checks of the migrated database. They must leave its rows as they were. */
  verify?(db: TestDatabase): Promise<void>;
  asks?: Question[];
  /** SQL for each new database, before any migration. */
  prepare?: string;
  /** Engines that cannot build `before`, or to which the case means nothing. */
  skips?: Lack;
  /** Engines on which `migrate` must refuse `after`, naming `dbms` as the way out unless it `says` otherwise. */
  exceeds?: Lack & { says?: RegExp };
  /** No table or index is written anew, and no constraint made again. Only PostgreSQL's catalog shows that. */
  inPlace?: true;
  /** Why PostgreSQL rewrites a table for a change of type even if it is large, as the warning gives it. */
  obstacle?: RegExp;
}

interface Lack {
  on: EngineName[];
  /** What those engines lack. */
  feature: string;
}
