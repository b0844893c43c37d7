import { displayName, sameName } from '../../model/lookup.js';
import { type Change, isFill } from '../change.js';

/** The fills among changes as `TABLE.COLUMN=SQL`, by the names that their columns have after the last change. */
export function recordedFills(changes: readonly Change[]): string[] {
  return changes.flatMap((fill, at) => {
    if (!isFill(fill)) return [];
    let { table, column } = fill;
    for (const change of changes.slice(at)) {
      if (change.kind === 'renameTable' && sameName(change.from, table)) table = change.to;
      if (change.kind === 'moveColumn' && sameName(change.from, table) && change.column === column) table = change.to;
      if (change.kind === 'renameColumn' && sameName(change.table, table) && change.from === column) column = change.to;
    }
    return `${displayName(table)}.${column}=${fill.sql}`;
  });
}
