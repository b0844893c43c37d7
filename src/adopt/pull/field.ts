import type { PulledColumn } from '../../../dialects/api/adoption.js';
import { isComputed } from '../../model/column.js';
import { baseOf, familyOf, sameType, supports } from '../../model/column-type.js';
import { parseLiteral } from '../../model/literal.js';
import type { Column, ColumnType, KeyGeneration } from '../../model/schema.js';
import { findClause, parseDefinition } from '../../sql/column-definition.js';
import { withoutOuterParentheses } from '../../sql/expression.js';
import type { MessageContext } from './context.js';
import { type FieldType, fieldTypeOf } from './field-type.js';
import { type EnumModel, type FieldModel, given, type OptionSource, quoted } from './message-model.js';
import { type Outline, overFields } from './outline.js';
import { actionOptions } from './references.js';

/** Undefined for a column that needs no field, because a wire makes exactly that column. */
export function fieldOf(pulled: PulledColumn, outline: Outline, context: MessageContext): FieldModel | undefined {
  const { table } = outline;
  const { dialect, names } = context;
  const wire = outline.roles.get(pulled);
  const wireColumn =
    wire &&
    dialect.normalize({ ...table, columns: [wire.column], indexes: [], foreignKeys: [], checks: [] }).columns[0];
  const enumeration = context.enums.get(pulled);
  const column = needsDefinition(pulled, wireColumn, enumeration) ? byDefinition(pulled) : pulled;
  const { definition, generated } = column;

  const value = defaultValueOf(column, enumeration);
  const isKey = table.primaryKey.includes(column.name);
  const isLikeWire = wireColumn?.generated?.strategy === generated?.strategy;
  const isReadOnly = definition !== undefined && isComputed(column, dialect.sql.lexicon);
  const name = given({ name: names.column(outline, column.name) });
  const options = given({
    description: column.comment !== (isLikeWire ? wireColumn?.comment : undefined) && quoted(column.comment ?? ''),
    id: isKey && !wire && 'true',
    generated_value: !isLikeWire && generated && generationOf(generated),
    nullable: !isKey && column.nullable !== (wireColumn?.nullable ?? true) && String(column.nullable),
    default_value:
      value !== undefined &&
      value !== (wireColumn && defaultValueOf(wireColumn)) &&
      (definition === undefined || findClause(parseDefinition(definition, dialect.sql.lexicon), 'default')) &&
      quoted(value),
    insertable: isReadOnly && 'false',
    updatable: isReadOnly && 'false',
    column_definition: definition && quoted(definition),
  });
  const dbOptions = definition === undefined ? dbOptionsOf(column, outline) : [];
  const saysNothing = name.length + options.length + dbOptions.length === 0;
  if (wireColumn && saysNothing && sameType(wireColumn.type, column.type)) return undefined;

  const type =
    referenceType(column, outline, context) ?? enumType(column, enumeration) ?? fieldTypeOf(column.type, wire);
  return {
    column: column.name,
    name: outline.fieldNames.get(column.name) ?? '',
    type: type.type,
    enum: column.enum && enumeration,
    options: [...name, ...type.options, ...options],
    dbOptions: [...type.dbOptions, ...dbOptions],
  };
}

/** No option takes away a wire's default, or gives one that is no value of its type. */
function needsDefinition(column: Column, wireColumn: Column | undefined, enumeration: EnumModel | undefined): boolean {
  if (column.default) return column.default.kind !== 'sql' && defaultValueOf(column, enumeration) === undefined;
  return wireColumn?.default !== undefined;
}

function byDefinition({ name, type, nullable, comment, generated, sql }: PulledColumn): Column {
  // `type: UUID` cannot stand beside a definition.
  const held: ColumnType = type.name === 'UUID' ? { name: 'VARCHAR', length: 36 } : baseOf(type);
  return { name, type: held, nullable, comment, generated, definition: sql };
}

function referenceType(column: Column, outline: Outline, context: MessageContext): FieldType | undefined {
  const reference = outline.references.get(column.name);
  if (!reference) return undefined;
  const { key, message, keyColumn } = reference;
  const { native } = column.type;
  const dbOptions = [
    ...given({ foreign_key_name: context.names.constraint(outline, 'FK', key) }),
    ...actionOptions(key),
    ...given({ native_type: native !== keyColumn.type.native && native && quoted(native) }),
  ];
  return { type: message, options: [], dbOptions };
}

function enumType(column: Column, enumeration: EnumModel | undefined): FieldType | undefined {
  if (!enumeration || !column.enum) return undefined;
  return { type: enumeration.name, options: [], dbOptions: given({ native_enum: quoted(enumeration.native) }) };
}

function dbOptionsOf(column: Column, outline: Outline): OptionSource[] {
  const { collation, default: value, onUpdateNow, computed } = column;
  const isOwnCollation = collation !== outline.table.collation && !outline.references.has(column.name);
  return given({
    collation: isOwnCollation && collation && quoted(collation),
    default_sql: value?.kind === 'sql' && quoted(withoutOuterParentheses(value.sql)),
    on_update_now: onUpdateNow && 'true',
    computed:
      computed && given({ sql: quoted(overFields(outline, computed.sql)), virtual: computed.virtual && 'true' }),
  });
}

/** The `default_value` that gives a column's default, if one does. */
function defaultValueOf({ default: value, type }: Column, enumeration?: EnumModel): string | undefined {
  if (value?.kind === 'now') return supports(type, 'now') ? 'CURRENT_TIMESTAMP' : undefined;
  if (value?.kind !== 'literal') return undefined;
  if (enumeration) return enumeration.values.find(({ label }) => label === value.value)?.name;
  const text = familyOf(type) === 'bytes' ? `0x${value.value}` : value.value;
  return parseLiteral(text, type) === undefined ? undefined : text;
}

function generationOf(generated: KeyGeneration): OptionSource[] {
  return given({
    strategy: generated.strategy.toUpperCase(),
    generator: 'name' in generated && quoted(generated.name),
  });
}
