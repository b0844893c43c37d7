import { attributesWhere } from '../../model/exhaustive.js';
import { keyOf, sameName } from '../../model/lookup.js';
import type { Column, ObjectName } from '../../model/schema.js';
import { readsOf, type View } from '../../model/view.js';
import { columnsIn } from '../../sql/expression.js';
import type { SchemaDraft } from '../apply/draft.js';
import type { SchemaChange, TableAttributes } from '../change.js';
import { readFirst } from '../dependency-order.js';
import { same } from '../equality.js';
import type { CreatedView, Pair, SchemaIndex, TableEdit, Transition } from './transition.js';

/** A change to one of these drops and recreates the views that read the table. */
const disturbingTableAttributes = attributesWhere<TableAttributes>({
  entity: false,
  secondary: false,
  comment: false,
  primaryKeyName: false,
  collation: false,
  rowLevelSecurity: true,
  distribution: true,
});

/** A change to one of these affects the views that read the column, and the foreign keys that refer to it. */
const disturbingColumnAttributes = attributesWhere<Column>({
  name: true,
  type: true,
  nullable: true,
  default: true,
  onUpdateNow: false,
  computed: true,
  collation: true,
  definition: true,
  generated: true,
  // `isDisturbed` looks at which values change, since adding one affects nothing.
  enum: false,
  comment: false,
  role: false,
  field: false,
});

/** The views that the changes create or drop, and those that must be recreated because a table under them changes. */
export function viewsOfTransition(
  after: SchemaDraft,
  before: SchemaIndex,
  changes: readonly SchemaChange[],
  tables: Pick<Transition, 'dropped' | 'altered'>,
): Pick<Transition, 'droppedViews' | 'createdViews'> {
  const names = new Map<string, ObjectName>();
  const include = ({ name }: View): unknown => names.set(keyOf(name), name);

  for (const change of changes) {
    if ('view' in change && !same(before.view(change.view.name), after.view(change.view.name))) include(change.view);
  }
  for (const table of tables.dropped) after.readersOf(table.name).forEach(include);
  for (const edit of tables.altered) disturbedReaders(edit, after).forEach(include);
  // A map's iterator also visits what is added on the way, which reaches views stacked to any depth.
  for (const name of names.values()) after.readersOf(name).forEach(include);

  const viewsIn = (schema: SchemaIndex): View[] =>
    readFirst([...names.values()].flatMap((name) => schema.view(name) ?? []));
  const droppedViews = viewsIn(before).reverse();
  return { droppedViews, createdViews: withPredecessors(viewsIn(after), droppedViews) };
}

/** The names, old and new, of the columns that an edit removes or changes in the database, comments aside. */
export function disturbedColumns({ columns }: TableEdit): Set<string> {
  const direct = columns.kept.filter(isDisturbed);
  // An engine may have to make a computed column again when one that it reads changes.
  const readsOne = ({ after }: Pair<Column>): boolean =>
    columnsIn(after.computed?.sql).some((name) => direct.some((pair) => pair.after.name === name));
  const changed = [...direct, ...columns.kept.filter(readsOne)].flatMap(({ before, after }) => [before, after]);
  return new Set([...changed, ...columns.dropped, ...columns.movedOut].map(({ name }) => name));
}

function isDisturbed({ before, after }: Pair<Column>): boolean {
  if (disturbingColumnAttributes.some((key) => !same(before[key], after[key]))) return true;
  if (before.enum?.native !== after.enum?.native) return true;
  if (!before.enum || !after.enum || same(before.enum, after.enum)) return false;
  const { stores, values, native } = after.enum;
  const staying = values.filter((value) => before.enum?.values.some((old) => same(old, value)));
  if (native !== undefined && !same(staying, before.enum.values)) return true;
  return before.enum.stores !== stores || !before.enum.values.every((old) => values.some((value) => same(old, value)));
}

function disturbedReaders(edit: TableEdit, draft: SchemaDraft): View[] {
  const { before, after } = edit;
  if (!sameName(before.name, after.name) || disturbingTableAttributes.some((key) => !same(before[key], after[key]))) {
    return draft.readersOf(before.name);
  }
  const disturbed = [...disturbedColumns(edit)];
  if (disturbed.length === 0) return [];
  return draft
    .readersOf(before.name)
    .filter((view) =>
      readsOf(view.query).some(
        (read) => sameName(read.name, before.name) && disturbed.some((name) => read.columns.has(name)),
      ),
    );
}

/** Finds the dropped view whose grants each new one takes: by entity and `codeName`, and failing that by name. */
function withPredecessors(created: readonly View[], dropped: readonly View[]): CreatedView[] {
  const predecessors = new Map<View, View>();
  const unclaimed = new Set(dropped);
  const inCode = (view: View): string | undefined => view.codeName && `${view.entity}\0${view.codeName}`;
  for (const identify of [inCode, (view: View): string => keyOf(view.name)]) {
    const candidates = new Map([...unclaimed].map((view) => [identify(view), view]));
    candidates.delete(undefined);
    for (const view of created) {
      const old = candidates.get(identify(view));
      if (old && !predecessors.has(view) && unclaimed.delete(old)) predecessors.set(view, old);
    }
  }
  return created.map((view) => {
    const replaces = predecessors.get(view);
    return replaces ? { view, replaces } : { view };
  });
}
