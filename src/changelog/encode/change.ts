import type { Change } from '../../diff/change.js';
import { nameKeys } from '../name-keys.js';
import type { YamlMapping } from '../yaml/data.js';
import {
  encodeColumn,
  encodeColumnAttributes,
  encodeForeignKey,
  encodeIndex,
  encodeName,
  encodeSql,
  encodeTable,
  encodeTableAttributes,
  encodeUniqueKey,
} from './table.js';
import { encodeView } from './view.js';

export const changeNames = [
  'sql',
  'createTable',
  'dropTable',
  'renameTable',
  'modifyTable',
  'addColumn',
  'dropColumn',
  'renameColumn',
  'modifyColumn',
  'moveColumn',
  'modifyPrimaryKey',
  'createIndex',
  'dropIndex',
  'addUniqueConstraint',
  'dropUniqueConstraint',
  'addForeignKeyConstraint',
  'dropForeignKeyConstraint',
  'createView',
  'dropView',
] as const;
export type ChangeName = (typeof changeNames)[number];

/** Checksums are taken of this, so what it gives for a change that has ever been written must stay as it is. */
export function encodeChange(change: Change): YamlMapping {
  const [name, body] = nameAndBody(change);
  return { [name]: body };
}

function nameAndBody(change: Change): [ChangeName, YamlMapping] {
  switch (change.kind) {
    case 'createTable':
    case 'dropTable':
      return [change.kind, encodeTable(change.table)];
    case 'renameTable':
      return [change.kind, { ...encodeName(change.from, nameKeys.old), ...encodeName(change.to, nameKeys.new) }];
    case 'modifyTable': {
      const [from, to] = [change.from, change.to].map(encodeTableAttributes);
      return [change.kind, { ...encodeName(change.table), from, to }];
    }
    case 'addColumn':
    case 'dropColumn':
      return [change.kind, { ...encodeName(change.table), column: encodeColumn(change.column) }];
    case 'renameColumn': {
      const { table, from, to, guessed } = change;
      return [change.kind, { ...encodeName(table), oldColumnName: from, newColumnName: to, guessed }];
    }
    case 'modifyColumn': {
      const [from, to] = [change.from, change.to].map(encodeColumnAttributes);
      return [change.kind, { ...encodeName(change.table), columnName: change.column, from, to }];
    }
    case 'moveColumn': {
      const { column, from, to } = change;
      return [change.kind, { columnName: column, ...encodeName(from, nameKeys.old), ...encodeName(to, nameKeys.new) }];
    }
    case 'modifyPrimaryKey':
      return [change.kind, { ...encodeName(change.table), from: change.from, to: change.to }];
    case 'createIndex':
    case 'dropIndex': {
      const { kind, table, index } = change;
      if (index.kind !== 'uniqueKey') return [kind, { ...encodeName(table), ...encodeIndex(index) }];
      const name = kind === 'createIndex' ? 'addUniqueConstraint' : 'dropUniqueConstraint';
      return [name, { ...encodeName(table), ...encodeUniqueKey(index) }];
    }
    case 'addForeignKey':
    case 'dropForeignKey':
      return [`${change.kind}Constraint`, { ...encodeName(change.table), ...encodeForeignKey(change.foreignKey) }];
    case 'createView':
    case 'dropView':
      return [change.kind, encodeView(change.view)];
    case 'sql':
      return ['sql', encodeSql(change.sql)];
    case 'runScript': {
      const entry = { ...encodeName(change.table), version: change.script.version };
      return ['sql', { entry, ...encodeSql(change.script) }];
    }
    case 'forgetScript':
      throw new Error('only a rollback forgets a script, and a rollback is not written to the changelog');
  }
}
