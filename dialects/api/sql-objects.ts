import type { Pair, Transition } from '../../src/diff/transition/transition.js';
import type { SqlObject } from '../../src/model/schema.js';
import type { Plan, PlanContext } from './plan.js';

/** What one engine does with the objects of SQL files. */
export interface ObjectSql {
  /** Whether the old object must be gone while the tables change. */
  obstructs(pair: Pair<SqlObject>, transition: Transition): boolean;
  /** Whether `object` must be dropped before `other` can be. */
  pins(object: SqlObject, other: SqlObject): boolean;
  /** Whether the new text can take the old one's place while everything else stays. */
  canReplace(pair: Pair<SqlObject>, objects: readonly SqlObject[]): boolean;

  /** The plan for the tables, with the work around it. */
  plan(work: ObjectWork, transition: Transition, context: PlanContext, planTables: TablePlanner): Plan;
  /** Throws a `StatementError` for an object that the engine has accepted although it cannot work. */
  verify?(query: Query, objects: readonly SqlObject[]): Promise<void>;

  /**
   * Gives rows that describe the object as the engine has it, and none if it is not there. Their column `definition`
   * is empty for a user who may not read it.
   */
  definitionQuery(object: SqlObject): string;
  /** Gives, as `statement`, what restores the grants and the like that are lost if the old object is dropped. */
  accessQuery?(pair: Pair<SqlObject>, objects: readonly SqlObject[]): string | undefined;
  /** Gives a `count` above zero if dropping the object would discard data. */
  dataQuery?(object: SqlObject): string | undefined;
}

export type Query = (sql: string) => Promise<Readonly<Record<string, unknown>>[]>;

export type TablePlanner = (transition: Transition, context: PlanContext) => Plan;

/** What a Transition means for the objects of one engine. */
export interface ObjectWork {
  /** All of them, changed or not. */
  readonly objects: Pair<readonly SqlObject[]>;
  /** The old objects to drop, for good or to be made again. Each comes before those that it uses. */
  readonly leaving: readonly SqlObject[];
  /** Each comes after those that it uses. */
  readonly arriving: readonly Arrival[];
}

export interface Arrival {
  readonly object: SqlObject;
  /** Unless this is among `leaving`, it is replaced in place. */
  readonly replaces?: SqlObject;
}
