import { displayName, keyOf } from '../../model/lookup.js';
import type { Dbms, ObjectName, SqlObject, Table } from '../../model/schema.js';
import { isView, statementOf } from '../../model/sql-object.js';
import type { View } from '../../model/view.js';
import { lostViewColumns } from '../../sql/view-columns.js';
import { enumRewrites } from '../enums.js';
import type { Pair, TableEdit, Transition } from '../transition/transition.js';
import { isEdited } from './edits.js';
import type { Relation } from './uses.js';

/** What became of a name: "column BOOK.TITLE, which is renamed to NAME". */
interface Loss {
  readonly text: string;
  /** Something else has the name now, so a text that was edited may mean that. */
  readonly isReused: boolean;
}

/** A relation with its columns from before a transition and after it. */
export interface ChangedRelation extends Relation {
  readonly loss?: Loss;
  readonly lostColumns: ReadonlyMap<string, Loss>;
  /** The names of enum values that are stored otherwise afterwards, by their column's old name. */
  readonly lostValues?: readonly { readonly column: string; readonly value: string; readonly text: string }[];
}

function columnsOf(thing: Table | View): string[] {
  return ('query' in thing ? thing.query : thing).columns.map(({ name }) => name);
}

/** Later ones take the place of earlier ones of the same name. */
export function relationsOf(transition: Transition, dbms: Dbms): ChangedRelation[] {
  const { after, altered, dropped, droppedViews, createdViews } = transition;
  // SQLite has no schemas, so its files name every table without one.
  const nameOf = ({ name }: Table | View): ObjectName => (dbms === 'sqlite' ? { name: name.name } : name);
  const lower = (names: readonly string[]): Set<string> => new Set(names.map((name) => name.toLowerCase()));
  const present = [...after.tables(), ...after.views()];
  const taken = lower([
    ...present.map((thing) => keyOf(nameOf(thing))),
    ...after
      .objects()
      .filter(isView)
      .map((view) => keyOf(statementOf(view).name)),
  ]);

  function changed(
    noun: string,
    old: Table | View,
    next: Table | View | undefined,
    fates: ReadonlyMap<string, string>,
  ): ChangedRelation[] {
    const columns = lower([...columnsOf(old), ...(next ? columnsOf(next) : [])]);
    const remaining = lower(next ? columnsOf(next) : []);
    const lostColumns = new Map(
      [...fates].map(([name, fate]) => [
        name.toLowerCase(),
        {
          text: `column ${displayName(old.name)}.${name}, which is ${fate}`,
          isReused: remaining.has(name.toLowerCase()),
        },
      ]),
    );
    const successor = next ? [{ name: nameOf(next), columns, lostColumns }] : [];
    if (next && keyOf(nameOf(next)).toLowerCase() === keyOf(nameOf(old)).toLowerCase()) return successor;
    const text = `${noun} ${displayName(old.name)}, which is ${next ? `renamed to ${displayName(next.name)}` : 'dropped'}`;
    const loss = { text, isReused: taken.has(keyOf(nameOf(old)).toLowerCase()) };
    return [...successor, { name: nameOf(old), columns, loss, lostColumns: new Map() }];
  }

  const edited = [
    ...dropped.flatMap((table) => changed('table', table, undefined, new Map())),
    ...altered.flatMap((edit) => {
      const { before, after: next, columns } = edit;
      const renamed = columns.kept.filter((pair) => pair.before.name.toLowerCase() !== pair.after.name.toLowerCase());
      const fates = new Map([
        ...columns.dropped.map(({ name }) => [name, 'dropped'] as const),
        ...columns.movedOut.map(({ name }) => [name, 'moved to another table'] as const),
        ...renamed.map((pair) => [pair.before.name, `renamed to ${pair.after.name}`] as const),
      ]);
      return changed('table', before, next, fates).map((relation) => ({ ...relation, lostValues: lostValuesOf(edit) }));
    }),
    ...droppedViews.flatMap((view) => {
      const next = createdViews.find(({ replaces }) => replaces === view)?.view;
      const lost = next ? columnsOf(view).filter((name) => !lower(columnsOf(next)).has(name.toLowerCase())) : [];
      return changed('view', view, next, new Map(lost.map((name) => [name, 'dropped or renamed'])));
    }),
  ];
  return [
    ...present.map((thing) => ({ name: nameOf(thing), columns: lower(columnsOf(thing)), lostColumns: new Map() })),
    ...edited.filter(({ loss }) => !loss),
    ...edited.filter(({ loss }) => loss),
  ];
}

/** The views of SQL files that an edit takes columns from. */
export function narrowedViews(kept: readonly Pair<SqlObject>[]): ChangedRelation[] {
  return kept
    .filter((pair) => isView(pair.after) && isEdited(pair))
    .map(({ before, after }) => {
      const { name } = statementOf(after);
      const lost = lostViewColumns(statementOf(before), statementOf(after), after.dialect);
      // The view's other columns are not known for sure, so a text that was edited may mean one of them.
      const lossOf = (column: string): Loss => ({
        text: `column ${displayName(name)}.${column}, which is dropped or renamed`,
        isReused: true,
      });
      return { name, columns: new Set(lost), lostColumns: new Map(lost.map((column) => [column, lossOf(column)])) };
    });
}

function lostValuesOf({ before: table, columns }: TableEdit): ChangedRelation['lostValues'] {
  return columns.kept
    .filter(({ before }) => before.enum?.stores === 'name')
    .flatMap(({ before, after }) =>
      enumRewrites(before, after).map(({ from, to }) => ({
        column: before.name.toLowerCase(),
        value: from,
        text: `the value '${from}' of ${displayName(table.name)}.${before.name}, which becomes '${to}'`,
      })),
    );
}
