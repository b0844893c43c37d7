import type { ColumnAttributes, TableAttributes } from '../../diff/change.js';
import { formatType } from '../../model/column-type.js';
import type { Column, ForeignKey, HandWrittenSql, Index, ObjectName, Table } from '../../model/schema.js';
import { type NameKeys, nameKeys } from '../name-keys.js';
import { unlessEmpty, type YamlMapping } from '../yaml/data.js';
import { encoder, type YamlKeys } from './encoder.js';

export function encodeName({ catalog, schema, name }: ObjectName, keys: NameKeys = nameKeys.table): YamlMapping {
  return { [keys.catalog]: catalog, [keys.schema]: schema, [keys.name]: name };
}

function qualifiedName(keys: NameKeys): YamlKeys<Table>['name'] {
  return { [keys.catalog]: (it) => it.catalog, [keys.schema]: (it) => it.schema, [keys.name]: (it) => it.name };
}

const columnAttributeKeys: YamlKeys<ColumnAttributes> = {
  type: { type: formatType },
  nullable: 'nullable',
  default: {
    defaultValue: (it) => (it.kind === 'literal' ? it.value : undefined),
    defaultValueComputed: ({ kind }) => (kind === 'literal' ? undefined : kind),
  },
  definition: 'definition',
  generated: { generated: (it) => it.strategy, generator: (it) => ('name' in it ? it.name : undefined) },
  comment: 'remarks',
  role: 'role',
  field: { field: ({ name, number, type }) => ({ name, number, type }) },
  enum: {
    enum: ({ stores, values }) => ({
      stores,
      values: values.map(({ name, number, code }) => ({ name, number, code })),
    }),
  },
};

export const encodeColumnAttributes = encoder<ColumnAttributes>(columnAttributeKeys);

export const encodeColumn = encoder<Column>({
  name: 'name',
  ...columnAttributeKeys,
  nullable: { nullable: (nullable) => (nullable ? undefined : false) },
});

const indexKeys: YamlKeys<Index> = {
  name: 'indexName',
  columns: 'columnNames',
  kind: { unique: (kind) => kind === 'uniqueIndex' || undefined },
  amongLive: 'amongLive',
};

export const encodeIndex = encoder<Index>(indexKeys);
export const encodeUniqueKey = encoder<Index>({ ...indexKeys, name: 'constraintName' });

export const encodeForeignKey = encoder<ForeignKey>({
  name: 'constraintName',
  columns: 'columnNames',
  target: qualifiedName(nameKeys.referenced),
  targetColumns: 'referencedColumnNames',
  cascade: { onDelete: () => 'CASCADE' },
});

const tableAttributeKeys: YamlKeys<TableAttributes> = {
  entity: 'entity',
  secondary: 'secondary',
  comment: 'remarks',
  rowLevelSecurity: 'rowLevelSecurity',
};

export const encodeTableAttributes = encoder<TableAttributes>(tableAttributeKeys);

export const encodeTable = encoder<Table>({
  name: qualifiedName(nameKeys.table),
  ...tableAttributeKeys,
  columns: { columns: (columns) => columns.map(encodeColumn) },
  primaryKey: { primaryKey: unlessEmpty },
  indexes: {
    uniqueConstraints: (all) => unlessEmpty(all.filter(({ kind }) => kind === 'uniqueKey').map(encodeUniqueKey)),
    indexes: (all) => unlessEmpty(all.filter(({ kind }) => kind !== 'uniqueKey').map(encodeIndex)),
  },
  foreignKeys: { foreignKeys: (keys) => unlessEmpty(keys.map(encodeForeignKey)) },
  scripts: { entries: (all) => unlessEmpty(all.map((script) => ({ version: script.version, ...encodeSql(script) }))) },
});

export function encodeSql({ statements, dbms, negative, unsplit, comment }: HandWrittenSql): YamlMapping {
  return {
    comment,
    dbms: dbms.map((name) => (negative ? `!${name}` : name)).join(', ') || undefined,
    splitStatements: unsplit && false,
    sql: statements.length === 1 ? statements[0] : statements,
  };
}
