import type { Changelog } from '../changelog/changelog.js';
import { segmentsOfChangeSet } from '../changelog/replay.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { type Description, describeSegments } from '../diff/describe/describe.js';
import type { Transition } from '../diff/transition/transition.js';
import { keyOf } from '../model/lookup.js';

/** What one changeset did to one table. */
export interface HistoryEntry {
  /** Empty when the file's name does not start with a timestamp. */
  readonly date: string;
  readonly changeSet: string;
  readonly author: string;
  readonly changes: readonly string[];
}

type Histories = Map<string, HistoryEntry[]>;

/** Oldest first, by the key of each table's latest name. */
export function historiesOf(changelog: Changelog): ReadonlyMap<string, readonly HistoryEntry[]> {
  const histories: Histories = new Map();
  const draft = new SchemaDraft();
  for (const file of changelog.files) {
    const date = /^(\d{4})(\d\d)(\d\d)/.exec(file.name)?.slice(1).join('-') ?? '';
    for (const changeSet of file.changeSets) {
      for (const segment of segmentsOfChangeSet(draft, changeSet)) {
        if (segment.kind === 'transition') followNames(histories, segment.transition);
        for (const description of describeSegments([segment])) {
          // A dropped table's name may be another's by now.
          if (!description.subject || description.action === 'drop') continue;
          const key = keyOf(description.subject);
          const entries = histories.get(key) ?? [];
          entries.push({ date, changeSet: changeSet.id, author: changeSet.author, changes: linesOf(description) });
          histories.set(key, entries);
        }
      }
    }
  }
  return histories;
}

/** A renamed table takes its history along, and a new one inherits none. Names may swap, so all are read first. */
function followNames(histories: Histories, { altered, created }: Transition): void {
  const moved = altered.map(({ before, after }) => ({ to: after.name, entries: histories.get(keyOf(before.name)) }));
  for (const { before } of altered) histories.delete(keyOf(before.name));
  for (const { table } of created) histories.delete(keyOf(table.name));
  for (const { to, entries } of moved) histories.set(keyOf(to), entries ?? []);
}

function linesOf(description: Description): string[] {
  const { action, text, details } = description;
  const onlyNamesTheTable = action === 'change' && !text.includes('→');
  return (onlyNamesTheTable ? details : [description, ...details]).map((remark) => `${remark.action} ${remark.text}`);
}
