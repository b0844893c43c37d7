import type { Pair } from '../../../src/diff/transition/transition.js';
import { familyOf, hasModifiers } from '../../../src/model/column-type.js';
import { scalarNames } from '../../../src/model/entity.js';
import type { Column } from '../../../src/model/schema.js';
import type { Dialect, JsonKind } from '../../api/dialect.js';

/** What the client takes the JSON of a field to be. The changelog does not record the fields of a message. */
interface JsonShape {
  readonly container: 'array' | 'object';
  /** Unset where an item may be anything. */
  readonly items?: readonly JsonKind[];
}

/** Valid JSON is not enough for a field that becomes a list, a map or a message, or whose items change their type. */
export function jsonShapeFaults({ before, after }: Pair<Column>, value: string, { values }: Dialect) {
  const [had, wanted, { json }] = [shapeOf(before), shapeOf(after), values];
  if (!wanted || !json || (had && holdsAll(wanted, had))) return [];
  const { container, items } = wanted;
  const problem = `hold no JSON ${container} that fits ${after.field?.type}`;

  // Where the column becomes JSON, what is not JSON at all has a fault of its own.
  const notJson = after.type.name === 'JSON' ? '1 = 0' : '1 = 1';
  const source = familyOf(before.type);
  if (source !== 'json' && source !== 'text')
    return after.type.name === 'JSON' ? [] : [{ problem, condition: notJson }];
  const isDocument = source === 'json' && !hasModifiers(before.type);
  const document = isDocument ? value : values.convert(value, before.type, { name: 'JSON' });
  const cases = [
    ...(source === 'json' ? [] : [`WHEN ${values.misfit(value, before.type, { name: 'JSON' })} THEN ${notJson}`]),
    `WHEN ${json.isOneOf(document, [container])} THEN ${items ? json.hasItemOutside(document, container, items) : '1 = 0'}`,
  ];
  return [{ problem, condition: `CASE ${cases.join(' ')} ELSE 1 = 1 END` }];
}

function shapeOf({ field, type }: Column): JsonShape | undefined {
  if (!field) return undefined;
  const [, listed, mapped] = /^(?:repeated (.+)|map<.+, (.+)>)$/.exec(field.type) ?? [];
  if (listed !== undefined) return { container: 'array', items: kindsOf(listed) };
  if (mapped !== undefined) return { container: 'object', items: kindsOf(mapped) };
  return type.name === 'JSON' && kindsOf(field.type)?.includes('object') ? { container: 'object' } : undefined;
}

function kindsOf(protoType: string): JsonKind[] | undefined {
  // Google's types have JSON forms of their own, and the client takes most of them to be any JSON.
  if (protoType.startsWith('google.')) return undefined;
  // The name does not tell an enum from a message.
  if (!scalarNames.some((name) => name === protoType)) return ['string', 'object'];
  if (protoType === 'bool') return ['boolean'];
  if (protoType === 'string' || protoType === 'bytes') return ['string'];
  return protoType.endsWith('64') ? ['number', 'string'] : ['number'];
}

function holdsAll({ container, items }: JsonShape, from: JsonShape): boolean {
  return container === from.container && (!items || (from.items?.every((kind) => items.includes(kind)) ?? false));
}
