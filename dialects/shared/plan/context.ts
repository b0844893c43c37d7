import type { Edits, Pair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import { CatalogLookup } from '../introspect/catalog-lookup.js';

/** What every phase of a plan needs to know. Each engine's `Planning` adds its own. */
export class BasePlanning {
  readonly online: boolean;
  readonly largeTable: number | undefined;
  readonly catalog: CatalogLookup | undefined;
  readonly #byOldName: ReadonlyMap<string, TableEdit>;

  constructor(
    readonly transition: Transition,
    context: PlanContext,
    readonly dialect: Dialect,
  ) {
    this.online = context.online;
    this.largeTable = context.largeTable;
    this.catalog = context.catalog && new CatalogLookup(context.catalog, dialect.sql);
    this.#byOldName = new Map(transition.altered.map((edit) => [keyOf(edit.before.name), edit]));
  }

  editOf(oldName: ObjectName): TableEdit | undefined {
    return this.#byOldName.get(keyOf(oldName));
  }

  /** What a table is called after the transition, or its last name if it is dropped. */
  nameAfter(oldName: ObjectName): ObjectName {
    return this.editOf(oldName)?.after.name ?? oldName;
  }
}

/** The dropped and the altered tables, as they were. */
export function oldTables({ dropped, altered }: Transition): Table[] {
  return [...dropped, ...altered.map((edit) => edit.before)];
}

/** The altered and the created tables, as they will be. */
export function newTables({ altered, created }: Transition): Table[] {
  return [...altered.map((edit) => edit.after), ...created.map(({ table }) => table)];
}

/** `edits`, with the kept indexes or foreign keys that an engine cannot alter counted as dropped and added. */
export function recreating<Part>(edits: Edits<Part>, cannotAlter: (pair: Pair<Part>) => boolean): Edits<Part> {
  const recreated = edits.kept.filter(cannotAlter);
  return {
    added: [...edits.added, ...recreated.map((pair) => pair.after)],
    dropped: [...edits.dropped, ...recreated.map((pair) => pair.before)],
    kept: edits.kept.filter((pair) => !recreated.includes(pair)),
  };
}
