import { formatType } from '../../model/column-type.js';
import type { Aggregate, Join, Query, Source, Value, View } from '../../model/view.js';
import { nameKeys } from '../name-keys.js';
import { unlessEmpty, type YamlMapping } from '../yaml/data.js';
import { encodeName } from './table.js';

export function encodeView({ name, entity, codeName, comment, query }: View): YamlMapping {
  return { ...encodeName(name, nameKeys.view), entity, codeName, remarks: comment, select: encodeQuery(query) };
}

function encodeQuery({ distinct, from, joins, columns }: Query): YamlMapping {
  return {
    distinct,
    from: encodeSource(from),
    joins: unlessEmpty(joins.map(encodeJoin)),
    columns: columns.map(({ name, type, nullable, role, value }) => ({
      name,
      type: formatType(type),
      nullable: nullable ? undefined : false,
      role,
      ...encodeValue(value),
    })),
  };
}

function encodeSource(source: Source): YamlMapping {
  switch (source.kind) {
    case 'table':
      return { ...encodeName(source.name), as: source.alias, deletedFlag: source.deletedFlag };
    case 'view':
      return { ...encodeName(source.name, nameKeys.view), as: source.alias };
    case 'query':
      return { as: source.alias, select: encodeQuery(source.query) };
  }
}

function encodeJoin({ type, source, on }: Join): YamlMapping {
  const equal = on.map(({ left, right, ifPresent }) => ({
    left: encodeValue(left),
    right: encodeValue(right),
    ifPresent: ifPresent && encodeValue(ifPresent),
  }));
  return { type, ...encodeSource(source), equal };
}

function encodeValue(value: Value | Aggregate): YamlMapping {
  switch (value.kind) {
    case 'column':
      return { source: value.source, column: value.column };
    case 'coalesce':
      return { coalesce: value.of.map(encodeValue) };
    case 'aggregate': {
      const operands = value.of.map((operand) => ({ ...encodeValue(operand.value), type: formatType(operand.type) }));
      return { aggregate: value.function, of: unlessEmpty(operands) };
    }
  }
}
