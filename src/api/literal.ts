import type { Node, ParseError } from 'jsonc-parser';
import { parseTree } from '#jsonc-parser';
import { parseDecimal, withPlaces } from '../model/decimal.js';
import type { Api, ValueType } from './api.js';
import { Exact, exact, type Part } from './json.js';

const integerRanges = {
  int32: [-(2n ** 31n), 2n ** 31n],
  uint32: [0n, 2n ** 32n],
  int64: [-(2n ** 63n), 2n ** 63n],
  uint64: [0n, 2n ** 64n],
} as const;

/** The parser recurses, so deeper JSON would overflow the stack. */
const maxBrackets = 500;

const date = String.raw`\d{4}-\d\d-\d\d`;
const time = String.raw`\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)`;
const rfc3339 = { date: `^${date}$`, time: `^${time}$`, 'date-time': `^${date}T${time}$` };

/** The protos give examples, defaults and choices as text. This is the value of `type` that the text spells, if any. */
export function literal(text: string | undefined, type: ValueType, api: Api): Part | undefined {
  if (text === undefined) return undefined;
  switch (type.kind) {
    case 'boolean':
      return text === 'true' || text === 'false' ? text === 'true' : undefined;
    case 'int32':
    case 'uint32':
    case 'int64':
    case 'uint64': {
      const decimal = parseDecimal(text);
      const whole = decimal && withPlaces(decimal, 0);
      const [least, limit] = integerRanges[type.kind];
      return whole?.scale === 0 && whole.units >= least && whole.units < limit ? new Exact(whole) : undefined;
    }
    case 'float':
    case 'double':
    case 'decimal':
      return exact(text);
    case 'string':
    case 'password':
    case 'bytes':
      return text;
    case 'uuid':
      return /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? text : undefined;
    case 'date':
    case 'time':
    case 'date-time':
      return new RegExp(type.format ? (type.format.pattern ?? '') : rfc3339[type.kind], 'u').test(text)
        ? text
        : undefined;
    case 'enum':
      return api.enums.get(type.name)?.values.some(({ name }) => name === text) ? text : undefined;
    case 'list':
    case 'map':
    case 'message':
    case 'json': {
      const errors: ParseError[] = [];
      const root = text.split(/[[{]/).length > maxBrackets ? undefined : parseTree(text, errors);
      if (root && errors.length === 0 && (root.children || type.kind === 'json'))
        return fromJson(root, type, text, api);
      // Text that is no JSON list stands for a list of one.
      return type.kind === 'list' ? ifAll([literal(text, type.item, api)]) : undefined;
    }
  }
}

function fromJson(node: Node, type: ValueType, source: string, api: Api): Part | undefined {
  const { children } = node;
  if (!children) {
    const text = node.type === 'string' ? String(node.value) : source.slice(node.offset, node.offset + node.length);
    if (type.kind === 'json') return node.type === 'number' ? exact(text) : node.value;
    return node.type === 'null' ? undefined : literal(text, type, api);
  }
  if (node.type === 'array') {
    const item = type.kind === 'list' ? type.item : type.kind === 'json' && type;
    return item ? ifAll(children.map((child) => fromJson(child, item, source, api))) : undefined;
  }
  const entries = children.map(({ children: [key, value] = [] }) => {
    const name = String(key?.value);
    const member = memberType(type, name, api);
    const part = member && value && fromJson(value, member, source, api);
    return part === undefined ? undefined : ([name, part] as const);
  });
  const all = ['map', 'message', 'json'].includes(type.kind) ? ifAll(entries) : undefined;
  return all && Object.fromEntries(all);
}

function memberType(type: ValueType, key: string, api: Api): ValueType | undefined {
  if (type.kind === 'message') return api.messages.get(type.name)?.fields.find(({ name }) => name === key)?.type;
  return type.kind === 'map' ? type.item : type;
}

function ifAll<Item>(items: readonly (Item | undefined)[]): readonly Item[] | undefined {
  return items.every((item) => item !== undefined) ? items : undefined;
}
