import { rulesOf } from '../../codegen/rules.js';
import type { Constraints } from '../../proto/declarations.js';
import type { Rules } from '../../runtime/definition.js';
import type { Api, DateType, Described, Enumeration, Message, Scalar, Value, ValueType } from '../api.js';
import { exact, type Part, type Parts, unlessEmpty } from '../json.js';
import { literal } from '../literal.js';
import { allowsNull } from '../types.js';
import { schemaPattern } from './pattern.js';

/** How bytes travel: as Base64 in JSON, or as they are in an upload or a download. */
export type Bytes = 'base64' | 'file';

const file = { type: 'string', format: 'binary', contentMediaType: 'application/octet-stream' };

const scalars: Readonly<Record<Scalar, Parts>> = {
  boolean: { type: 'boolean' },
  int32: { type: 'integer', format: 'int32' },
  uint32: { type: 'integer', format: 'int32' },
  int64: { type: 'integer', format: 'int64' },
  uint64: { type: 'integer', format: 'int64' },
  float: { type: 'number', format: 'float' },
  double: { type: 'number', format: 'double' },
  decimal: { type: 'number' },
  string: { type: 'string' },
  uuid: { type: 'string', format: 'uuid' },
  password: { type: 'string', format: 'password' },
  bytes: { type: 'string', contentEncoding: 'base64' },
  json: {},
};

export const reference = (name: string): Parts => ({ $ref: `#/components/schemas/${name}` });

export function messageSchema(message: Message, api: Api, bytes: Bytes = 'base64'): Parts {
  const properties = message.fields.map((field): [string, Parts] => {
    const schema = valueSchema(field, api, bytes);
    return [field.name, { ...(allowsNull(field) ? orNull(schema) : schema), readOnly: field.readOnly || undefined }];
  });
  return {
    type: 'object',
    ...annotations(message, { kind: 'message', name: message.name }, api),
    properties: Object.fromEntries(properties),
    required: unlessEmpty(message.fields.filter(({ required }) => required).map(({ name }) => name)),
  };
}

export function enumSchema(enumeration: Enumeration, api: Api): Parts {
  const { name, values } = enumeration;
  const details = values.map(({ name, code, message, message2, deprecated, error }): [string, Parts] => [
    name,
    { name, code, message, message2, deprecated: deprecated || undefined, error: error && { ...error } },
  ]);
  return {
    type: 'string',
    ...annotations(enumeration, { kind: 'enum', name }, api),
    enum: values.map((value) => value.name),
    'x-hope-component': {
      isError: values.some(({ error }) => error),
      'x-enum-extensions': Object.fromEntries(details),
    },
  };
}

export function valueSchema(value: Value, api: Api, bytes: Bytes = 'base64'): Parts {
  return {
    ...typeSchema(value.type, api, bytes, value.constraints),
    ...annotations(value, value.type, api),
    default: literal(value.default, value.type, api),
  };
}

export function typeSchema(type: ValueType, api: Api, bytes: Bytes, constraints?: Constraints): Parts {
  const rules = rulesOf(constraints) ?? {};
  const choices = unlessEmpty(rules.oneOf?.flatMap<Part>((text) => literal(text, type, api) ?? []) ?? []);
  // That a list is not empty says nothing of its items.
  const itemSchema = (item: ValueType) => typeSchema(item, api, bytes, constraints && { ...constraints, empty: true });
  switch (type.kind) {
    case 'list':
      return {
        type: 'array',
        items: itemSchema(type.item),
        minItems: atLeast(rules.minItems, rules.notEmpty),
        maxItems: rules.maxItems,
        uniqueItems: rules.uniqueItems,
      };
    case 'map':
      return {
        type: 'object',
        additionalProperties: itemSchema(type.item),
        minProperties: atLeast(rules.minProperties, rules.notEmpty),
        maxProperties: rules.maxProperties,
      };
    case 'message':
    case 'enum':
      return { ...reference(type.name), enum: choices };
    case 'date':
    case 'time':
    case 'date-time':
      return { ...dateSchema(type, rules), enum: choices };
    case 'boolean':
      return { ...scalars.boolean, const: rules.is, enum: choices };
    case 'bytes':
      return bytes === 'file'
        ? file
        : { ...scalars.bytes, minLength: atLeast(undefined, rules.notEmpty), enum: choices };
    case 'json':
      return { enum: choices };
    case 'string':
    case 'uuid':
    case 'password':
      return { ...scalars[type.kind], ...textKeywords(rules, constraints), enum: choices };
    default:
      return { ...scalars[type.kind], ...numberKeywords(rules, type.kind.startsWith('uint')), enum: choices };
  }
}

function annotations({ title, description, example, deprecated }: Described, type: ValueType, api: Api): Parts {
  const value = literal(example, type, api);
  return {
    title,
    description,
    examples: value === undefined ? undefined : [value],
    deprecated: deprecated || undefined,
  };
}

function textKeywords(rules: Rules, constraints: Constraints | undefined): Parts {
  const own = constraints?.pattern && schemaPattern(constraints.pattern);
  const notBlank = rules.notBlank && String.raw`\S`;
  return {
    ...(rules.email && { format: 'email' }),
    minLength: atLeast(rules.minLength, rules.notEmpty ?? rules.notBlank),
    maxLength: rules.maxLength,
    pattern: own ?? notBlank,
    allOf: own && notBlank ? [{ pattern: notBlank }] : undefined,
    'x-hope-field': unlessEmpty({ pattern: own ? undefined : rules.pattern }),
  };
}

function numberKeywords(rules: Rules, isUnsigned: boolean): Parts {
  const positive = (text: string | undefined) => (Number(text) > 0 ? exact(text) : undefined);
  return {
    minimum: isUnsigned ? (positive(rules.min) ?? 0) : exact(rules.min),
    exclusiveMinimum: exact(rules.above),
    maximum: exact(rules.max),
    exclusiveMaximum: exact(rules.below),
    multipleOf: positive(rules.multipleOf),
    // Not `multipleOf: 0.01`, by which validators that divide floats refuse 19.99.
    'x-hope-field': unlessEmpty({ digitsInteger: rules.wholeDigits, digitsFraction: rules.fractionDigits }),
  };
}

/** OpenAPI's `date-time` and `time` demand a zone, and its `date` one spelling. Other text gets only a pattern. */
function dateSchema({ kind, format }: DateType, rules: Rules): Parts {
  return {
    type: 'string',
    format: !format || format.letters === 'yyyy-MM-dd' ? kind : undefined,
    pattern: format?.pattern,
    'x-hope-field': unlessEmpty({
      dateFormat: format?.name,
      datePattern: format?.letters,
      timeConstraintType: rules.time,
    }),
  };
}

function atLeast(least: number | undefined, notEmpty: true | undefined): number | undefined {
  return notEmpty ? Math.max(least ?? 0, 1) : least;
}

function orNull(schema: Parts): Parts {
  const { type, title, description, deprecated, ...rest } = schema;
  if (typeof type === 'string' && !rest.enum && rest.const === undefined) return { ...schema, type: [type, 'null'] };
  return { anyOf: [{ type, ...rest }, { type: 'null' }], title, description, deprecated };
}
