import { docComment, propertyKey, unionOf } from '../../codegen/source.js';
import type { Described, Enumeration, Message } from '../api.js';
import { allowsNull } from '../types.js';
import { block, literal, paragraphs } from './source.js';
import type { ClientTypes } from './types.js';

export function modelsSource(types: ClientTypes): string {
  const { messages, enums } = types.api;
  const declarations = [
    ...[...messages.values()].map((message) => declareMessage(message, types)),
    ...[...enums.values()].map((enumeration) => declareEnum(enumeration, types)),
  ];
  return paragraphs(...declarations, declarations.length === 0 ? ['export {};'] : []);
}

export function commentOn({ title, description, deprecated }: Described): string[] {
  const lines = docComment([...new Set([title, description])].filter(Boolean).join('\n\n'));
  if (!deprecated) return lines;
  const text = lines.length === 1 ? lines.map((line) => ` * ${line.slice(4, -3)}`) : lines.slice(1, -1);
  return ['/**', ...text, ' * @deprecated', ' */'];
}

function declareMessage(message: Message, types: ClientTypes): string[] {
  const isInput = types.inputs.includes(message);
  const members = message.fields.flatMap((field) => {
    const type = types.typeOf(field.type, '', types.bytesIn(message)) + (allowsNull(field) ? ' | null' : '');
    // A request leaves out what only the server sets.
    const isOptional = !field.required || (field.readOnly && isInput);
    // Under exactOptionalPropertyTypes, an app could not otherwise pass a value that may be unset.
    const unset = isOptional && isInput ? ' | undefined' : '';
    return [...commentOn(field), `${propertyKey(field.name)}${isOptional ? '?' : ''}: ${type}${unset};`];
  });
  return [...commentOn(message), ...block(`export interface ${types.nameOf(message.name)} {`, members, '}')];
}

function declareEnum(enumeration: Enumeration, types: ClientTypes): string[] {
  const name = types.nameOf(enumeration.name);
  const entries = enumeration.values.map(({ name, ...facts }) => `${propertyKey(name)}: ${literal(facts)},`);
  return [
    ...commentOn(enumeration),
    `export type ${name} = ${unionOf(enumeration.values.map((value) => value.name))};`,
    ...block(`export const ${name} = {`, entries, '} as const;'),
  ];
}
