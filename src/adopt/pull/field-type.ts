import { familyOf, type TypeFamily } from '../../model/column-type.js';
import type { WireField } from '../../model/entities/wires.js';
import type { ColumnType } from '../../model/schema.js';
import { type Annotated, given, quoted } from './message-model.js';

export interface FieldType extends Annotated {
  readonly type: string;
}

type ProtoType = readonly [field: string, inferred: ColumnType['name']];

/** A field's type for each family, and the column type that it has unless told otherwise. */
const protoTypes: Record<TypeFamily, ProtoType> = {
  boolean: ['bool', 'BOOLEAN'],
  integer: ['int32', 'INTEGER'],
  float: ['double', 'DOUBLE'],
  decimal: ['string', 'VARCHAR'],
  text: ['string', 'VARCHAR'],
  bytes: ['bytes', 'BLOB'],
  date: ['string', 'VARCHAR'],
  time: ['string', 'VARCHAR'],
  zonedTime: ['string', 'VARCHAR'],
  timestamp: ['google.protobuf.Timestamp', 'TIMESTAMP_WITH_TIMEZONE'],
  json: ['google.protobuf.Value', 'JSON'],
  uuid: ['string', 'VARCHAR'],
};
const ownProtoTypes: Partial<Record<ColumnType['name'], ProtoType>> = {
  BIGINT: ['int64', 'BIGINT'],
  FLOAT: ['float', 'FLOAT'],
};
const defaultLength = 255;

/** The proto type and the options that give a column this type. */
export function fieldTypeOf(type: ColumnType, wire?: WireField): FieldType {
  if (type.arrayOf) {
    const element = fieldTypeOf(type.arrayOf);
    const dbOptions = [
      ...element.dbOptions,
      ...given({ array: 'true', native_type: type.native && quoted(type.native) }),
    ];
    return { type: `repeated ${element.type}`, options: element.options, dbOptions };
  }
  const [field, inferred] = ownProtoTypes[type.name] ?? protoTypes[familyOf(type)];
  // A string with a `native_type` has no limit unless it states one.
  const isImplied = [inferred, 'UUID', type.native && 'CLOB'].includes(type.name);
  const usualLength = type.native ? undefined : wire && 'length' in wire.type ? wire.type.length : defaultLength;
  return {
    type: type.unsigned ? `u${field}` : field,
    options: given({
      type: !isImplied && type.name,
      length: 'length' in type && type.length !== usualLength && String(type.length),
      precision: 'precision' in type && String(type.precision),
      scale: 'scale' in type && type.scale > 0 && String(type.scale),
    }),
    dbOptions: given({
      type: type.name === 'UUID' && type.name,
      unsigned: type.unsigned && 'true',
      fixed: type.fixed && 'true',
      time_precision: type.timePrecision?.toString(),
      native_type: type.native && quoted(type.native),
    }),
  };
}
