import { Namer, pascalCase } from '../../codegen/names.js';
import { propertyKey } from '../../codegen/source.js';
import { camelCase } from '../../model/naming.js';
import type { Operation, Parameter, Response } from '../api.js';
import { isJson } from '../read/media-types.js';
import { commentOn } from './models.js';
import { block, literal, paragraphs } from './source.js';
import { type ClientTypes, encodingOf, reservedWords, shapeOf } from './types.js';

interface Argument {
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
}

export function servicesSource(types: ClientTypes): string {
  const byService = (entry: (operation: Operation, key: string) => string[]): string[] =>
    withKeys(types.services).flatMap(([service, serviceKey]) => [
      ...commentOn(service),
      ...block(
        `${serviceKey}: {`,
        withKeys(service.operations).flatMap(([operation, key]) => entry(operation, key)),
        '},',
      ),
    ]);
  const client = [
    // An app's compiler may refuse a constant that is not used.
    `${types.services.length > 0 ? 'const call = ' : ''}http.caller(clientOptions, shapes);`,
    ...block(
      'return {',
      byService((operation, key) => declareFunction(operation, key, types)),
      '};',
    ),
  ];
  const authorizations = byService(({ authorization }, key) => [`${key}: ${literal(authorization ?? null)},`]);
  return paragraphs(
    ["import * as http from './http.js';", "import type * as models from './models.js';"],
    // So that the import is used, whatever the operations are.
    ['export type { models };'],
    block('export function createClient(clientOptions: http.ClientOptions = {}) {', client, '}'),
    ['export type ApiClient = ReturnType<typeof createClient>;'],
    [
      '/** Who may call each operation. It is null where the protos do not say. */',
      ...block('export const authorizations = {', authorizations, '} as const;'),
    ],
    block('const shapes = {', shapeEntries(types), '} as const;'),
  );
}

/** In lower camel case, and each once. */
function withKeys<Named extends { readonly name: string }>(items: readonly Named[]): [Named, string][] {
  const namer = new Namer();
  return items.map((item) => [item, propertyKey(namer.claim([identifierFor(item.name), item.name]))]);
}

function identifierFor(name: string): string {
  return camelCase(pascalCase(name));
}

function shapeEntries(types: ClientTypes): string[] {
  const sent = types.reachedFrom(types.operations.flatMap(({ body, response }) => [body?.type, response.type]));
  return sent.flatMap(({ name, fields }) => {
    const shapes = fields.map((field) => [field.name, shapeOf(field.type)]).filter(([, shape]) => shape !== 'plain');
    return `${propertyKey(name)}: ${literal(Object.fromEntries(shapes))},`;
  });
}

function declareFunction(operation: Operation, key: string, types: ClientTypes): string[] {
  const { method, path, body, summary, description, deprecated } = operation;
  const namesOf = (holds: (parameter: Parameter) => boolean): string[] | undefined => {
    const names = operation.parameters.filter(holds).map(({ name }) => name);
    return names.length > 0 ? names : undefined;
  };
  const { type, ...response } = responseOf(operation.response, types);
  const endpoint = {
    method: method.toUpperCase(),
    path,
    fields: namesOf(({ origin }) => origin === 'input'),
    query: namesOf((parameter) => parameter.in === 'query' && parameter.origin !== 'input'),
    headers: namesOf((parameter) => parameter.in === 'header'),
    body: body && { ...encodingOf(body), shape: shapeOf(body.type) },
    response,
  };

  const inPath = pathArguments(operation, types);
  const others = [inputArgument(operation, types), parametersArgument(operation, types)].flatMap((one) => one ?? []);
  const all = [...inPath, ...others, { name: 'options', type: 'http.CallOptions', required: false }];
  const lastRequired = all.findLastIndex(({ required }) => required);
  const signature = all.map(({ name, type }, index) => `${name}${index > lastRequired ? '?' : ''}: ${type}`);
  const given = others.map(({ name }) => name);
  if (inPath.length > 0) given.unshift(`path: [${inPath.map(({ name }) => name).join(', ')}]`);
  const values = given.length > 0 ? `{ ${given.join(', ')} }` : '{}';
  return [
    ...commentOn({ title: summary, description, deprecated }),
    `${key}: (${signature.join(', ')}) =>`,
    ...block(`call<${type}>(`, [`${literal(endpoint)},`, `${values},`, 'options,'], '),').map((line) => `  ${line}`),
  ];
}

function pathArguments({ path, parameters }: Operation, types: ClientTypes): Argument[] {
  const namer = new Namer([...reservedWords, 'call', 'input', 'parameters', 'options']);
  const position = ({ name }: Parameter): number => path.indexOf(`{${name}}`);
  return parameters
    .filter((parameter) => parameter.in === 'path')
    .sort((a, b) => position(a) - position(b))
    .map(({ name, type }) => {
      const identifier = /^[a-z]\w*$/.exec(identifierFor(name))?.[0] ?? 'value';
      return {
        name: namer.claim([identifier, `${identifier}Value`]),
        type: types.typeOf(type, 'models.'),
        required: true,
      };
    });
}

function inputArgument({ query, body }: Operation, types: ClientTypes): Argument | undefined {
  const name = 'input';
  if (query)
    return { name, type: `models.${types.nameOf(query.name)}`, required: query.fields.some((field) => field.required) };
  if (!body) return undefined;
  const { as } = encodingOf(body);
  const type = as === 'raw' ? 'Blob | string' : types.typeOf(body.type, 'models.');
  return { name, type, required: true };
}

/** Paging, and the declared parameters of the query and the headers. Cookies are the browser's to send. */
function parametersArgument({ parameters }: Operation, types: ClientTypes): Argument | undefined {
  const named = parameters.filter((one) => one.origin !== 'input' && (one.in === 'query' || one.in === 'header'));
  if (named.length === 0) return undefined;
  const members = [...new Map(named.map((one) => [one.name, one])).values()].map(({ name, type, required }) => {
    const [key, value] = [propertyKey(name), types.typeOf(type, 'models.')];
    return required ? `${key}: ${value}` : `${key}?: ${value} | undefined`;
  });
  return { name: 'parameters', type: `{ ${members.join('; ')} }`, required: named.some(({ required }) => required) };
}

/** The function's `type`, and how http.ts of the client reads the body. */
function responseOf({ type, envelope, mediaTypes }: Response, types: ClientTypes) {
  const mediaType = mediaTypes.find(isJson) ?? mediaTypes[0];
  if (mediaType === undefined) return { type: 'void', as: 'nothing' };
  if (!isJson(mediaType)) {
    const isText = type?.kind !== 'bytes' && /^text\/|[/+](xml|yaml)\s*(;|$)/i.test(mediaType);
    // The server may have to refuse in JSON.
    const accepted = [...mediaTypes, 'application/json;q=0.5'].join(', ');
    return { type: isText ? 'string' : 'Blob', as: isText ? 'text' : 'file', mediaType: accepted };
  }
  const as = envelope === 'result' || envelope === 'result-of-page' ? 'result' : 'json';
  const [item, shape] = type ? [types.typeOf(type, 'models.'), shapeOf(type)] : ['unknown', 'plain'];
  if (envelope === 'page' || envelope === 'result-of-page')
    return { type: `http.ApiPage<${item}>`, as, mediaType, shape: { page: shape } };
  return type ? { type: item, as, mediaType, shape } : { type: 'void', as, mediaType };
}
