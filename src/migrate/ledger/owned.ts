import type { Change } from '../../diff/change.js';
import type { Owned } from '../../model/ownership.js';
import type { LedgerEntry } from './entry.js';

/** The tables, views and objects of SQL files that changes make and remove, in order. */
export function ownedBy(changes: readonly Change[]): Owned[] {
  return changes.flatMap((change): Owned[] => {
    switch (change.kind) {
      case 'createTable':
        return [{ name: change.table.name }];
      case 'dropTable':
        return [{ name: change.table.name, gone: true }];
      case 'renameTable':
        return [{ name: change.from, gone: true }, { name: change.to }];
      case 'createView':
        return [{ name: change.view.name }];
      case 'dropView':
        return [{ name: change.view.name, gone: true }];
      case 'createObject':
        return [{ object: change.object }];
      case 'dropObject':
        return [{ object: change.object, gone: true }];
      case 'replaceObject':
        return [{ object: change.from, gone: true }, { object: change.to }];
      default:
        return [];
    }
  });
}

export function withOwned(entry: LedgerEntry, changes: readonly Change[]): LedgerEntry {
  return { ...entry, notes: { ...entry.notes, owned: ownedBy(changes) } };
}
