import { type Change, isFill } from '../diff/change.js';
import { invert } from '../diff/invert.js';
import { HopeDbError } from '../errors.js';
import { keyOf, runsOn } from '../model/lookup.js';
import type { Column, Dbms, HandWrittenSql, ObjectName } from '../model/schema.js';
import type { ChangeSet } from './changelog.js';

/**
 * The changes that undo a changeset on one engine. Its `rollback` runs where its last hand-written SQL or fill stood, and so
 * sees the tables as that SQL left them. In a changeset that has none, it runs last.
 */
export function undoOf({ id, changes, rollback, place }: ChangeSet, dbms: Dbms): Change[] {
  const ranSql = (change: Change): boolean => {
    const sql = sqlOf(change);
    return sql !== undefined && runsOn(sql, dbms);
  };
  const lastSql = changes.findLastIndex(ranSql);
  if (lastSql >= 0 && !rollback) {
    throw new HopeDbError(`changeset ${id} has hand-written SQL and no rollback`, {
      place,
      hint: 'give it a "rollback" with the SQL that undoes it, or "rollback: []" if nothing needs undoing',
    });
  }
  const cut = Math.max(lastSql, changes.findLastIndex(isFill)) + 1;
  const [later, earlier] = [undone(changes.slice(cut)), undone(changes.slice(0, cut))];
  if (!rollback?.length || (lastSql < 0 && changes.some(sqlOf))) return [...later, ...earlier];
  const { loosened, tightening } = deferNotNull(later, changes.some(isFill));
  return [...loosened, ...rollback.map((sql): Change => ({ kind: 'sql', sql })), ...tightening, ...earlier];
}

function undone(changes: readonly Change[]): Change[] {
  return changes.flatMap((change) => (change.kind === 'sql' || isFill(change) ? [] : invert(change))).reverse();
}

const changesExistingColumns = new Set<Change['kind']>([
  'renameTable',
  'renameColumn',
  'moveColumn',
  'modifyColumn',
  'dropColumn',
  'dropTable',
]);

/** A dropped NOT NULL column is re-added empty, so it is nullable until the `rollback` SQL has filled it. */
function deferNotNull(changes: readonly Change[], followsFill: boolean): { loosened: Change[]; tightening: Change[] } {
  const tightening: Change[] = [];
  const loosen = (table: ObjectName, column: Column, key: readonly string[]): Column => {
    if (column.nullable || column.default || column.definition || key.includes(column.name)) return column;
    tightening.push({
      kind: 'modifyColumn',
      table,
      column: column.name,
      from: { nullable: true },
      to: { nullable: false },
    });
    return { ...column, nullable: true };
  };
  const newKeys = new Map(
    changes.flatMap((change) => (change.kind === 'modifyPrimaryKey' ? [[keyOf(change.table), change.to]] : [])),
  );
  // Only columns added from here on are made nullable: no later change renames, moves, modifies or drops them.
  // Undoing a fill ends by making the filled column nullable, which does not concern them.
  const settled = changes.findLastIndex(
    (change) =>
      changesExistingColumns.has(change.kind) &&
      !(followsFill && change.kind === 'modifyColumn' && !touchesRestored(change, changes)),
  );

  const loosened = changes.map((change, at): Change => {
    if (at < settled) return change;
    if (change.kind === 'addColumn') {
      return { ...change, column: loosen(change.table, change.column, newKeys.get(keyOf(change.table)) ?? []) };
    }
    if (change.kind !== 'createTable' || !change.table.secondary) return change;
    const { table } = change;
    return {
      ...change,
      table: { ...table, columns: table.columns.map((column) => loosen(table.name, column, table.primaryKey)) },
    };
  });
  return { loosened, tightening };
}

function touchesRestored({ column }: { readonly column: string }, changes: readonly Change[]): boolean {
  return changes.some(
    (change) =>
      (change.kind === 'addColumn' && change.column.name === column) ||
      (change.kind === 'createTable' && change.table.columns.some(({ name }) => name === column)),
  );
}

/** Whether a change discards what a `rollback` might bring back. */
export function drops({ kind }: Change): boolean {
  return kind === 'dropColumn' || kind === 'dropTable';
}

/** The hand-written SQL that a change runs. */
export function sqlOf(change: Change): HandWrittenSql | undefined {
  if (change.kind === 'sql') return change.sql;
  return change.kind === 'runScript' ? change.script : undefined;
}
