import type { Dbms, SqlObject } from '../../model/schema.js';
import { identityOf, objectsIn, objectsOn, placeInDatabase, statementOf } from '../../model/sql-object.js';
import { fileDialects } from '../../sql/engine-text.js';
import type { Edits, Pair, Transition } from '../transition/transition.js';

/**
 * Pairs the objects of one engine by what they are in the database, so that renaming a file changes nothing there.
 * A kept pair may have different texts.
 */
export function objectEdits({ before, after }: Pair<readonly SqlObject[]>): Edits<SqlObject> {
  const [dropped, added] = [new Set(before), new Set(after)];
  const kept: Pair<SqlObject>[] = [];
  for (const identify of [identityOf, placeInDatabase]) {
    const olds = new Map([...dropped].map((object) => [identify(object), object]));
    for (const object of added) {
      const old = olds.get(identify(object));
      if (!old || !dropped.delete(old)) continue;
      kept.push({ before: old, after: object });
      added.delete(object);
    }
  }
  return { added: [...added], dropped: [...dropped], kept };
}

export function isEdited({ before, after }: Pair<SqlObject>): boolean {
  return before.sql !== after.sql;
}

/** The edits on each engine that has any objects. */
export function editsByEngine({ before, after }: Pick<Transition, 'before' | 'after'>): Edits<SqlObject>[] {
  return fileDialects
    .map((dialect) => ({ before: objectsIn(before.objects(), dialect), after: objectsIn(after.objects(), dialect) }))
    .filter((objects) => objects.before.length + objects.after.length > 0)
    .map(objectEdits);
}

/** A sequence holds its position, and an extension may have tables. A materialized view can be filled again. */
export function holdsData(object: SqlObject): boolean {
  return ['sequence', 'extension'].includes(statementOf(object).kind);
}

/** An engine's objects whose text was not there before. */
export function newlyWritten({ before, after }: Pick<Transition, 'before' | 'after'>, dbms: Dbms): SqlObject[] {
  const known = new Set(objectsOn(before.objects(), dbms).map(({ sql }) => sql));
  return objectsOn(after.objects(), dbms).filter(({ sql }) => !known.has(sql));
}
