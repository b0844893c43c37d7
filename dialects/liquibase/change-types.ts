import { HopeDbError } from '../../src/errors.js';
import type { Column, ForeignKey, Index, ObjectName, Table } from '../../src/model/schema.js';
import type { SqlSyntax } from '../api/dialect.js';
import { type Element, element } from './element.js';

/** Liquibase reads these as lists, qualifiers, expressions or quotes, and on SQL Server quotes a space twice. */
const misread = /[,.()"'`[\]\s\p{Cc}]/u;

/** Liquibase's own change types, spelled for one engine. Each throws for a name that Liquibase would misread. */
export class Changes {
  readonly #sql: SqlSyntax;

  constructor(sql: SqlSyntax) {
    this.#sql = sql;
  }

  /** Leaves out what a `column_definition` says, as does `addColumn`. */
  createTable(table: Table, primaryKeyName?: string): Element {
    const columns = table.columns.map((column) =>
      this.#column(column, table.primaryKey.includes(column.name) ? { primaryKey: true, primaryKeyName } : {}),
    );
    return element('createTable', { ...this.#table(table.name), remarks: table.comment }, columns);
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
    const attributes = { columnName: this.#name(name), newDataType: this.#sql.type(type) };
    return element('modifyDataType', { ...this.#table(table), ...attributes });
  }

  restrict(
    tag: 'addNotNullConstraint' | 'dropNotNullConstraint' | 'addDefaultValue' | 'dropDefaultValue',
    table: ObjectName,
    column: Column,
  ): Element {
    return element(tag, {
      ...this.#table(table),
      columnName: this.#name(column.name),
      columnDataType: this.#sql.type(column.type),
      defaultValueComputed: tag === 'addDefaultValue' ? this.#sql.defaultValue(column) : undefined,
    });
  }

  addPrimaryKey({ name, primaryKey }: Table): Element {
    return element('addPrimaryKey', { ...this.#table(name), columnNames: this.#list(primaryKey) });
  }

  dropPrimaryKey(table: ObjectName): Element {
    return element('dropPrimaryKey', this.#table(table));
  }

  createIndex(table: ObjectName, { name, kind, columns }: Index): Element {
    if (kind === 'uniqueKey') {
      const attributes = { constraintName: this.#name(name), columnNames: this.#list(columns) };
      return element('addUniqueConstraint', { ...this.#table(table), ...attributes });
    }
    return element(
      'createIndex',
      { ...this.#table(table), indexName: this.#name(name), unique: kind === 'uniqueIndex' || undefined },
      columns.map((column) => element('column', { name: this.#name(column) })),
    );
  }

  dropIndex(table: ObjectName, { name, kind }: Index): Element {
    return kind === 'uniqueKey'
      ? element('dropUniqueConstraint', { ...this.#table(table), constraintName: this.#name(name) })
      : element('dropIndex', { ...this.#table(table), indexName: this.#name(name) });
  }

  addForeignKey(table: ObjectName, key: ForeignKey): Element {
    const target = this.#table(key.target);
    return element('addForeignKeyConstraint', {
      ...this.#foreignKey(table, key),
      baseColumnNames: this.#list(key.columns),
      referencedTableSchemaName: target.schemaName,
      referencedTableName: target.tableName,
      referencedColumnNames: this.#list(key.targetColumns),
      onDelete: key.cascade && 'CASCADE',
    });
  }

  dropForeignKey(table: ObjectName, key: ForeignKey): Element {
    return element('dropForeignKeyConstraint', this.#foreignKey(table, key));
  }

  dropView(view: ObjectName): Element {
    const { schemaName, tableName } = this.#table(view);
    return element('dropView', { schemaName, viewName: tableName });
  }

  #column(column: Column, key: Element['attributes'] = {}): Element {
    const { name, type, generated, nullable, comment } = column;
    const attributes = {
      name: this.#name(name),
      type: this.#sql.type(type),
      autoIncrement: generated?.strategy === 'identity' || generated?.strategy === 'sequence' || undefined,
      defaultValueComputed: this.#sql.defaultValue(column),
      remarks: comment,
    };
    const constraints = { ...key, ...(!nullable && { nullable }) };
    return element(
      'column',
      attributes,
      Object.keys(constraints).length > 0 ? [element('constraints', constraints)] : [],
    );
  }

  #foreignKey(table: ObjectName, key: ForeignKey): Element['attributes'] {
    const { schemaName, tableName } = this.#table(table);
    return { constraintName: this.#name(key.name), baseTableSchemaName: schemaName, baseTableName: tableName };
  }

  #table(table: ObjectName): { readonly schemaName?: string; readonly tableName: string } {
    const { schema, name } = this.#sql.foldName(table);
    return { schemaName: schema && this.#name(schema), tableName: this.#name(name) };
  }

  #list(names: readonly string[]): string {
    return names.map((name) => this.#name(name)).join(', ');
  }

  #name(name: string): string {
    if (misread.test(name)) throw new HopeDbError(`Liquibase would misread the name ${JSON.stringify(name)}`);
    return this.#sql.fold(name);
  }
}

/** Whether `createTable` can state the primary key, which it takes in the order of the columns. */
export function keyIsInColumnOrder({ columns, primaryKey }: Table): boolean {
  return columns.filter(({ name }) => primaryKey.includes(name)).every(({ name }, at) => name === primaryKey[at]);
}
