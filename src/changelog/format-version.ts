import type { Change, TableAttributes } from '../diff/change.js';
import { usesDbOptions } from '../model/column.js';
import type { ForeignKey, Index, Table } from '../model/schema.js';
import type { Query } from '../model/view.js';

/** The newest file format that this version reads. */
export const newestFormat = 2;

/** The oldest format that can hold the changes, so that an earlier release reads every file that it could. */
export function formatFor(changes: readonly Change[]): number {
  return changes.some(needsFormat2) ? 2 : 1;
}

/** Format 2 adds what the `hope.db` options and SQL files declare, fills and distribution. */
function needsFormat2(change: Change): boolean {
  switch (change.kind) {
    case 'createTable':
    case 'dropTable':
      return isNewTable(change.table);
    case 'modifyTable':
      return [change.from, change.to].some(hasNewAttributes);
    case 'addColumn':
    case 'dropColumn':
      return usesDbOptions(change.column);
    case 'modifyColumn':
      return [change.from, change.to].some(usesDbOptions);
    case 'createIndex':
    case 'dropIndex':
      return isNewIndex(change.index);
    case 'addForeignKey':
    case 'dropForeignKey':
      return isNewForeignKey(change.foreignKey);
    case 'createView':
    case 'dropView':
      return hasNewTypes(change.view.query);
    case 'addCheck':
    case 'dropCheck':
    case 'createObject':
    case 'dropObject':
    case 'replaceObject':
    case 'adopt':
    case 'disown':
    case 'reviseScript':
    case 'fillColumn':
      return true;
    case 'renameTable':
    case 'renameColumn':
    case 'moveColumn':
    case 'modifyPrimaryKey':
    case 'sql':
    case 'runScript':
    case 'forgetScript':
      return false;
  }
}

function isNewTable(table: Table): boolean {
  const { columns, indexes, foreignKeys, checks = [] } = table;
  return (
    hasNewAttributes(table) ||
    columns.some(usesDbOptions) ||
    indexes.some(isNewIndex) ||
    foreignKeys.some(isNewForeignKey) ||
    checks.length > 0 ||
    table.scripts.some(({ adopted }) => adopted)
  );
}

function hasNewTypes({ from, joins, columns }: Query): boolean {
  const typed = columns.flatMap((column) => [column, ...(column.value.kind === 'aggregate' ? column.value.of : [])]);
  const sources = [from, ...joins.map(({ source }) => source)];
  return (
    typed.some(({ type }) => usesDbOptions({ type })) ||
    sources.some((source) => source.kind === 'query' && hasNewTypes(source.query))
  );
}

function hasNewAttributes({ primaryKeyName, collation, distribution }: Partial<TableAttributes>): boolean {
  return (primaryKeyName ?? collation ?? distribution) !== undefined;
}

function isNewIndex({ keys, dbms }: Index): boolean {
  return (keys ?? dbms) !== undefined;
}

function isNewForeignKey({ onDelete, onUpdate, deferred, dbms }: ForeignKey): boolean {
  return (onDelete ?? onUpdate ?? deferred ?? dbms) !== undefined;
}
