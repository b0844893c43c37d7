import type { SqlObject } from '../../model/schema.js';
import { fileNameOf, labelOf } from '../../model/sql-object.js';
import { editsByEngine, holdsData } from '../objects/edits.js';
import type { Transition } from '../transition/transition.js';

interface ObjectDescription {
  readonly action: 'add' | 'drop' | 'change';
  readonly text: string;
  readonly destructive?: true;
  readonly details: readonly [];
}

/** One line for each file. Those that are made again only because something else changes are left out. */
export function describeObjects(transition: Transition): ObjectDescription[] {
  if (transition.before.objects() === transition.after.objects()) return [];
  const about = (action: ObjectDescription['action'], object: SqlObject, was = object): ObjectDescription => {
    const [old, file] = [fileNameOf(was), fileNameOf(object)];
    return { action, text: `${labelOf(object)} (${old === file ? file : `${old} → ${file}`})`, details: [] };
  };
  const all = editsByEngine(transition).flatMap(({ added, dropped, kept }) => [
    ...added.map((object) => about('add', object)),
    ...kept
      .filter(({ before, after }) => before.sql !== after.sql || fileNameOf(before) !== fileNameOf(after))
      .map(({ before, after }) => about('change', after, before)),
    ...dropped.map((object) => ({
      ...about('drop', object),
      ...(holdsData(object) && { destructive: true as const }),
    })),
  ]);
  // MySQL and MariaDB share files.
  return [...new Map(all.map((description) => [description.action + description.text, description])).values()];
}
