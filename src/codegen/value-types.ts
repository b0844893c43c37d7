import { familyOf, formatType, parseType, type TypeFamily } from '../model/column-type.js';
import type { EnumShape, MessageShape, ScalarName, ValueType } from '../model/entity.js';
import type { FieldDefinition } from '../runtime/definition.js';
import { type Namer, pascalCase, propertyNames } from './names.js';
import { declareInterface, propertyKey, unionOf } from './source.js';

const familyTypes: Record<TypeFamily, string> = {
  boolean: 'boolean',
  integer: 'number',
  float: 'number',
  decimal: 'string',
  text: 'string',
  date: 'string',
  time: 'string',
  zonedTime: 'string',
  bytes: 'Uint8Array',
  timestamp: 'Date',
  json: 'hope.Json',
  uuid: 'string',
};

/** The TypeScript types of values, and the declarations of the enums and messages that they have named so far. */
export class ValueTypes {
  readonly #names = new Map<EnumShape | MessageShape, string>();

  constructor(
    private readonly namer: Namer,
    /** The `int64` setting is `"string"`. */
    readonly readsInt64AsString: boolean,
  ) {}

  get int64(): string {
    return this.readsInt64AsString ? 'string' : 'bigint';
  }

  get int64Input(): string {
    return this.readsInt64AsString ? 'bigint | number | string' : 'bigint | number';
  }

  /** Mirrors the runtime's codecs: the column's type decides, and the proto's says what is in an enum or in JSON. */
  ofColumn(field: FieldDefinition, value: ValueType | undefined): string {
    const type = parseType(field.type);
    if (!type) throw new Error(`${field.type} is not a type`);
    if (type.arrayOf)
      return `${this.ofColumn({ ...field, type: formatType(type.arrayOf) }, value?.kind === 'list' ? value.of : value)}[]`;
    // A string that is declared to be JSON holds any JSON value.
    if (type.name === 'JSON' && value?.kind === 'scalar') return familyTypes.json;
    if (value && (field.enum || field.json || type.name === 'JSON')) return this.ofJson(value);
    return holdsInt64(field) ? this.int64 : familyTypes[familyOf(type)];
  }

  /** A property that is never stored, and so is not confined to JSON. */
  ofTransient(value: ValueType): string {
    if (value.kind === 'timestamp') return 'Date';
    if (value.kind !== 'scalar') return this.ofJson(value);
    return value.name === 'bytes' ? 'Uint8Array' : value.name.endsWith('64') ? this.int64 : scalarInJson(value.name);
  }

  /** As protobuf's JSON mapping has it. */
  ofJson(value: ValueType): string {
    switch (value.kind) {
      case 'scalar':
        return scalarInJson(value.name);
      case 'timestamp':
      case 'date':
        return 'string';
      case 'json':
        return 'hope.Json';
      case 'enum':
        return this.#nameOf(value.enum);
      case 'message':
        return this.#nameOf(value.message);
      case 'list': {
        const item = this.ofJson(value.of);
        return item.includes(' | ') ? `(${item})[]` : `${item}[]`;
      }
      case 'map':
        return `{ [key: string]: ${this.ofJson(value.of)} }`;
    }
  }

  /** A message's fields may name more enums and messages, which are appended to the map during this loop. */
  *declarations(): Iterable<string> {
    for (const [shape, name] of this.#names) {
      if ('values' in shape) {
        yield `export type ${name} = ${unionOf(shape.values.map((value) => value.name))};`;
      } else {
        const members = [...propertyNames(shape.fields)].map(([field, property]) =>
          optionalMember(property, this.ofJson(field.type)),
        );
        yield declareInterface(name, members);
      }
    }
  }

  #nameOf(shape: EnumShape | MessageShape): string {
    const name = this.#names.get(shape) ?? this.namer.claim([typeName(shape.name), pascalCase(shape.fullName)]);
    this.#names.set(shape, name);
    return name;
  }
}

/** Whether a field, or each of its items, is a 64-bit integer. */
export function holdsInt64(field: FieldDefinition): boolean {
  const declared = parseType(field.type);
  const type = declared?.arrayOf ?? declared;
  if (!type || field.enum) return false;
  return type.name === 'BIGINT' || Boolean(field.unsigned && 'scale' in type && type.scale === 0);
}

/** Starts with a capital, so that it is never a TypeScript keyword. */
export function typeName(name: string): string {
  return /^[A-Z]/.test(name) ? name : pascalCase(name);
}

export function optionalMember(name: string, type: string): string {
  return `${propertyKey(name)}?: ${type}${name in Object.prototype ? ` | hope.Inherited<'${name}'>` : ''} | undefined;`;
}

function scalarInJson(name: ScalarName): string {
  if (name === 'bool') return 'boolean';
  if (name === 'string' || name === 'bytes') return 'string';
  return name.endsWith('64') ? 'number | string' : 'number';
}
