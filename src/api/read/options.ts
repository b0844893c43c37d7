// The `hope.swagger` options and `hope.constant.field`, with ApiHug's keys in camel case. Those of its older syntax
// stand beside today's.
import type { Place } from '../../errors.js';
import { closedMessage } from '../../proto/message-reader.js';
import { constraintKeys } from '../../proto/validation.js';
import {
  anyName,
  boolean,
  enumeration,
  integer,
  located,
  nonEmptyText,
  text,
  type ValueOf,
  type ValueReader,
} from '../../proto/value-readers.js';
import { dateFormatNumbers } from './dates.js';
import { mediaTypeNumbers } from './media-types.js';

export type SchemaOption = ValueOf<typeof schemaKeys>;
export type ServiceOption = ValueOf<typeof service>;
export type OperationOption = ValueOf<typeof operation>;
export type ParameterOption = ValueOf<typeof parameter>;
export type AuthorizationOption = ValueOf<typeof authorization>;
export type FormatName = keyof typeof formatNumbers;

/** For a key whose value hope-db has no use for. It gives the key's place. */
const unread: ValueReader<Place> = (_value, key, problems) => problems.placeOf(key);
const name = located(nonEmptyText);

/** The older syntax has free text in quotes where today's has a name. */
function orQuoted(read: ValueReader<string>): ValueReader<string> {
  return (value, key, problems) => (value.kind === 'scalar' ? read : nonEmptyText)(value, key, problems);
}

export const formatNumbers = {
  BOOLEAN: 4,
  INTEGER: 5,
  DOUBLE: 6,
  STRING: 7,
  FLOAT: 8,
  BIG_DECIMAL: 9,
  LONG: 10,
  DATE: 11,
  DATE_TIME: 12,
  TIME: 13,
  UUID: 14,
  PASSWORD: 15,
  EMAIL: 16,
  BINARY: 17,
};

const formatName = orQuoted(enumeration({ ...formatNumbers, UNKNOWN: 0 }));
const format: ValueReader<string> = (value, key, problems) => {
  const found = formatName(value, key, problems);
  return found === 'UNKNOWN' ? undefined : found;
};

const schemaKeys = closedMessage('schema', {
  ...constraintKeys,
  ref: name,
  title: nonEmptyText,
  description: nonEmptyText,
  default: nonEmptyText,
  readOnly: boolean,
  example: nonEmptyText,
  required: { each: located(text) },
  format: located(format),
  type: { each: located(anyName) },
  dateFormat: located(orQuoted(enumeration(dateFormatNumbers))),
  customizedDateFormat: name,
  fieldConfiguration: unread,
  additionalProperties: unread,
  array: { each: unread },
  extensions: { each: unread },
  mock: unread,
});

/** ApiHug spells one key in camel case, where `closedMessage` looks for snake case. */
const jsonSchema: ValueReader<SchemaOption> = (value, key, problems) => {
  if (value.kind !== 'message') return schemaKeys(value, key, problems);
  const entries = value.entries.map((entry) =>
    entry.key.text === 'additionalProperties'
      ? { ...entry, key: { ...entry.key, text: 'additional_properties' } }
      : entry,
  );
  return schemaKeys({ ...value, entries }, key, problems);
};

const externalDocs = closedMessage('external_docs', { url: nonEmptyText, description: nonEmptyText });

const schema = closedMessage('message schema', {
  jsonSchema,
  discriminator: unread,
  readOnly: unread,
  externalDocs: unread,
  example: nonEmptyText,
});

const service = closedMessage('svc', {
  tag: closedMessage('tag', { name: nonEmptyText, description: nonEmptyText, externalDocs: unread }),
  path: name,
  description: nonEmptyText,
});

const parameter = closedMessage('parameter', {
  name,
  in: enumeration({ QUERY: 0, HEADER: 1, PATH: 2, COOKIE: 3, SESSION: 4 }),
  schema: jsonSchema,
  scheme: jsonSchema,
  plural: boolean,
  isRepeated: boolean,
});

const rbac = closedMessage('rbac', {
  roles: closedMessage('roles', { roles: { each: text } }),
  predefinedRoleChecker: enumeration({
    NA: 0,
    PLATFORM: 1,
    PLATFORM_MANAGER: 2,
    PLATFORM_OWNER: 3,
    TENANT: 4,
    TENANT_MANAGER: 5,
    TENANT_OWNER: 6,
    MEMBER: 7,
  }),
  authorities: { each: located(text) },
  combinator: enumeration({ AND: 0, OR: 1 }),
});

const authorization = closedMessage('authorization', {
  lowLimitRiskyMode: enumeration({ ANONYMOUS: 0, LOGIN: 1, ACTIVE: 2 }),
  rbac,
  authorizationStruct: rbac,
  expression: nonEmptyText,
});

const path = located(text);

const operation = closedMessage('operation', {
  get: path,
  put: path,
  post: path,
  delete: path,
  patch: path,
  tags: { each: nonEmptyText },
  summary: nonEmptyText,
  description: nonEmptyText,
  externalDocs,
  operationId: name,
  consumes: { each: name },
  produces: { each: name },
  responseMediaType: located(orQuoted(enumeration(mediaTypeNumbers))),
  deprecated: boolean,
  priority: enumeration({ NA: 0, LOW: 1, MIDDLE: 4, HIGH: 8, CRITICAL: 16, FATAL: 32 }),
  group: enumeration({ CUSTOMER: 0, TENANT: 1, PLATFORM: 2 }),
  questions: { each: nonEmptyText },
  pageable: boolean,
  raw: boolean,
  inputPlural: boolean,
  inputRepeated: boolean,
  outPlural: boolean,
  outputRepeated: boolean,
  parameters: closedMessage('parameters', { parameter: { each: parameter } }),
  authorization,
  multipart: boolean,
  multiple: boolean,
  internal: boolean,
  hide: boolean,
  bodyEmpty: boolean,
  responses: { each: unread },
  schemes: { each: unread },
  security: { each: unread },
  extensions: { each: unread },
  requestSchema: unread,
  responseSchema: unread,
  // These only shape ApiHug's Java.
  requestName: unread,
  request: unread,
  response: unread,
  session: unread,
  mock: unread,
});

const constant = closedMessage('constant', {
  code: integer(-(2 ** 31), 2 ** 31 - 1),
  message: nonEmptyText,
  message2: nonEmptyText,
  cnMessage: nonEmptyText,
  error: closedMessage('error', {
    title: nonEmptyText,
    tips: nonEmptyText,
    httpStatus: anyName,
    phase: enumeration({ CONTROLLER: 0, SERVICE: 1, DOMAIN: 2 }),
    severity: enumeration({ LOW: 0, WARN: 1, ERROR: 2, FATAL: 3 }),
  }),
});

/** The one option that each kind of declaration takes. */
export const apiOptions = {
  'a service': { name: 'hope.swagger.svc', read: service },
  'an rpc': { name: 'hope.swagger.operation', read: operation },
  'a message': { name: 'hope.swagger.schema', read: schema },
  'a field': { name: 'hope.swagger.field', read: jsonSchema },
  'an enum': { name: 'hope.swagger.enm', read: jsonSchema },
  'an enum value': { name: 'hope.constant.field', read: constant },
};
