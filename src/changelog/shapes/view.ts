import { defined } from '../../model/exhaustive.js';
import type { Aggregate, Equality, Join, Query, Source, Value, View, ViewColumn } from '../../model/view.js';
import type { YamlFields } from '../yaml/cursor.js';
import type { YamlMapping } from '../yaml/data.js';
import {
  custom,
  encode,
  flag,
  list,
  mapping,
  name,
  oneOf,
  optional,
  qualifiedName,
  required,
  shapeOf,
  text,
} from './shape.js';
import { columnType, nullable, tableName } from './table.js';

const viewName = qualifiedName('catalogName', 'schemaName', 'viewName');
const type = required('type', columnType);
const source = custom(decodeSource, encodeSource);
const value = custom(decodeValue, encodeValue);
const coalesce = list('coalesce', mapping(value), { writeEmpty: true });
const operands = list('of', mapping(shapeOf<Aggregate['of'][number]>({ value, type })));

const viewColumn = shapeOf<ViewColumn>(
  {
    name: required('name', name),
    type,
    nullable,
    value: custom((fields) => decodeAggregate(fields) ?? decodeValue(fields), encodeValue),
    role: optional('role', oneOf(['tenant_id'])),
  },
  ['name', 'type', 'nullable', 'role'],
);

const equality = shapeOf<Equality>({
  left: required('left', mapping(value)),
  right: required('right', mapping(value)),
  ifPresent: optional('ifPresent', mapping(value)),
});

const join = shapeOf<Join>({
  type: required('type', oneOf(['inner', 'left', 'right', 'full'])),
  source,
  on: list('equal', mapping(equality), { writeEmpty: true }),
});

const query = shapeOf<Query>(
  {
    from: required('from', mapping(source)),
    joins: list('joins', mapping(join)),
    columns: list('columns', mapping(viewColumn), { writeEmpty: true }),
    distinct: flag('distinct'),
  },
  ['distinct'],
);

export const view = shapeOf<View>({
  name: viewName,
  entity: optional('entity', name),
  codeName: optional('codeName', name),
  comment: optional('remarks', text),
  query: required('select', mapping(query)),
});

function decodeSource(fields: YamlFields): Source {
  const alias = fields.required('as').name();
  const select = fields.optional('select');
  if (select) return { alias, kind: 'query', query: select.fields(query.read) };
  if (fields.optional('viewName')) return { alias, kind: 'view', name: viewName.read(fields) };
  const table = tableName.read(fields);
  return defined({ alias, kind: 'table', name: table, deletedFlag: fields.optional('deletedFlag')?.name() });
}

function encodeSource(it: Source): YamlMapping {
  switch (it.kind) {
    case 'table':
      return { ...encode(tableName, it.name), as: it.alias, deletedFlag: it.deletedFlag };
    case 'view':
      return { ...encode(viewName, it.name), as: it.alias };
    case 'query':
      return { as: it.alias, select: encode(query, it.query) };
  }
}

function decodeAggregate(fields: YamlFields): Aggregate | undefined {
  const aggregate = fields.optional('aggregate')?.oneOf(['count', 'countDistinct', 'sum', 'avg', 'min', 'max']);
  return aggregate && { kind: 'aggregate', function: aggregate, of: operands.read(fields) };
}

function decodeValue(fields: YamlFields): Value {
  if (fields.optional('coalesce')) return { kind: 'coalesce', of: coalesce.read(fields) };
  return { kind: 'column', source: fields.required('source').name(), column: fields.required('column').name() };
}

function encodeValue(it: Value | Aggregate): YamlMapping {
  switch (it.kind) {
    case 'column':
      return { source: it.source, column: it.column };
    case 'coalesce':
      return encode(coalesce, it.of);
    case 'aggregate':
      return { aggregate: it.function, ...encode(operands, it.of) };
  }
}
