import type { TableEdit } from '../../diff/transition/transition.js';
import { displayName, linkToPrimary, sameName } from '../../model/lookup.js';
import { deleteActionOf } from '../../model/parts.js';
import type { ForeignKey } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding } from '../rules.js';

/** What the database starts to refuse, or to do unasked, in columns that the running code already writes. */
export function constraintHazards({ after, columns, checks, foreignKeys }: TableEdit): Finding[] {
  const table = after.name;
  const name = displayName(table);
  const oldNames = new Map(columns.kept.map((pair) => [pair.after.name, pair.before.name]));
  const predecessorOf = (key: ForeignKey): ForeignKey | undefined =>
    foreignKeys.dropped.find(
      (old) =>
        sameName(old.target, key.target) &&
        old.columns.join('\0') === key.columns.map((it) => oldNames.get(it)).join('\0'),
    );
  const refuses = (message: string, column?: string): Finding => finding('guard-added', message, { table, column });

  const ofChecks = checks.added
    .filter((check) => check.columns.some((column) => oldNames.has(column)))
    .map((check) => refuses(`${name} refuses rows that fail the check ${check.name}`, check.columns.at(-1)));

  const ofKeys = foreignKeys.added.flatMap((key) => {
    if (key === linkToPrimary(after)) return [];
    const [about, target, column] = [
      `${name} (${key.columns.join(', ')})`,
      displayName(key.target),
      key.columns.at(-1),
    ];
    const earlier = predecessorOf(key);
    const [was, action] = [earlier && deleteActionOf(earlier), deleteActionOf(key)];
    const acts = (effect: string): Finding =>
      finding('cascade-added', `deleting a row of ${target} now ${effect}`, { table, column });
    return [
      !earlier &&
        key.columns.every((it) => oldNames.has(it)) &&
        refuses(`${about} must lead to a row of ${target}`, column),
      action !== was && action === 'CASCADE' && acts(`deletes its rows in ${about}`),
      action !== was && action === 'SET NULL' && acts(`empties ${about}`),
      changesRows(was) &&
        !changesRows(action) &&
        refuses(`a row of ${target} can no longer be deleted while ${about} leads to it`, column),
      earlier?.deferred &&
        !key.deferred &&
        refuses(`${about} is checked at each statement, and no longer at the commit`, column),
    ].filter((each) => typeof each === 'object');
  });
  return [...ofChecks, ...ofKeys];
}

function changesRows(action: ReturnType<typeof deleteActionOf>): boolean {
  return action === 'CASCADE' || action === 'SET NULL';
}
