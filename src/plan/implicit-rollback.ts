import type { ChangeSet } from '../changelog/changelog.js';
import { sqlOf } from '../changelog/undo.js';
import { keyOf, runsOn } from '../model/lookup.js';
import type { Dbms } from '../model/schema.js';

/**
 * For changesets that are rolled back together. A `liquibase` entry needs no undoing if the rollback drops its table,
 * so a changeset with no other hand-written SQL gets an empty `rollback` where it has none.
 */
export function withImplicitRollbacks(changeSets: readonly ChangeSet[], dbms: Dbms): ChangeSet[] {
  const created = new Set<string>();
  return changeSets.map((changeSet) => {
    let needsUndoing = false;
    for (const change of changeSet.changes) {
      if (change.kind === 'createTable') created.add(keyOf(change.table.name));
      if (change.kind === 'dropTable') created.delete(keyOf(change.table.name));
      if (change.kind === 'renameTable' && created.delete(keyOf(change.from))) created.add(keyOf(change.to));
      const goesWithTable = change.kind === 'runScript' && created.has(keyOf(change.table));
      const sql = sqlOf(change);
      needsUndoing ||= !goesWithTable && sql !== undefined && runsOn(sql, dbms);
    }
    return needsUndoing ? changeSet : { ...changeSet, rollback: changeSet.rollback ?? [] };
  });
}
