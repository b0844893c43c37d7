import type { PulledColumn } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { declarableGeneration } from '../../../dialects/shared/introspect/pull.js';
import { familyOf, sameType, type TypeFamily } from '../../model/column-type.js';
import type { WireField } from '../../model/entities/wires.js';
import { parseLiteral } from '../../model/literal.js';
import type { Column, ColumnType, KeyGeneration } from '../../model/schema.js';
import { type FieldSketch, given, type Option, quoted } from './message-model.js';

export interface FieldSetting {
  readonly table: CatalogTable;
  readonly dialect: Dialect;
  readonly name: string;
  /** Whether the naming rule makes the column's name of the field's. */
  readonly followsRule: boolean;
  readonly spelling: PulledColumn;
  readonly wire: WireField | undefined;
  /** The entity that it refers to, and the type of its key. */
  readonly target: { readonly message: string; readonly key: ColumnType } | undefined;
}

/** A field's type for each family, and the column type that it has unless told otherwise. */
const protoTypes: Record<TypeFamily, readonly [field: string, inferred: ColumnType['name']]> = {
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
};
const defaultLength = 255;
const temporalFamilies: readonly TypeFamily[] = ['date', 'time', 'zonedTime', 'timestamp'];

/** Undefined for a column that its wire makes as it is. */
export function sketchField(column: CatalogColumn, setting: FieldSetting): FieldSketch | undefined {
  const { table, name, followsRule, spelling, wire, target } = setting;
  const made = wire && normalize(wire.column, setting);
  const generated = declarableGeneration(table, column);
  const value = defaultValueOf(column);
  const isDefined =
    spelling.isNeeded ||
    (value === undefined && (column.default ?? made?.default) !== undefined) ||
    (target !== undefined && !sameType(target.key, column.type));
  const isKey = table.primaryKey.includes(column.name);
  const isLikeWire = made?.generated?.strategy === generated?.strategy;
  const options = given({
    name: !followsRule && quoted(column.name),
    description: column.comment !== (isLikeWire ? made?.comment : undefined) && quoted(column.comment ?? ''),
    id: isKey && !wire && 'true',
    generated_value: !isLikeWire && generated && generationOf(generated),
    nullable: !isKey && column.nullable !== (made?.nullable ?? true) && String(column.nullable),
    default_value:
      value !== undefined &&
      value !== (made && defaultValueOf(made)) &&
      (!isDefined || /\bdefault\b/i.test(spelling.definition)) &&
      quoted(value),
    insertable: spelling.isComputed && 'false',
    updatable: spelling.isComputed && 'false',
    column_definition: isDefined && quoted(spelling.definition),
  });
  if (made && options.length === 0 && sameType(made.type, column.type)) return undefined;

  const [type, typeOptions] = target ? [target.message, []] : typeOf(column.type, wire);
  const named = options.filter(([key]) => key === 'name');
  const all = [...named, ...typeOptions, ...options.slice(named.length)];
  return { column, name, type, options: all, ...(spelling.note && { note: spelling.note }) };
}

function normalize(column: Column, { table, dialect }: FieldSetting): Column | undefined {
  return dialect.normalize({ ...table, columns: [column], indexes: [], foreignKeys: [] }).columns[0];
}

function typeOf(type: ColumnType, wire: WireField | undefined): [string, Option[]] {
  if (type.name === 'BIGINT') return ['int64', []];
  if (type.name === 'FLOAT') return ['float', []];
  const [field, inferred] = protoTypes[familyOf(type)];
  const usualLength = wire && 'length' in wire.type ? wire.type.length : defaultLength;
  const options = given({
    type: type.name !== inferred && type.name,
    length: 'length' in type && type.length !== usualLength && String(type.length),
    precision: 'precision' in type && String(type.precision),
    scale: 'scale' in type && type.scale > 0 && String(type.scale),
  });
  return [field, options];
}

/** The `default_value` that gives a column's default, if one does. */
function defaultValueOf({ default: value, type }: Column): string | undefined {
  if (value?.kind !== 'literal')
    return value && temporalFamilies.includes(familyOf(type)) ? 'CURRENT_TIMESTAMP' : undefined;
  const text = familyOf(type) === 'bytes' ? `0x${value.value}` : value.value;
  return parseLiteral(text, type) === undefined ? undefined : text;
}

function generationOf(generated: KeyGeneration): string {
  const generator = 'name' in generated ? `, generator: ${quoted(generated.name)}` : '';
  return `{ strategy: ${generated.strategy.toUpperCase()}${generator} }`;
}
