import type { ChangeSet } from '../../changelog/changelog.js';
import { applyChangeSet } from '../../changelog/replay.js';
import type { SchemaDraft } from '../../diff/apply/draft.js';
import type { Change } from '../../diff/change.js';
import { keyOf } from '../../model/lookup.js';
import { type RowRole, rowRoles, type WireChange } from '../../model/row-wires.js';
import type { ObjectName } from '../../model/schema.js';
import type { LedgerEntry } from './entry.js';

/** Applies a changeset to the draft, and tells which tables and views gained or lost TENANTABLE or DELETABLE. */
export function applyNotingWires(draft: SchemaDraft, changeSet: ChangeSet): WireChange[] {
  const names = [...new Map(changeSet.changes.flatMap(namesIn).map((name) => [keyOf(name), name])).values()];
  const rolesBefore = names.map((name) => rolesOf(draft, name));
  applyChangeSet(draft, changeSet);
  return names.flatMap((name, at) => {
    const before = rolesBefore[at];
    if (!before) return [];
    const after = rolesOf(draft, name) ?? [];
    const gained = after.filter((role) => !before.includes(role));
    const lost = before.filter((role) => !after.includes(role));
    return gained.length + lost.length > 0 ? [{ name, gained, lost }] : [];
  });
}

export function withWires<Entry extends LedgerEntry>(entry: Entry, wires: readonly WireChange[] | undefined): Entry {
  return wires?.length ? { ...entry, notes: { ...entry.notes, wires } } : entry;
}

function rolesOf(draft: SchemaDraft, name: ObjectName): RowRole[] | undefined {
  const columns = draft.table(name)?.columns ?? draft.view(name)?.query.columns;
  return columns && rowRoles.filter((role) => columns.some((column) => column.role === role));
}

/** The tables and views whose columns a change may alter. */
function namesIn(change: Change): ObjectName[] {
  switch (change.kind) {
    case 'createTable':
    case 'dropTable':
      return [change.table.name];
    case 'createView':
    case 'dropView':
      return [change.view.name];
    case 'renameTable':
    case 'moveColumn':
      return [change.from, change.to];
    case 'addColumn':
    case 'dropColumn':
    case 'modifyColumn':
      return [change.table];
    default:
      return [];
  }
}
