import type { YamlCursor } from '../yaml/cursor.js';
import { valueAt, type YamlNode } from '../yaml/node.js';

/** Liquibase's changes to tables that hope-db has no word for. */
const schemaChanges = new Set([
  ...['addAutoIncrement', 'addDefaultValue', 'addLookupTable', 'addNotNullConstraint', 'addPrimaryKey'],
  ...['dropAllForeignKeyConstraints', 'dropDefaultValue', 'dropNotNullConstraint', 'dropPrimaryKey'],
  ...['mergeColumns', 'modifyDataType', 'renameView', 'setColumnRemarks', 'setTableRemarks'],
]);

const sqlChanges = new Set([
  ...['insert', 'update', 'delete', 'loadData', 'loadUpdateData', 'sqlFile'],
  ...['createProcedure', 'dropProcedure', 'createSequence', 'alterSequence', 'renameSequence', 'dropSequence'],
]);

/** For the changes that both have, the keys that only Liquibase's takes. */
const liquibaseKeys = new Map([
  ['addColumn', ['columns']],
  ['dropColumn', ['columnName', 'columns']],
  ['renameColumn', ['columnDataType']],
  ['dropTable', ['cascadeConstraints']],
  ['createIndex', ['columns']],
  ['addForeignKeyConstraint', ['baseTableName']],
  ['dropForeignKeyConstraint', ['baseTableName']],
  ['createView', ['selectQuery']],
]);

/** A change that is written for Liquibase would get a hint about one key, which leads only to the next error. */
export function refuseLiquibaseChange({ file, node }: YamlCursor): void {
  const [key, body] = node.kind === 'mapping' ? node.items : [];
  if (key?.kind !== 'scalar') return;
  const kind = key.text;
  const [firstColumn] = kind === 'createTable' ? itemsOf(valueAt(body, 'columns')) : [];
  const isSchemaChange =
    schemaChanges.has(kind) ||
    valueAt(firstColumn, 'column') ||
    liquibaseKeys.get(kind)?.some((name) => valueAt(body, name));
  if (!isSchemaChange && !sqlChanges.has(kind)) return;
  const hint = isSchemaChange
    ? 'remove it, edit the proto, and run "hope-db diff --write NAME"'
    : 'write its SQL in a "sql" change';
  throw file.error(key.offset, `this is Liquibase's "${kind}", which hope-db does not read`, hint, kind.length);
}

function itemsOf(node: YamlNode | undefined): readonly YamlNode[] {
  return node?.kind === 'list' ? node.items : [];
}
