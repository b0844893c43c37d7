import type { Change, Patch } from '../../diff/change.js';
import { defined } from '../../model/exhaustive.js';
import { type ChangeName, changeNames } from '../encode/change.js';
import { nameKeys } from '../name-keys.js';
import type { YamlCursor, YamlFields } from '../yaml/cursor.js';
import { decodeBareSql, decodeSql } from './sql.js';
import {
  decodeColumn,
  decodeColumnAttributes,
  decodeForeignKey,
  decodeIndex,
  decodeName,
  decodeTable,
  decodeTableAttributes,
  decodeUniqueKey,
} from './table.js';
import { decodeView } from './view.js';

export function decodeChange(item: YamlCursor): Change {
  const [name, body] = item.variant('change', changeNames);
  if (name === 'sql' && body.kind !== 'mapping') return { kind: 'sql', sql: decodeBareSql(body) };
  return body.fields((fields) => decodeBody(name, fields));
}

function decodeBody(name: ChangeName, fields: YamlFields): Change {
  switch (name) {
    case 'sql':
      return decodeSqlChange(fields);
    case 'createTable':
    case 'dropTable':
      return { kind: name, table: decodeTable(fields) };
    case 'renameTable':
      return { kind: name, from: decodeName(fields, nameKeys.old), to: decodeName(fields, nameKeys.new) };
    case 'modifyTable':
      return { kind: name, table: decodeName(fields), ...decodePatch(fields, decodeTableAttributes) };
    case 'addColumn':
    case 'dropColumn':
      return { kind: name, table: decodeName(fields), column: fields.required('column').fields(decodeColumn) };
    case 'renameColumn':
      return defined({
        kind: name,
        table: decodeName(fields),
        from: fields.required('oldColumnName').name(),
        to: fields.required('newColumnName').name(),
        guessed: fields.flag('guessed'),
      });
    case 'modifyColumn':
      return decodeModifyColumn(fields);
    case 'moveColumn':
      return {
        kind: name,
        column: fields.required('columnName').name(),
        from: decodeName(fields, nameKeys.old),
        to: decodeName(fields, nameKeys.new),
      };
    case 'modifyPrimaryKey':
      return {
        kind: name,
        table: decodeName(fields),
        from: fields.required('from').names(),
        to: fields.required('to').names(),
      };
    case 'createIndex':
    case 'dropIndex':
      return { kind: name, table: decodeName(fields), index: decodeIndex(fields) };
    case 'addUniqueConstraint':
      return { kind: 'createIndex', table: decodeName(fields), index: decodeUniqueKey(fields) };
    case 'dropUniqueConstraint':
      return { kind: 'dropIndex', table: decodeName(fields), index: decodeUniqueKey(fields) };
    case 'addForeignKeyConstraint':
      return { kind: 'addForeignKey', table: decodeName(fields), foreignKey: decodeForeignKey(fields) };
    case 'dropForeignKeyConstraint':
      return { kind: 'dropForeignKey', table: decodeName(fields), foreignKey: decodeForeignKey(fields) };
    case 'createView':
    case 'dropView':
      return { kind: name, view: decodeView(fields) };
  }
}

function decodeSqlChange(fields: YamlFields): Change {
  const sql = decodeSql(fields);
  const entry = fields.optional('entry');
  if (!entry) return { kind: 'sql', sql };
  return entry.fields((of) => ({
    kind: 'runScript',
    table: decodeName(of),
    script: { version: of.required('version').integer(), ...sql },
  }));
}

function decodeModifyColumn(fields: YamlFields): Change {
  const patch = decodePatch(fields, decodeColumnAttributes);
  for (const key of ['type', 'nullable'] as const) {
    if (key in patch.from !== key in patch.to)
      throw fields.required('to').error(`"${key}" must be in both "from" and "to"`);
  }
  return { kind: 'modifyColumn', table: decodeName(fields), column: fields.required('columnName').name(), ...patch };
}

function decodePatch<Attributes>(
  fields: YamlFields,
  decode: (side: YamlFields) => Partial<Attributes>,
): Patch<Attributes> {
  return { from: fields.required('from').fields(decode), to: fields.required('to').fields(decode) };
}
