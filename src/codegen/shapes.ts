import type { StoredField, ValueType } from '../model/entity.js';
import type { NamedShapes, Shape } from '../runtime/definition.js';
import { propertyNames } from './names.js';

/** An `array` has none, since its items are checked as their column would be. */
export function shapeOfField({ type, column }: StoredField): Shape | undefined {
  return ['message', 'list', 'map'].includes(type.kind) && !column.type.arrayOf ? shapeOf(type) : undefined;
}

/** The messages and enums that the fields' shapes lead to, once each. */
export function namedShapes(fields: readonly StoredField[]): NamedShapes {
  const messages = new Map<string, Record<string, Shape>>();
  const enums = new Map<string, string[]>();
  // What a type holds is appended during the loop.
  const types = fields.filter(shapeOfField).map(({ type }) => type);
  for (const type of types) {
    if (type.kind === 'list' || type.kind === 'map') types.push(type.of);
    if (type.kind === 'enum') {
      const names = type.enum.values.map(({ name }) => name);
      enums.set(type.enum.fullName, names);
    }
    if (type.kind === 'message' && !messages.has(type.message.fullName)) {
      const properties = [...propertyNames(type.message.fields)].map(([field, name]) => [name, shapeOf(field.type)]);
      messages.set(type.message.fullName, Object.fromEntries(properties));
      for (const field of type.message.fields) types.push(field.type);
    }
  }
  return {
    messages: messages.size > 0 ? Object.fromEntries(messages) : undefined,
    enums: enums.size > 0 ? Object.fromEntries(enums) : undefined,
  };
}

function shapeOf(type: ValueType): Shape {
  switch (type.kind) {
    case 'scalar':
      return type.name;
    case 'timestamp':
    case 'date':
    case 'json':
      return type.kind;
    case 'enum':
      return { enum: type.enum.fullName };
    case 'message':
      return { message: type.message.fullName };
    case 'list':
      return { list: shapeOf(type.of) };
    case 'map':
      return { map: shapeOf(type.of), key: type.key };
  }
}
