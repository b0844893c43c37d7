import type { Change } from '../../diff/change.js';
import { recordedFills } from '../../diff/fills/recorded.js';
import type { ColumnMatch } from '../../diff/match/columns.js';
import type { RenameHints } from '../../diff/match/hints.js';
import { Pairing } from '../../diff/match/pairing.js';
import type { Pair } from '../../diff/transition/transition.js';
import { HopeDbError } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName, Schema } from '../../model/schema.js';
import type { NewestFile } from './newest.js';
import type { Choices } from './options.js';

/** The changes that a flag may have decided. */
const chosenKinds: readonly Change['kind'][] = ['renameTable', 'renameColumn', 'dropTable', 'dropColumn', 'fillColumn'];

/**
 * The flags that would write the file again, in the names that the protos have now. `wanted` is their Schema, and
 * `since` pairs what the file left with it.
 */
export function choicesIn(
  file: NewestFile,
  { before, after }: Pair<Schema>,
  wanted: Schema,
  since: RenameHints,
): Required<Choices> {
  const changes = file.changeSets.flatMap((changeSet) => changeSet.changes);
  if (!changes.some(({ kind }) => chosenKinds.includes(kind))) return { renames: [], noRenames: [], fills: [] };
  const now = namesNow(after, wanted, since);

  // The differ's own pairs need no flag, and a guess should stay marked as one.
  const unaided = new Pairing(before, wanted, {});
  const renames = changes.flatMap((change): string[] => {
    if (change.kind === 'renameTable') return [`${displayName(change.from)}=${displayName(now.table(change.to))}`];
    if (change.kind !== 'renameColumn') return [];
    const [table, to] = [now.table(change.table), now.column(change.table, change.to)];
    const isGuessedAgain = unaided.matches.some(
      (match) => match.guessed && match.before.column.name === change.from && match.after.column.name === to,
    );
    return change.guessed && isGuessedAgain ? [] : [`${displayName(table)}.${change.from}=${to}`];
  });
  return {
    renames: renames.filter((text) => accepts(before, wanted, { renames: [text] })),
    noRenames: changes
      .flatMap(droppedBy)
      .filter((text) => [after, wanted].every((schema) => accepts(before, schema, { noRenames: [text] }))),
    fills: recordedFills(changes).map((fill) => fill.replace(/^[^=]+/, now.title)),
  };
}

/** Whether each hint matches something between two Schemas. */
export function accepts(before: Schema, after: Schema, hints: RenameHints): boolean {
  try {
    new Pairing(before, after, hints);
    return true;
  } catch (error) {
    if (error instanceof HopeDbError) return false;
    throw error;
  }
}

/** Those of `earlier` that are about something else than any of `given`. */
export function notOverridden(earlier: readonly string[], given: readonly string[]): string[] {
  const subjectOf = (text: string): string | undefined => text.split('=')[0]?.trim().toLowerCase();
  const taken = new Set(given.map(subjectOf));
  return earlier.filter((text) => !taken.has(subjectOf(text)));
}

function droppedBy(change: Change): string[] {
  if (change.kind === 'dropTable') return [displayName(change.table.name)];
  return change.kind === 'dropColumn' ? [`${displayName(change.table)}.${change.column.name}`] : [];
}

function namesNow(schema: Schema, wanted: Schema, hints: RenameHints) {
  const pairing = new Pairing(schema, wanted, hints);
  const tables = new Map(schema.tables.map((table) => [keyOf(table.name), table]));
  const titleOf = ({ table, column }: ColumnMatch['before']): string => `${displayName(table.name)}.${column.name}`;
  return {
    /** From one `TABLE.COLUMN` to another. */
    title(title: string): string {
      const match = pairing.matches.find(({ before }) => titleOf(before) === title);
      return match ? titleOf(match.after) : title;
    },
    table(name: ObjectName): ObjectName {
      const table = tables.get(keyOf(name));
      return (table && pairing.successorOf(table)?.name) ?? name;
    },
    column(owner: ObjectName, name: string): string {
      const table = tables.get(keyOf(owner));
      const match = table && pairing.matchesFrom(table).find(({ before }) => before.column.name === name);
      return match?.after.column.name ?? name;
    },
  };
}
