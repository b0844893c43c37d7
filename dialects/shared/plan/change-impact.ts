import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { CatalogLookup } from '../introspect/catalog-lookup.js';

/** What a transition does to one table or view, for the objects that depend on it. */
export interface Impact {
  /** As the Schema has it before the transition. */
  readonly name: ObjectName;
  /** A view that takes another name counts as dropped, and one that keeps its name as recreated. */
  readonly object: 'kept' | 'renamed' | 'recreated' | 'dropped';
  /** Includes those that move to another table. */
  readonly droppedColumns: ColumnSet;
  readonly renamedColumns: ColumnSet;
}

/** How an engine tells names apart. */
export interface NameRules {
  /** A declared column name as it is stored. */
  fold(name: string): string;
  /** Equal for stored column names that the engine cannot tell apart. */
  columnKey(stored: string): string;
  /** Equal for declared names that the engine takes for the same table or view. */
  objectKey(name: ObjectName): string;
}

/** Columns that are asked for by the names that the catalog reports. */
export class ColumnSet {
  readonly #keys: ReadonlySet<string>;
  readonly #rules: NameRules;

  constructor(stored: readonly string[], rules: NameRules) {
    this.#keys = new Set(stored.map(rules.columnKey));
    this.#rules = rules;
  }

  static of(declared: readonly Pick<Column, 'name'>[], rules: NameRules): ColumnSet {
    const stored = declared.map(({ name }) => rules.fold(name));
    return new ColumnSet(stored, rules);
  }

  get isEmpty(): boolean {
    return this.#keys.size === 0;
  }

  has(stored: string): boolean {
    return this.#keys.has(this.#rules.columnKey(stored));
  }

  firstAmong(stored: readonly string[]): string | undefined {
    return stored.find((name) => this.has(name));
  }
}

export function impactOf({ before, after, columns }: TableEdit, rules: NameRules): Impact {
  const key = ({ name }: Column): string => rules.columnKey(rules.fold(name));
  const renamed = columns.kept.flatMap((pair) => (key(pair.before) === key(pair.after) ? [] : pair.before));
  return {
    name: before.name,
    object: rules.objectKey(before.name) === rules.objectKey(after.name) ? 'kept' : 'renamed',
    droppedColumns: ColumnSet.of([...columns.dropped, ...columns.movedOut], rules),
    renamedColumns: ColumnSet.of(renamed, rules),
  };
}

/** The impact on each table and view that a transition touches, by `keyOf` the name that the catalog has for it. */
export function impactsOf(transition: Transition, catalog: CatalogLookup, rules: NameRules): Map<string, Impact> {
  const none = new ColumnSet([], rules);
  const successors = new Map(transition.createdViews.map(({ view }) => [rules.objectKey(view.name), view]));
  const impacts = new Map<string, Impact>();
  const add = (actual: { readonly name: ObjectName } | undefined, impact: Impact): void => {
    if (actual) impacts.set(keyOf(actual.name), impact);
  };
  for (const { name } of transition.dropped) {
    add(catalog.table(name), { name, object: 'dropped', droppedColumns: none, renamedColumns: none });
  }
  for (const edit of transition.altered) add(catalog.table(edit.before.name), impactOf(edit, rules));
  for (const { name, query } of transition.droppedViews) {
    const [view, successor] = [catalog.view(name), successors.get(rules.objectKey(name))];
    const remaining = ColumnSet.of(successor?.query.columns ?? [], rules);
    // MySQL reports no columns for a view that is invalid, and keeps the views over one that is missing.
    const columns = [...(view?.columns ?? []), ...query.columns.map((column) => rules.fold(column.name))];
    const droppedColumns = new ColumnSet(
      columns.filter((column) => !remaining.has(column)),
      rules,
    );
    add(view ?? { name }, { name, object: successor ? 'recreated' : 'dropped', droppedColumns, renamedColumns: none });
  }
  return impacts;
}
