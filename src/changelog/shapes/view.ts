import { defined } from '../../model/exhaustive.js';
import type { Aggregate, Join, Query, Source, Value, View, ViewColumn } from '../../model/view.js';
import { nameKeys } from '../name-keys.js';
import type { YamlFields } from '../yaml/cursor.js';
import { decodeName, decodeType } from './table.js';

export function decodeView(fields: YamlFields): View {
  return defined({
    name: decodeName(fields, nameKeys.view),
    entity: fields.optional('entity')?.name(),
    codeName: fields.optional('codeName')?.name(),
    comment: fields.optional('remarks')?.text(),
    query: fields.required('select').fields(decodeQuery),
  });
}

function decodeQuery(fields: YamlFields): Query {
  return defined({
    from: fields.required('from').fields(decodeSource),
    joins: fields.each('joins', decodeJoin),
    columns: fields.each('columns', decodeViewColumn),
    distinct: fields.flag('distinct'),
  });
}

function decodeSource(fields: YamlFields): Source {
  const alias = fields.required('as').name();
  const select = fields.optional('select');
  if (select) return { alias, kind: 'query', query: select.fields(decodeQuery) };
  if (fields.optional(nameKeys.view.name)) return { alias, kind: 'view', name: decodeName(fields, nameKeys.view) };
  return defined({
    alias,
    kind: 'table',
    name: decodeName(fields),
    deletedFlag: fields.optional('deletedFlag')?.name(),
  });
}

function decodeJoin(fields: YamlFields): Join {
  return {
    type: fields.required('type').oneOf(['inner', 'left', 'right', 'full']),
    source: decodeSource(fields),
    on: fields.each('equal', (equality) =>
      defined({
        left: equality.required('left').fields(decodeValue),
        right: equality.required('right').fields(decodeValue),
        ifPresent: equality.optional('ifPresent')?.fields(decodeValue),
      }),
    ),
  };
}

function decodeViewColumn(fields: YamlFields): ViewColumn {
  return defined({
    name: fields.required('name').name(),
    type: decodeType(fields.required('type')),
    nullable: fields.optional('nullable')?.boolean() ?? true,
    value: decodeAggregate(fields) ?? decodeValue(fields),
    role: fields.optional('role')?.oneOf(['tenant_id']),
  });
}

function decodeAggregate(fields: YamlFields): Aggregate | undefined {
  const name = fields.optional('aggregate')?.oneOf(['count', 'countDistinct', 'sum', 'avg', 'min', 'max']);
  if (!name) return undefined;
  const of = fields.each('of', (operand) => ({
    value: decodeValue(operand),
    type: decodeType(operand.required('type')),
  }));
  return { kind: 'aggregate', function: name, of };
}

function decodeValue(fields: YamlFields): Value {
  if (fields.optional('coalesce')) return { kind: 'coalesce', of: fields.each('coalesce', decodeValue) };
  return { kind: 'column', source: fields.required('source').name(), column: fields.required('column').name() };
}
