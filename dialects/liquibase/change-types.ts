import { HopeDbError } from '../../src/errors.js';
import type { NothingLeft } from '../../src/model/exhaustive.js';
import { deleteActionOf, keysOf } from '../../src/model/parts.js';
import type { Column, ForeignKey, Index, ObjectName, Table } from '../../src/model/schema.js';
import type { SqlSyntax } from '../api/dialect.js';
import { type Element, element } from './element.js';

/** Liquibase reads a name with these as a list, path or expression, and on SQL Server quotes one with a space twice. */
const misread = /[,.()"'`[\]\s\p{Cc}]/u;

/**
 * Liquibase's own change types, with one engine's names and types. Each throws a `HopeDbError` for a name that
 * Liquibase would misread, and must do the same for an attribute that Liquibase cannot express.
 */
export class ChangeTypes {
  constructor(private readonly sql: SqlSyntax) {}

  /** The caller adds `indexes` and `foreignKeys`. `scripts` and `rowLevelSecurity` are SQL of their own. */
  createTable(table: Table, defaultKeyName?: string): Element {
    const { name, comment, columns, primaryKey, primaryKeyName: keyName, checks, collation, ...others } = table;
    const { indexes, foreignKeys, scripts, rowLevelSecurity, distribution, entity, secondary, ...rest } = others;
    rest satisfies NothingLeft;
    if (checks?.length || collation) throw new HopeDbError(`Liquibase cannot state all of table ${name.name}`);
    const primaryKeyName = keyName === undefined ? defaultKeyName : this.#name(keyName);
    const content = columns.map((column) =>
      this.#column(column, primaryKey.includes(column.name) ? { primaryKey: true, primaryKeyName } : {}),
    );
    return element('createTable', { ...this.#table(name), remarks: comment }, content);
  }

  dropTable(table: ObjectName): Element {
    return element('dropTable', this.#table(table));
  }

  renameTable(from: ObjectName, to: ObjectName): Element {
    const { schemaName, tableName } = this.#table(from);
    return element('renameTable', { schemaName, oldTableName: tableName, newTableName: this.#name(to.name) });
  }

  addColumn(table: ObjectName, column: Column): Element {
    return element('addColumn', this.#table(table), [this.#column(column)]);
  }

  dropColumn(table: ObjectName, column: string): Element {
    return element('dropColumn', { ...this.#table(table), columnName: this.#name(column) });
  }

  renameColumn(table: ObjectName, from: string, to: string): Element {
    const names = { oldColumnName: this.#name(from), newColumnName: this.#name(to) };
    return element('renameColumn', { ...this.#table(table), ...names });
  }

  modifyDataType(table: ObjectName, { name, type }: Column): Element {
    const attributes = { columnName: this.#name(name), newDataType: this.sql.type(type) };
    return element('modifyDataType', { ...this.#table(table), ...attributes });
  }

  alterColumn(
    tag: 'addNotNullConstraint' | 'dropNotNullConstraint' | 'addDefaultValue' | 'dropDefaultValue',
    table: ObjectName,
    column: Column,
  ): Element {
    return element(tag, {
      ...this.#table(table),
      columnName: this.#name(column.name),
      columnDataType: this.sql.type(column.type),
      defaultValueComputed: tag === 'addDefaultValue' ? this.sql.defaultValue(column) : undefined,
    });
  }

  addPrimaryKey({ name, primaryKey, primaryKeyName }: Table): Element {
    const constraintName = primaryKeyName && this.#name(primaryKeyName);
    return element('addPrimaryKey', { ...this.#table(name), columnNames: this.#list(primaryKey), constraintName });
  }

  dropPrimaryKey(table: ObjectName): Element {
    return element('dropPrimaryKey', this.#table(table));
  }

  createIndex(table: ObjectName, index: Index): Element {
    const { name, kind, columns, amongLive, keys, where, using, include, dbms, ...rest } = index;
    rest satisfies NothingLeft;
    if (!isOnColumns(index)) throw new HopeDbError(`Liquibase cannot state all of index ${name}`);
    if (amongLive) throw new HopeDbError(`Liquibase cannot leave deleted rows out of the key ${name}`);
    if (kind === 'uniqueKey') {
      const attributes = { constraintName: this.#name(name), columnNames: this.#list(columns) };
      return element('addUniqueConstraint', { ...this.#table(table), ...attributes });
    }
    const target = { ...this.#table(table), indexName: this.#name(name) };
    const content = keysOf(index).map(({ column = '', descending }) =>
      element('column', { name: this.#name(column), descending }),
    );
    return element('createIndex', { ...target, unique: kind === 'uniqueIndex' || undefined }, content);
  }

  dropIndex(table: ObjectName, { name, kind }: Index): Element {
    return kind === 'uniqueKey'
      ? element('dropUniqueConstraint', { ...this.#table(table), constraintName: this.#name(name) })
      : element('dropIndex', { ...this.#table(table), indexName: this.#name(name) });
  }

  addForeignKey(table: ObjectName, key: ForeignKey): Element {
    const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = key;
    rest satisfies NothingLeft;
    const { schemaName, tableName } = this.#table(target);
    return element('addForeignKeyConstraint', {
      ...this.#foreignKey(table, name),
      baseColumnNames: this.#list(columns),
      referencedTableSchemaName: schemaName,
      referencedTableName: tableName,
      referencedColumnNames: this.#list(targetColumns),
      onDelete: deleteActionOf(key),
      onUpdate,
      deferrable: deferred,
      initiallyDeferred: deferred,
    });
  }

  dropForeignKey(table: ObjectName, key: ForeignKey): Element {
    return element('dropForeignKeyConstraint', this.#foreignKey(table, key.name));
  }

  dropView(view: ObjectName): Element {
    const { schemaName, tableName } = this.#table(view);
    return element('dropView', { schemaName, viewName: tableName });
  }

  /** The caller writes a column with a `definition` as SQL. `enum`, `role` and `field` leave no mark on a table. */
  #column(column: Column, key: Element['attributes'] = {}): Element {
    const { name, type, generated, nullable, comment, ...others } = column;
    const { default: value, definition, enum: _, role, field, computed, onUpdateNow, collation, ...rest } = others;
    rest satisfies NothingLeft;
    if (computed || onUpdateNow || collation) throw new HopeDbError(`Liquibase cannot state all of column ${name}`);
    const attributes = {
      name: this.#name(name),
      type: this.sql.type(type),
      autoIncrement: autoIncrements({ generated }) || undefined,
      defaultValueComputed: value && this.sql.defaultValue(column),
      remarks: comment,
    };
    const constraints = { ...key, ...(!nullable && { nullable }) };
    const content = Object.keys(constraints).length > 0 ? [element('constraints', constraints)] : [];
    return element('column', attributes, content);
  }

  #foreignKey(table: ObjectName, name: string): Element['attributes'] {
    const { schemaName, tableName } = this.#table(table);
    return { constraintName: this.#name(name), baseTableSchemaName: schemaName, baseTableName: tableName };
  }

  #table(table: ObjectName): { readonly schemaName?: string; readonly tableName: string } {
    const { schema, name } = this.sql.foldName(table);
    return { schemaName: schema && this.#name(schema), tableName: this.#name(name) };
  }

  #list(names: readonly string[]): string {
    return names.map((name) => this.#name(name)).join(', ');
  }

  #name(name: string): string {
    if (misread.test(name)) throw new HopeDbError(`Liquibase would misread the name ${JSON.stringify(name)}`);
    return this.sql.fold(name);
  }
}

export function autoIncrements({ generated }: Pick<Column, 'generated'>): boolean {
  return generated?.strategy === 'identity' || generated?.strategy === 'sequence';
}

/** Whether an index is no more than whole columns, each with a direction. */
export function isOnColumns(index: Index): boolean {
  if (index.where !== undefined || index.using !== undefined || index.include !== undefined) return false;
  return keysOf(index).every(
    ({ column, expression, descending, ...options }) => column !== undefined && Object.keys(options).length === 0,
  );
}

/** Whether `createTable` can state the primary key, which it takes in the order of the columns. */
export function keyIsInColumnOrder({ columns, primaryKey }: Table): boolean {
  return columns.filter(({ name }) => primaryKey.includes(name)).every(({ name }, at) => name === primaryKey[at]);
}
