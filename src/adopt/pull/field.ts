import type { PulledColumn } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { declarableGeneration } from '../../../dialects/shared/introspect/pull.js';
import { familyOf, sameType, type TypeFamily } from '../../model/column-type.js';
import type { WireField } from '../../model/entities/wires.js';
import { parseLiteral } from '../../model/literal.js';
import type { Column, ColumnType, KeyGeneration } from '../../model/schema.js';
import { findClause, parseDefinition } from '../../sql/column-definition.js';
import { type FieldModel, given, type OptionSource, quoted } from './message-model.js';

interface FieldContext {
  readonly table: CatalogTable;
  readonly dialect: Dialect;
  readonly name: string;
  /** Whether the naming rule derives the column's name from the field's. */
  readonly followsRule: boolean;
  readonly pulled: PulledColumn;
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

/** Undefined for a column that needs no field, because a wire makes exactly that column. */
export function fieldOf(column: CatalogColumn, context: FieldContext): FieldModel | undefined {
  const { table, dialect, name, followsRule, pulled, wire, target } = context;
  const wireColumn =
    wire && dialect.normalize({ ...table, columns: [wire.column], indexes: [], foreignKeys: [] }).columns[0];
  const generated = declarableGeneration(table, column);
  const value = defaultValueOf(column);
  const needsDefinition =
    pulled.isNeeded ||
    (value === undefined && (column.default ?? wireColumn?.default) !== undefined) ||
    (target !== undefined && !sameType(target.key, column.type));
  const isKey = table.primaryKey.includes(column.name);
  const isLikeWire = wireColumn?.generated?.strategy === generated?.strategy;
  const options = given({
    name: !followsRule && quoted(column.name),
    description: column.comment !== (isLikeWire ? wireColumn?.comment : undefined) && quoted(column.comment ?? ''),
    id: isKey && !wire && 'true',
    generated_value: !isLikeWire && generated && generationOf(generated),
    nullable: !isKey && column.nullable !== (wireColumn?.nullable ?? true) && String(column.nullable),
    default_value:
      value !== undefined &&
      value !== (wireColumn && defaultValueOf(wireColumn)) &&
      (!needsDefinition ||
        findClause(parseDefinition(pulled.definition, dialect.sql.lexicon), 'default') !== undefined) &&
      quoted(value),
    insertable: pulled.isComputed && 'false',
    updatable: pulled.isComputed && 'false',
    column_definition: needsDefinition && quoted(pulled.definition),
  });
  if (wireColumn && options.length === 0 && sameType(wireColumn.type, column.type)) return undefined;

  const [type, typeOptions] = target ? [target.message, []] : typeOf(column.type, wire);
  const named = options.filter(([key]) => key === 'name');
  const all = [...named, ...typeOptions, ...options.slice(named.length)];
  return { column, name, type, options: all, ...(pulled.note && { note: pulled.note }) };
}

function typeOf(type: ColumnType, wire: WireField | undefined): [string, OptionSource[]] {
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
