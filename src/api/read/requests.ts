import type { Place } from '../../errors.js';
import type { Body, Message, Method, Parameter, ValueType } from '../api.js';
import { mediaTypesOf } from './media-types.js';
import type { OperationOption, ParameterOption } from './options.js';
import type { ApiReport } from './report.js';
import type { ApiSource } from './source.js';
import type { ApiTypes } from './types.js';
import { readValue } from './values.js';

export interface ServiceContext {
  /** The service's full name. */
  readonly owner: string;
  readonly source: ApiSource;
  readonly types: ApiTypes;
  readonly report: ApiReport;
}

/** The type of an rpc's input, which is unset for `google.protobuf.Empty`, and where it is written. */
interface Input {
  readonly type: ValueType | undefined;
  readonly place: Place;
}

interface Request {
  readonly parameters: readonly Parameter[];
  readonly query?: Message;
  readonly body?: Body;
}

const multipart = 'multipart/form-data';
const locations = { QUERY: 'query', HEADER: 'header', PATH: 'path', COOKIE: 'cookie' } as const;
/** A few messages that each hold the next one twice would make millions. */
const maxQueryKeys = 1000;

export function readRequest(method: Method, input: Input, option: OperationOption, context: ServiceContext): Request {
  const { report } = context;
  const query = method === 'get' ? queryOf(input, option, context) : undefined;
  const parameters = new Map<string, Parameter>();
  const add = (parameter: Parameter, place: Place): void => {
    const key = `${parameter.in} ${parameter.in === 'header' ? parameter.name.toLowerCase() : parameter.name}`;
    const cause = { declared: '', input: ', once as a field of the input', paging: ', once for paging' }[
      parameter.origin
    ];
    if (parameters.has(key)) report.error(place, `the ${parameter.in} has "${parameter.name}" twice${cause}`);
    parameters.set(key, parameter);
  };
  for (const declared of option.parameters?.parameter ?? []) {
    for (const parameter of declaredParameters(declared, context)) add(parameter, declared.place);
  }
  for (const field of query ? flatten(query, input.place, context, 'use "post"') : []) add(field, input.place);
  for (const paging of option.pageable ? pagingParameters(option.place) : []) add(paging, option.place);
  const body = method === 'get' ? undefined : bodyOf(input, option, report);
  return { parameters: [...parameters.values()], query, body };
}

/** A message in the query stands for its fields. */
function declaredParameters(option: ParameterOption, context: ServiceContext): Parameter[] {
  const { owner, source, types, report } = context;
  const { name, in: location = 'QUERY', scheme, schema = scheme, place } = option;
  if (location === 'SESSION') return [];
  if (!name) return report.error(place, 'the parameter has no name') ?? [];
  if ((location === 'HEADER' || location === 'COOKIE') && !/^[\w!#$%&'*+.^`|~-]+$/.test(name.value))
    report.error(name.place, `${JSON.stringify(name.value)} cannot be the name of a ${locations[location]}`);
  const type = schema?.ref && types.resolve(schema.ref, owner);
  const isList = option.isRepeated || option.plural || schema?.type.some(({ value }) => /^array$/i.test(value));
  const value = readValue(type, isList ? 'list' : undefined, schema, source, report);
  const required = value.required || location === 'PATH';
  if (!schema?.ref || (type?.kind !== 'message' && type?.kind !== 'json'))
    return [{ name: name.value, in: locations[location], origin: 'declared', ...value, required }];

  const { place: at, value: ref } = schema.ref;
  const message = location === 'QUERY' && !isList && type.kind === 'message' && types.messages.get(type.name);
  if (!message) return report.error(at, `this parameter cannot be the message ${ref}, only an enum or a scalar`) ?? [];
  return flatten(message, at, context).map((field) => ({
    ...field,
    origin: 'declared',
    required: required && field.required,
  }));
}

function queryOf({ type, place }: Input, option: OperationOption, context: ServiceContext): Message | undefined {
  const { types, report } = context;
  if (isUpload(option, report))
    return report.error(option.place, 'a GET has no body, so it cannot be an upload', 'use "post"');
  if (!type) return undefined;
  if (option.inputRepeated || option.inputPlural)
    return report.error(place, 'a GET has no body, so its input cannot be repeated', 'use "post"');
  if (type.kind === 'message') return types.messages.get(type.name);
  return report.error(
    place,
    'the input of a GET must be a message of your own, whose fields name its keys',
    'use "post"',
  );
}

/** A parameter for each field, and for each field of a message in it. */
function flatten(input: Message, place: Place, { types, report }: ServiceContext, hint?: string): Parameter[] {
  const parameters: Parameter[] = [];
  let keys = 0;
  const refuse = (cause: string): undefined => report.error(place, `${input.name} cannot be a query: ${cause}`, hint);

  function visit(message: Message, prefix: string, isRequired: boolean, outer: readonly Message[]): void {
    for (const field of message.fields) {
      if (++keys > maxQueryKeys) return;
      const { type } = field;
      const [name, required] = [prefix + field.name, isRequired && field.required];
      const inner = type.kind === 'message' ? types.messages.get(type.name) : undefined;
      const item = type.kind === 'list' ? type.item : type;
      if (inner && outer.includes(inner)) refuse(`"${name}" holds ${inner.name} within itself`);
      else if (inner) visit(inner, `${name}.`, required, [...outer, inner]);
      else if (item.kind === 'message') refuse(`"${name}" is a list of messages`);
      else if (item.kind === 'map' || item.kind === 'json') refuse(`"${name}" has no fixed keys`);
      else parameters.push({ ...field, name, required, in: 'query', origin: 'input', message: input.name });
    }
  }

  visit(input, '', true, [input]);
  if (keys > maxQueryKeys) refuse('it has more than the limit of 1,000 fields');
  return parameters;
}

function pagingParameters(place: Place): Parameter[] {
  const common = { in: 'query', origin: 'paging', required: false, type: { kind: 'int32' } } as const;
  return [
    {
      ...common,
      name: 'page',
      description: 'Which page, counted from 0',
      default: '0',
      constraints: { place, minimum: '0' },
    },
    {
      ...common,
      name: 'size',
      description: 'How many items a page has',
      default: '20',
      constraints: { place, minimum: '1', maximum: '1024' },
    },
    {
      ...common,
      name: 'sort',
      description: 'Properties to sort by, each like "name,desc"',
      type: { kind: 'list', item: { kind: 'string' } },
    },
  ];
}

function isUpload(option: OperationOption, report: ApiReport): boolean {
  const consumed = mediaTypesOf(option.consumes, report);
  return option.multipart || option.multiple || consumed.some((mediaType) => mediaType.startsWith(multipart));
}

function bodyOf({ type, place }: Input, option: OperationOption, report: ApiReport): Body | undefined {
  const [first = 'application/json', ...others] = mediaTypesOf(option.consumes, report);
  const isList = option.inputRepeated || option.inputPlural;
  if (!isUpload(option, report))
    return type && { type: isList ? { kind: 'list', item: type } : type, mediaTypes: [first, ...others] };
  if (type?.kind === 'message' && !isList) return { type, mediaTypes: [multipart] };
  return report.error(place, 'the input of an upload must be one message, with a bytes field for its files');
}
