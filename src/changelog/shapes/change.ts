import type { Adoption, Change, MadeChange, Patch } from '../../diff/change.js';
import { dbmsNames } from '../../model/schema.js';
import type { YamlCursor, YamlFields } from '../yaml/cursor.js';
import type { YamlMapping } from '../yaml/data.js';
import { refuseLiquibaseChange } from './liquibase.js';
import { sqlObject } from './object.js';
import * as parts from './parts.js';
import {
  custom,
  encode,
  flag,
  list,
  mapping,
  name,
  names,
  oneOf,
  optional,
  qualifiedName,
  required,
  type Shape,
  type Shapes,
  shapeOf,
  text,
} from './shape.js';
import { decodeBareSql, decodeSql, encodeSql } from './sql.js';
import * as shapes from './table.js';
import { view } from './view.js';

const table = shapes.tableName;
const { index, uniqueKey, foreignKey, check } = parts;
const oldTable = qualifiedName('oldCatalogName', 'oldSchemaName', 'oldTableName');
const newTable = qualifiedName('newCatalogName', 'newSchemaName', 'newTableName');
const column = required('column', mapping(shapes.column));
const columnName = required('columnName', name);
const columnPatch = patchOf(shapes.columnAttributes);

/** By the key that starts the change in a file. */
const changes = {
  sql: custom(decodeSqlChange, encodeSqlChange) as Shape<Change>,
  createTable: changeOf('createTable', { table: shapes.table }),
  dropTable: changeOf('dropTable', { table: shapes.table }),
  renameTable: changeOf('renameTable', { from: oldTable, to: newTable }),
  modifyTable: changeOf('modifyTable', { table, ...patchOf(shapes.tableAttributes) }),
  addColumn: changeOf('addColumn', { table, column }),
  dropColumn: changeOf('dropColumn', { table, column }),
  renameColumn: changeOf('renameColumn', {
    table,
    from: required('oldColumnName', name),
    to: required('newColumnName', name),
    guessed: flag('guessed'),
  }),
  modifyColumn: {
    ...changeOf('modifyColumn', { table, column: columnName, ...columnPatch }),
    read: decodeModifyColumn,
  },
  fillColumn: changeOf('fillColumn', { table, column: columnName, sql: required('sql', text) }),
  moveColumn: changeOf('moveColumn', { column: columnName, from: oldTable, to: newTable }),
  modifyPrimaryKey: changeOf('modifyPrimaryKey', { table, from: required('from', names), to: required('to', names) }),
  createIndex: changeOf('createIndex', { table, index }),
  dropIndex: changeOf('dropIndex', { table, index }),
  addUniqueConstraint: changeOf('createIndex', { table, index: uniqueKey }),
  dropUniqueConstraint: changeOf('dropIndex', { table, index: uniqueKey }),
  addForeignKeyConstraint: changeOf('addForeignKey', { table, foreignKey }),
  dropForeignKeyConstraint: changeOf('dropForeignKey', { table, foreignKey }),
  addCheckConstraint: changeOf('addCheck', { table, check }),
  dropCheckConstraint: changeOf('dropCheck', { table, check }),
  createView: changeOf('createView', { view }),
  dropView: changeOf('dropView', { view }),
  createObject: changeOf('createObject', { object: sqlObject }),
  dropObject: changeOf('dropObject', { object: sqlObject }),
  replaceObject: changeOf('replaceObject', {
    from: required('from', mapping(sqlObject)),
    to: required('to', mapping(sqlObject)),
  }),
  adopt: changeOf('adopt', {
    dbms: list('dbms', oneOf(dbmsNames)),
    unsure: flag('unsure'),
    definitions: flag('definitions'),
    changes: list('changes', { read: decodeMadeChange, write: encodeChange }),
  }),
  reviseEntry: changeOf('reviseScript', {
    table,
    from: optional('from', mapping(shapes.script)),
    to: optional('to', mapping(shapes.script)),
  }),
};

type ChangeKey = keyof typeof changes;
const changeKeys = Object.keys(changes) as ChangeKey[];

export function decodeChange(item: YamlCursor): Change {
  refuseLiquibaseChange(item);
  const [key, body] = item.variant('change', changeKeys);
  if (key === 'sql' && body.kind !== 'mapping') return { kind: 'sql', sql: decodeBareSql(body) };
  return body.fields(changes[key].read);
}

const madeKinds = /^(modifyTable|modifyColumn|createObject|(create|drop)Index|(add|drop)(ForeignKey|Check))$/;

function decodeMadeChange(item: YamlCursor): MadeChange {
  const change = decodeChange(item);
  if (madeKinds.test(change.kind)) return change as MadeChange;
  throw item.error('"adopt" takes only changes to columns, table attributes, parts and SQL files');
}

/** Checksums are taken of this, so what it gives for a change that has ever been written must stay as it is. */
export function encodeChange(change: Change): YamlMapping {
  const key = keyFor(change);
  return { [key]: encode(changes[key], change) };
}

function keyFor(change: Change): ChangeKey {
  switch (change.kind) {
    case 'createIndex':
      return change.index.kind === 'uniqueKey' ? 'addUniqueConstraint' : change.kind;
    case 'dropIndex':
      return change.index.kind === 'uniqueKey' ? 'dropUniqueConstraint' : change.kind;
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'addCheck':
    case 'dropCheck':
      return `${change.kind}Constraint`;
    case 'runScript':
      return 'sql';
    case 'reviseScript':
      return 'reviseEntry';
    case 'forgetScript':
    case 'disown':
      throw new Error(`only a rollback has ${change.kind}, and a rollback is not written to the changelog`);
    default:
      return change.kind;
  }
}

type ChangeOf<Kind> = Kind extends 'adopt' ? Adoption : Extract<Change, { readonly kind: Kind }>;

/** `keyFor` sees to it that the shape is given only changes of its own kind to write. */
function changeOf<Kind extends Change['kind']>(kind: Kind, body: Shapes<Omit<ChangeOf<Kind>, 'kind'>>): Shape<Change> {
  const { read, write } = shapeOf<object>(body);
  return { read: (fields) => ({ kind, ...read(fields) }) as Change, write };
}

function patchOf<Attributes>(side: Shape<Partial<Attributes>>): Shapes<Patch<Attributes>> {
  return { from: required('from', mapping(side)), to: required('to', mapping(side)) };
}

function decodeModifyColumn(fields: YamlFields): ChangeOf<'modifyColumn'> {
  const [from, to] = [columnPatch.from.read(fields), columnPatch.to.read(fields)];
  for (const key of ['type', 'nullable'] as const) {
    if (key in from !== key in to) throw fields.required('to').error(`"${key}" must be in both "from" and "to"`);
  }
  return { kind: 'modifyColumn', table: table.read(fields), column: columnName.read(fields), from, to };
}

function decodeSqlChange(fields: YamlFields): ChangeOf<'sql' | 'runScript'> {
  const sql = decodeSql(fields);
  const entry = fields.optional('entry');
  if (!entry) return { kind: 'sql', sql };
  return entry.fields((of) => ({
    kind: 'runScript',
    table: table.read(of),
    script: { version: of.required('version').integer(), ...sql },
  }));
}

function encodeSqlChange(change: ChangeOf<'sql' | 'runScript'>): YamlMapping {
  if (change.kind === 'sql') return encodeSql(change.sql);
  return { entry: { ...encode(table, change.table), version: change.script.version }, ...encodeSql(change.script) };
}
