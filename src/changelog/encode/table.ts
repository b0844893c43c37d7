import type { ColumnAttributes, TableAttributes } from '../../diff/change.js';
import { formatType } from '../../model/column-type.js';
import type { Column, ForeignKey, HandWrittenSql, Index, ObjectName, Table } from '../../model/schema.js';
import { type Mapping, unlessEmpty } from '../data.js';
import { type NameKeys, nameKeys } from '../name-keys.js';

export function encodeName({ catalog, schema, name }: ObjectName, keys: NameKeys = nameKeys.table): Mapping {
  return { [keys.catalog]: catalog, [keys.schema]: schema, [keys.name]: name };
}

export function encodeTable(table: Table): Mapping {
  return {
    ...encodeName(table.name),
    ...encodeTableAttributes(table),
    columns: table.columns.map(encodeColumn),
    primaryKey: unlessEmpty(table.primaryKey),
    uniqueConstraints: unlessEmpty(table.indexes.filter(({ kind }) => kind === 'uniqueKey').map(encodeIndex)),
    indexes: unlessEmpty(table.indexes.filter(({ kind }) => kind !== 'uniqueKey').map(encodeIndex)),
    foreignKeys: unlessEmpty(table.foreignKeys.map(encodeForeignKey)),
    entries: unlessEmpty(table.scripts.map((script) => ({ version: script.version, ...encodeSql(script) }))),
  };
}

export function encodeTableAttributes({ entity, secondary, comment, rowLevelSecurity }: TableAttributes): Mapping {
  return { entity, secondary, remarks: comment, rowLevelSecurity };
}

export function encodeColumn(column: Column): Mapping {
  return { name: column.name, ...encodeColumnAttributes(column), nullable: column.nullable ? undefined : false };
}

export function encodeColumnAttributes(column: Partial<ColumnAttributes>): Mapping {
  const { type, generated, field } = column;
  return {
    type: type && formatType(type),
    nullable: column.nullable,
    defaultValue: column.default?.kind === 'literal' ? column.default.value : undefined,
    defaultValueComputed: column.default?.kind === 'now' ? 'now' : undefined,
    definition: column.definition,
    generated: generated?.strategy,
    generator: generated && 'name' in generated ? generated.name : undefined,
    remarks: column.comment,
    role: column.role,
    field: field && { name: field.name, number: field.number, type: field.type },
    enum: column.enum && {
      stores: column.enum.stores,
      values: column.enum.values.map(({ name, number, code }) => ({ name, number, code })),
    },
  };
}

export function encodeIndex({ name, kind, columns, amongLive }: Index): Mapping {
  if (kind === 'uniqueKey') return { constraintName: name, columnNames: columns, amongLive };
  return { indexName: name, columnNames: columns, unique: kind === 'uniqueIndex' || undefined, amongLive };
}

export function encodeForeignKey(key: ForeignKey): Mapping {
  return {
    constraintName: key.name,
    columnNames: key.columns,
    ...encodeName(key.target, nameKeys.referenced),
    referencedColumnNames: key.targetColumns,
    onDelete: key.cascade && 'CASCADE',
  };
}

export function encodeSql({ statements, dbms, negative, unsplit, comment }: HandWrittenSql): Mapping {
  return {
    comment,
    dbms: dbms.map((name) => (negative ? `!${name}` : name)).join(', ') || undefined,
    splitStatements: unsplit && false,
    sql: statements.length === 1 ? statements[0] : statements,
  };
}
