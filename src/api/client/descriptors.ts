import { checkPattern } from '../../codegen/patterns.js';
import { rulesOf } from '../../codegen/rules.js';
import { propertyKey, unionOf } from '../../codegen/source.js';
import type { Field, Message } from '../api.js';
import { itemOf } from '../types.js';
import { block, literal, paragraphs } from './source.js';
import { labelOf } from './texts.js';
import type { ClientTypes } from './types.js';

export function formsSource(types: ClientTypes): string {
  return descriptorsSource('forms', 'RequestItem', types.inputs, (field, message) => {
    const item = itemOf(field.type);
    return {
      ...describe(field, message, types),
      ...(item.kind === 'bytes' && types.isUploaded(message) && { nodeKind: 'file' }),
      required: field.required,
      readOnly: field.readOnly || undefined,
      default: field.default,
      example: field.example,
      datePattern: 'format' in item ? item.format?.pattern : undefined,
      validation: validationOf(field),
    };
  });
}

export function tablesSource(types: ClientTypes): string {
  const messages = types.reachedFrom(types.operations.map(({ response }) => response.type));
  return descriptorsSource('tables', 'ResponseItem', messages, (field, message) => describe(field, message, types));
}

function descriptorsSource(
  constant: string,
  itemType: string,
  messages: readonly Message[],
  descriptorOf: (field: Field, message: Message) => object,
): string {
  const entries = messages.flatMap((message) => {
    const items = message.fields.map((field) => {
      const [item, source] = [itemOf(field.type), literal(descriptorOf(field, message))];
      if (item.kind !== 'message') return `${source},`;
      return `${source.slice(0, -2)}, children: () => ${constant}.${item.name} },`;
    });
    return block(`${propertyKey(message.name)}: [`, items, '],');
  });
  return paragraphs(
    [`import type { ${itemType} } from './descriptors.js';`],
    [`type Name = ${unionOf(messages.map(({ name }) => name))};`],
    block(`export const ${constant}: Readonly<Record<Name, readonly ${itemType}[]>> = {`, entries, '};'),
  );
}

function describe(field: Field, message: Message, { api }: ClientTypes): object {
  const { name, type, description } = field;
  const item = itemOf(type);
  const common = {
    key: name,
    i18key: `app.${message.name}.${name}`,
    title: labelOf(field),
    description,
    container: type.kind === 'list' ? 'array' : type.kind === 'map' ? 'map' : 'single',
  };
  if (item.kind === 'message') return { ...common, nodeKind: 'object' };
  if (item.kind === 'enum') {
    const options = api.enums.get(item.name)?.values.map((value) => value.name);
    return { ...common, nodeKind: 'enum', enumRef: item.name, options };
  }
  const dateFormat = 'format' in item ? item.format?.letters : undefined;
  return { ...common, nodeKind: 'scalar', scalarType: item.kind, dateFormat };
}

function validationOf({ constraints }: Field): object | undefined {
  const written = constraints?.pattern?.value ? constraints.pattern : undefined;
  const expression = written && checkPattern(written).javascript;
  const rules = {
    ...rulesOf(constraints),
    required: undefined,
    pattern: expression && { written: written.value, source: expression.source, flags: expression.flags },
  };
  return Object.values(rules).some((rule) => rule !== undefined) ? rules : undefined;
}
