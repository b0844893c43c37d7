import type { Diagnostic, Place } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { Dbms, ObjectName, SqlObject, Table } from '../../model/schema.js';
import { fileNameOf, isAmong, isView, labelOf, mentionsOf, objectsOn, statementOf } from '../../model/sql-object.js';
import type { View } from '../../model/view.js';
import type { Transition } from '../transition/transition.js';
import { isEdited, objectEdits } from './edits.js';
import { namesInTable, uses } from './order.js';
import { type Relation, relationFinder, usesOf } from './uses.js';

/** What became of a name: "column BOOK.TITLE, which is renamed to NAME". */
interface Loss {
  readonly text: string;
  /** Something else has the name now, so a text that was edited may mean that. */
  readonly isReused: boolean;
}

/** A relation with its columns from before a transition and after it. */
interface ChangedRelation extends Relation {
  readonly loss?: Loss;
  readonly lostColumns: ReadonlyMap<string, Loss>;
}

const engines: readonly Dbms[] = ['postgresql', 'mysql', 'mariadb', 'sqlite'];

/**
 * An error for each SQL file that still names what a transition renames or drops. A text that was edited is faulted
 * only where there is no doubt, so an edit is always a way past a name that merely looks like the lost one.
 */
export function lostNames(
  transition: Transition,
  placeOf: (object: SqlObject, word: string) => Place | undefined,
): Diagnostic[] {
  const { before, after } = transition;
  if (before.objects().length + after.objects().length === 0) return [];
  const find = relationFinder(relationsOf(transition));
  const problems = new Map<string, Diagnostic>();
  const report = (message: string, hint: string, place?: Place): unknown =>
    problems.set(message, { severity: 'error', message, hint, place });

  for (const dbms of engines) {
    const objects = objectsOn(after.objects(), dbms);
    const { dropped, kept } = objectEdits({ before: objectsOn(before.objects(), dbms), after: objects });
    const unchanged = new Set(kept.flatMap((pair) => (isEdited(pair) ? [] : pair.after)));
    const gone = dropped.filter((old) => !isNameKept(old, objects) && !(isView(old) && exists(statementOf(old).name)));
    for (const object of objects) {
      const stillNames = (text: string, word: string): unknown =>
        report(
          `${labelOf(object)} in ${fileNameOf(object)} still names ${text}`,
          'edit the file in the same change, or remove it',
          placeOf(object, word),
        );
      for (const { relation, column, isCertain } of usesOf(object, objects, find)) {
        const loss = column === undefined ? relation.loss : relation.lostColumns.get(column);
        if (loss && (unchanged.has(object) || (isCertain && !loss.isReused)))
          stillNames(loss.text, column ?? relation.name.name);
      }
      for (const old of gone) {
        const isUsed = unchanged.has(object)
          ? uses(object, old)
          : isView(old) && isAmong(old, mentionsOf(object).names);
        if (isUsed) stillNames(`${labelOf(old)}, which is dropped`, statementOf(old).name.name);
      }
    }
    for (const old of gone) {
      const user = [...after.tables()].find((table) => isAmong(old, namesInTable(tableOn(table, dbms))));
      if (!user) continue;
      report(
        `table ${displayName(user.name)} still uses ${labelOf(old)}, which is dropped`,
        `put ${fileNameOf(old)} back, or change the table too`,
      );
    }
  }
  return [...problems.values()];

  function exists(name: ObjectName): boolean {
    const relation = find(name);
    return relation !== undefined && (relation.loss?.isReused ?? true);
  }
}

function isNameKept(old: SqlObject, objects: readonly SqlObject[]): boolean {
  const nameOf = (object: SqlObject): string => statementOf(object).name.name.toLowerCase();
  return objects.some((object) => nameOf(object) === nameOf(old) && !statementOf(object).on);
}

function columnsOf(thing: Table | View): string[] {
  return ('query' in thing ? thing.query : thing).columns.map(({ name }) => name);
}

/** Later ones take the place of earlier ones of the same name. */
function relationsOf({ after, altered, dropped, droppedViews, createdViews }: Transition): ChangedRelation[] {
  const lower = (names: readonly string[]): Set<string> => new Set(names.map((name) => name.toLowerCase()));
  const present = [...after.tables(), ...after.views()];
  const taken = lower([
    ...present.map(({ name }) => keyOf(name)),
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
    const successor = next ? [{ name: next.name, columns, lostColumns }] : [];
    if (next && keyOf(next.name).toLowerCase() === keyOf(old.name).toLowerCase()) return successor;
    const text = `${noun} ${displayName(old.name)}, which is ${next ? `renamed to ${displayName(next.name)}` : 'dropped'}`;
    const loss = { text, isReused: taken.has(keyOf(old.name).toLowerCase()) };
    return [...successor, { name: old.name, columns, loss, lostColumns: new Map() }];
  }

  const edited = [
    ...dropped.flatMap((table) => changed('table', table, undefined, new Map())),
    ...altered.flatMap(({ before, after: next, columns }) => {
      const renamed = columns.kept.filter((pair) => pair.before.name.toLowerCase() !== pair.after.name.toLowerCase());
      const fates = new Map([
        ...columns.dropped.map(({ name }) => [name, 'dropped'] as const),
        ...columns.movedOut.map(({ name }) => [name, 'moved to another table'] as const),
        ...renamed.map((pair) => [pair.before.name, `renamed to ${pair.after.name}`] as const),
      ]);
      return changed('table', before, next, fates);
    }),
    ...droppedViews.flatMap((view) => {
      const next = createdViews.find(({ replaces }) => replaces === view)?.view;
      const lost = next ? columnsOf(view).filter((name) => !lower(columnsOf(next)).has(name.toLowerCase())) : [];
      return changed('view', view, next, new Map(lost.map((name) => [name, 'dropped or renamed'])));
    }),
  ];
  return [
    ...present.map((thing) => ({ name: thing.name, columns: lower(columnsOf(thing)), lostColumns: new Map() })),
    ...edited.filter(({ loss }) => !loss),
    ...edited.filter(({ loss }) => loss),
  ];
}
