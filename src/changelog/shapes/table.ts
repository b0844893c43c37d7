import type { ColumnAttributes, TableAttributes } from '../../diff/change.js';
import { Memo } from '../../memo.js';
import { formatType, parseType } from '../../model/column-type.js';
import {
  type Column,
  type ColumnDefault,
  type ColumnEnum,
  type ColumnType,
  type Computation,
  distributions,
  type EnumValue,
  type FieldIdentity,
  type KeyGeneration,
  type Script,
  type Table,
  wireRoles,
} from '../../model/schema.js';
import { allChecks, allIndexes, foreignKey } from './parts.js';
import * as yaml from './shape.js';
import {
  type Codec,
  custom,
  flag,
  list,
  mapping,
  optional,
  qualifiedName,
  required,
  type Shape,
  shapeOf,
} from './shape.js';
import { decodeSql, encodeSql } from './sql.js';

export const tableName = qualifiedName('catalogName', 'schemaName', 'tableName');

const types = new Memo<ColumnType | undefined>();

export const columnType: Codec<ColumnType> = {
  read(value) {
    const type = types.get(value.text(), parseType);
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
    const sql = fields.optional('defaultSql');
    if (sql) return { kind: 'sql', sql: sql.text() };
    const kind = fields.optional('defaultValueComputed')?.oneOf(['now']);
    return kind && { kind };
  },
  (it) => {
    if (it.kind === 'sql') return { defaultSql: it.sql };
    return it.kind === 'literal' ? { defaultValue: it.value } : { defaultValueComputed: it.kind };
  },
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
const enumValue = shapeOf<EnumValue>({
  ...nameAndNumber,
  code: optional('code', yaml.integer),
  label: optional('label', yaml.text),
});
const columnEnum = shapeOf<ColumnEnum>({
  stores: required('stores', yaml.oneOf(['name', 'code'])),
  native: optional('native', yaml.name),
  values: list('values', yaml.recurringMapping(enumValue), { writeEmpty: true }),
});

const computation = shapeOf<Computation>({ sql: required('expression', yaml.text), virtual: flag('virtual') });

const columnShapes: yaml.Shapes<Partial<ColumnAttributes>> = {
  type: optional('type', columnType),
  nullable: optional('nullable', yaml.boolean),
  default: columnDefault,
  onUpdateNow: flag('onUpdateNow'),
  computed: optional('computed', mapping(computation)),
  collation: optional('collation', yaml.name),
  comment: optional('remarks', yaml.text),
  definition: optional('definition', yaml.text),
  generated: keyGeneration,
  enum: optional('enum', mapping(columnEnum)),
  role: optional('role', yaml.oneOf(wireRoles)),
  field: optional('field', mapping(field)),
};
const writtenFirst = [
  'type',
  'collation',
  'nullable',
  'default',
  'onUpdateNow',
  'computed',
  'definition',
  'generated',
  'comment',
  'role',
  'field',
] as const;

export const columnAttributes = shapeOf<Partial<ColumnAttributes>>(columnShapes, writtenFirst);
export const column = shapeOf<Column>(
  { name: required('name', yaml.name), ...columnShapes, type: required('type', columnType), nullable },
  ['name', ...writtenFirst],
);

const adopted = shapeOf<Pick<Script, 'adopted'>>({ adopted: yaml.optionalList('adopted', yaml.text) });
export const script = custom<Script>(
  (fields) => ({ version: fields.required('version').integer(), ...decodeSql(fields), ...adopted.read(fields) }),
  (it) => ({ version: it.version, ...encodeSql(it), ...yaml.encode(adopted, it) }),
);

const tableShapes: yaml.Shapes<TableAttributes> = {
  entity: optional('entity', yaml.name),
  secondary: flag('secondary'),
  comment: optional('remarks', yaml.text),
  primaryKeyName: optional('primaryKeyName', yaml.name),
  collation: optional('collation', yaml.name),
  rowLevelSecurity: flag('rowLevelSecurity'),
  distribution: optional('distribution', yaml.oneOf(distributions)),
};

export const tableAttributes = shapeOf<Partial<TableAttributes>>(tableShapes);
export const table = shapeOf<Table>({
  name: tableName,
  ...tableShapes,
  columns: list('columns', yaml.recurringMapping(column), { writeEmpty: true }),
  primaryKey: list('primaryKey', yaml.name),
  indexes: allIndexes,
  foreignKeys: list('foreignKeys', mapping(foreignKey)),
  checks: allChecks,
  scripts: list('entries', mapping(script)),
});
