import type { ColumnAttributes, TableAttributes } from '../../diff/change.js';
import { parseType } from '../../model/column-type.js';
import { type Complete, defined } from '../../model/exhaustive.js';
import {
  type Column,
  type ColumnDefault,
  type ColumnEnum,
  type ColumnType,
  type ForeignKey,
  type Index,
  type KeyGeneration,
  type ObjectName,
  type Table,
  wireRoles,
} from '../../model/schema.js';
import { type NameKeys, nameKeys } from '../name-keys.js';
import type { YamlCursor, YamlFields } from '../yaml/cursor.js';
import { decodeSql } from './sql.js';

export function decodeName(fields: YamlFields, keys: NameKeys = nameKeys.table): ObjectName {
  return defined({
    catalog: fields.optional(keys.catalog)?.name(),
    schema: fields.optional(keys.schema)?.name(),
    name: fields.required(keys.name).name(),
  });
}

export function decodeTable(fields: YamlFields): Table {
  return {
    name: decodeName(fields),
    ...decodeTableAttributes(fields),
    columns: fields.each('columns', decodeColumn),
    primaryKey: fields.optional('primaryKey')?.names() ?? [],
    indexes: [...fields.each('uniqueConstraints', decodeUniqueKey), ...fields.each('indexes', decodeIndex)],
    foreignKeys: fields.each('foreignKeys', decodeForeignKey),
    scripts: fields.each('entries', (entry) => ({ version: entry.required('version').integer(), ...decodeSql(entry) })),
  } satisfies Complete<Table>;
}

export function decodeTableAttributes(fields: YamlFields): Complete<TableAttributes> {
  return defined({
    entity: fields.optional('entity')?.name(),
    secondary: fields.flag('secondary'),
    comment: fields.optional('remarks')?.text(),
    rowLevelSecurity: fields.flag('rowLevelSecurity'),
  });
}

export function decodeColumn(fields: YamlFields): Column {
  const name = fields.required('name').name();
  const type = decodeType(fields.required('type'));
  return { name, type, nullable: true, ...decodeColumnAttributes(fields) };
}

export function decodeColumnAttributes(fields: YamlFields): Partial<ColumnAttributes> {
  const type = fields.optional('type');
  return defined<Complete<Partial<ColumnAttributes>>>({
    type: type && decodeType(type),
    nullable: fields.optional('nullable')?.boolean(),
    default: decodeDefault(fields),
    comment: fields.optional('remarks')?.text(),
    definition: fields.optional('definition')?.text(),
    generated: decodeGeneration(fields),
    enum: fields.optional('enum')?.fields(decodeEnum),
    role: fields.optional('role')?.oneOf(wireRoles),
    field: fields.optional('field')?.fields((field) => ({
      name: field.required('name').name(),
      number: field.required('number').integer(),
      type: field.required('type').name(),
    })),
  });
}

export function decodeType(value: YamlCursor): ColumnType {
  const type = parseType(value.text().toUpperCase());
  if (type) return type;
  throw value.error(`unknown type "${value.text()}"`, 'types look like BIGINT, VARCHAR(80) and DECIMAL(10,2)');
}

export function decodeIndex(fields: YamlFields): Index {
  return decodeIndexAs(fields.flag('unique') ? 'uniqueIndex' : 'index', 'indexName', fields);
}

export function decodeUniqueKey(fields: YamlFields): Index {
  return decodeIndexAs('uniqueKey', 'constraintName', fields);
}

export function decodeForeignKey(fields: YamlFields): ForeignKey {
  return defined<Complete<ForeignKey>>({
    name: fields.required('constraintName').name(),
    columns: fields.required('columnNames').names(),
    target: decodeName(fields, nameKeys.referenced),
    targetColumns: fields.required('referencedColumnNames').names(),
    cascade: fields.optional('onDelete')?.oneOf(['CASCADE']) && true,
  });
}

function decodeIndexAs(kind: Index['kind'], nameKey: string, fields: YamlFields): Index {
  const name = fields.required(nameKey).name();
  const columns = fields.required('columnNames').names();
  return defined<Complete<Index>>({ name, kind, columns, amongLive: fields.flag('amongLive') });
}

function decodeDefault(fields: YamlFields): ColumnDefault | undefined {
  const literal = fields.optional('defaultValue');
  if (literal) return { kind: 'literal', value: literal.text() };
  const kind = fields.optional('defaultValueComputed')?.oneOf(['now']);
  return kind && { kind };
}

function decodeGeneration(fields: YamlFields): KeyGeneration | undefined {
  const strategy = fields.optional('generated')?.oneOf(['identity', 'sequence', 'table', 'uuid']);
  if (strategy === 'sequence' || strategy === 'table') return { strategy, name: fields.required('generator').name() };
  return strategy && { strategy };
}

function decodeEnum(fields: YamlFields): ColumnEnum {
  return {
    stores: fields.required('stores').oneOf(['name', 'code']),
    values: fields.each('values', (value) =>
      defined({
        name: value.required('name').name(),
        number: value.required('number').integer(),
        code: value.optional('code')?.integer(),
      }),
    ),
  };
}
