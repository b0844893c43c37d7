import type { ColumnAttributes, TableAttributes } from '../../diff/change.js';
import { formatType, parseType } from '../../model/column-type.js';
import {
  type Column,
  type ColumnDefault,
  type ColumnEnum,
  type ColumnType,
  type EnumValue,
  type FieldIdentity,
  type ForeignKey,
  type Index,
  type KeyGeneration,
  type ObjectName,
  type Script,
  type Table,
  wireRoles,
} from '../../model/schema.js';
import * as yaml from './shape.js';
import { type Codec, custom, flag, list, mapping, optional, required, type Shape, shapeOf } from './shape.js';
import { decodeSql, encodeSql } from './sql.js';

/** Liquibase spreads a qualified name over three keys, which depend on the part that it plays. */
export function qualifiedName(catalog: string, schema: string, name: string): Shape<ObjectName> {
  return shapeOf<ObjectName>({
    catalog: optional(catalog, yaml.name),
    schema: optional(schema, yaml.name),
    name: required(name, yaml.name),
  });
}

export const tableName = qualifiedName('catalogName', 'schemaName', 'tableName');

export const columnType: Codec<ColumnType> = {
  read(value) {
    const type = parseType(value.text().toUpperCase());
    if (type) return type;
    throw value.error(`unknown type "${value.text()}"`, 'types look like BIGINT, VARCHAR(80) and DECIMAL(10,2)');
  },
  write: formatType,
};

export const nullable: Shape<boolean> = {
  read: (fields) => fields.optional('nullable')?.boolean() ?? true,
  write(isNullable, into) {
    if (!isNullable) into.nullable = false;
  },
};

const columnDefault = custom<ColumnDefault | undefined>(
  (fields) => {
    const literal = fields.optional('defaultValue');
    if (literal) return { kind: 'literal', value: literal.text() };
    const kind = fields.optional('defaultValueComputed')?.oneOf(['now']);
    return kind && { kind };
  },
  (it) => (it.kind === 'literal' ? { defaultValue: it.value } : { defaultValueComputed: it.kind }),
);

const keyGeneration = custom<KeyGeneration | undefined>(
  (fields) => {
    const strategy = fields.optional('generated')?.oneOf(['identity', 'sequence', 'table', 'uuid']);
    if (strategy === 'sequence' || strategy === 'table') return { strategy, name: fields.required('generator').name() };
    return strategy && { strategy };
  },
  (it) => ({ generated: it.strategy, generator: 'name' in it ? it.name : undefined }),
);

const nameAndNumber = { name: required('name', yaml.name), number: required('number', yaml.integer) };
const field = shapeOf<FieldIdentity>({ ...nameAndNumber, type: required('type', yaml.name) });
const enumValue = shapeOf<EnumValue>({ ...nameAndNumber, code: optional('code', yaml.integer) });
const columnEnum = shapeOf<ColumnEnum>({
  stores: required('stores', yaml.oneOf(['name', 'code'])),
  values: list('values', mapping(enumValue), { writeEmpty: true }),
});

const columnShapes: yaml.Shapes<Partial<ColumnAttributes>> = {
  type: optional('type', columnType),
  nullable: optional('nullable', yaml.boolean),
  default: columnDefault,
  comment: optional('remarks', yaml.text),
  definition: optional('definition', yaml.text),
  generated: keyGeneration,
  enum: optional('enum', mapping(columnEnum)),
  role: optional('role', yaml.oneOf(wireRoles)),
  field: optional('field', mapping(field)),
};
const writtenFirst = ['type', 'nullable', 'default', 'definition', 'generated', 'comment', 'role', 'field'] as const;

export const columnAttributes = shapeOf<Partial<ColumnAttributes>>(columnShapes, writtenFirst);
export const column = shapeOf<Column>(
  { name: required('name', yaml.name), ...columnShapes, type: required('type', columnType), nullable },
  ['name', ...writtenFirst],
);

const columnNames = required('columnNames', yaml.names);

function indexShape(nameKey: string, readKind: Shape<Index['kind']>['read']): Shape<Index> {
  const kind = custom(readKind, (it) => ({ unique: it === 'uniqueIndex' || undefined }));
  const name = required(nameKey, yaml.name);
  return shapeOf<Index>({ kind, name, columns: columnNames, amongLive: flag('amongLive') }, ['name', 'columns']);
}

export const index = indexShape('indexName', (fields) => (fields.flag('unique') ? 'uniqueIndex' : 'index'));
export const uniqueKey = indexShape('constraintName', () => 'uniqueKey');

const [uniqueKeys, indexes] = [list('uniqueConstraints', mapping(uniqueKey)), list('indexes', mapping(index))];
const allIndexes: Shape<readonly Index[]> = {
  read: (fields) => [...uniqueKeys.read(fields), ...indexes.read(fields)],
  write(all, into) {
    const keys = all.filter(({ kind }) => kind === 'uniqueKey');
    const others = all.filter(({ kind }) => kind !== 'uniqueKey');
    uniqueKeys.write(keys, into);
    indexes.write(others, into);
  },
};

export const foreignKey = shapeOf<ForeignKey>({
  name: required('constraintName', yaml.name),
  columns: columnNames,
  target: qualifiedName('referencedTableCatalogName', 'referencedTableSchemaName', 'referencedTableName'),
  targetColumns: required('referencedColumnNames', yaml.names),
  cascade: optional<true>('onDelete', { read: (value) => value.oneOf(['CASCADE']) && true, write: () => 'CASCADE' }),
});

const script = custom<Script>(
  (fields) => ({ version: fields.required('version').integer(), ...decodeSql(fields) }),
  (it) => ({ version: it.version, ...encodeSql(it) }),
);

const tableShapes: yaml.Shapes<TableAttributes> = {
  entity: optional('entity', yaml.name),
  secondary: flag('secondary'),
  comment: optional('remarks', yaml.text),
  rowLevelSecurity: flag('rowLevelSecurity'),
};

export const tableAttributes = shapeOf<Partial<TableAttributes>>(tableShapes);
export const table = shapeOf<Table>({
  name: tableName,
  ...tableShapes,
  columns: list('columns', mapping(column), { writeEmpty: true }),
  primaryKey: list('primaryKey', yaml.name),
  indexes: allIndexes,
  foreignKeys: list('foreignKeys', mapping(foreignKey)),
  scripts: list('entries', mapping(script)),
});
