import type { Diagnostic, Place } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { Dbms, ObjectName, SqlObject } from '../../model/schema.js';
import { fileNameOf, isAmong, isView, labelOf, mentionsOf, objectsOn, statementOf } from '../../model/sql-object.js';
import type { Transition } from '../transition/transition.js';
import { narrowedViews, relationsOf } from './changed-relations.js';
import { isEdited, objectEdits } from './edits.js';
import { namesInTable, uses } from './order.js';
import { relationFinder, usesOf } from './uses.js';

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
  const problems = new Map<string, Diagnostic>();
  const report = (message: string, hint: string, place?: Place): unknown =>
    problems.set(message, { severity: 'error', message, hint, place });

  for (const dbms of engines) {
    const objects = objectsOn(after.objects(), dbms);
    if (objects.length + objectsOn(before.objects(), dbms).length === 0) continue;
    const { dropped, kept } = objectEdits({ before: objectsOn(before.objects(), dbms), after: objects });
    const find = relationFinder([...narrowedViews(kept), ...relationsOf(transition, dbms)]);
    const exists = (name: ObjectName): boolean => {
      const relation = find(name);
      return relation !== undefined && (relation.loss?.isReused ?? true);
    };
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
        for (const lost of unchanged.has(object) ? (relation.lostValues ?? []) : []) {
          if (lost.column === column && object.sql.includes(`'${lost.value.replaceAll("'", "''")}'`))
            stillNames(lost.text, lost.value);
        }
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
}

function isNameKept(old: SqlObject, objects: readonly SqlObject[]): boolean {
  const nameOf = (object: SqlObject): string => statementOf(object).name.name.toLowerCase();
  return objects.some((object) => nameOf(object) === nameOf(old) && !statementOf(object).on);
}
