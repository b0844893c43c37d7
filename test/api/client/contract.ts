// What a server that goes by an OpenAPI document would say of a request.
import { Ajv2020 } from 'ajv8/dist/2020.js';
import type { Document, Parameter, Schema } from '../documents.js';
import type { Received } from './support.js';

export function operationIds({ paths }: Document): unknown[] {
  return Object.values(paths).flatMap((item) => Object.values(item).map(({ operationId }) => operationId));
}

export async function refusals(document: Document, request: Received): Promise<string[]> {
  const url = new URL(request.url, 'http://127.0.0.1');
  const found = match(document, request.method.toLowerCase(), url.pathname);
  if (!found) return ['no such operation'];
  const { parameters = [], requestBody } = found.operation;
  const check = (what: string, schema: Schema, value: unknown, isText: boolean): string[] => {
    const ajv = new Ajv2020({
      strict: false,
      validateFormats: false,
      validateSchema: false,
      coerceTypes: isText && 'array',
    });
    return ajv.validate({ ...schema, components: document.components }, value) ? [] : [`${what}: ${ajv.errorsText()}`];
  };

  const textsOf = ({ name, in: location }: Parameter): string[] => {
    if (location === 'query') return url.searchParams.getAll(name);
    return [(location === 'path' ? found.values.get(name) : request.headers[name.toLowerCase()]) ?? []].flat();
  };
  const problems = parameters.flatMap((parameter) => {
    const texts = textsOf(parameter);
    if (texts.length === 0) return parameter.required ? `${parameter.name} is missing` : [];
    return check(parameter.name, parameter.schema, texts.length === 1 ? texts[0] : texts, true);
  });
  for (const key of url.searchParams.keys())
    if (!parameters.some(({ name }) => name === key)) problems.push(`${key} is not a parameter`);

  const type = request.headers['content-type'] ?? '';
  if (!requestBody && request.body.length === 0) return problems;
  const schema = requestBody?.content[type.replace(/;.*/, '')]?.schema;
  if (!schema) return [...problems, `no body of type ${type}`];
  if (type === 'application/json') return [...problems, ...check('body', schema, JSON.parse(`${request.body}`), false)];
  const form = await new Response(request.body, { headers: { 'content-type': type } }).formData();
  const parts = Object.fromEntries([...form.keys()].map((key) => [key, form.getAll(key).map(String)]));
  return [...problems, ...check('body', { ...schema, additionalProperties: false }, parts, true)];
}

/** A path without variables goes before one with them. */
function match({ paths }: Document, method: string, path: string) {
  const segments = path.split('/').map(decodeURIComponent);
  const matches = Object.entries(paths).flatMap(([template, item]) => {
    const parts = template.split('/');
    const isVariable = (part: string) => part.startsWith('{');
    const fits =
      parts.length === segments.length && parts.every((part, at) => isVariable(part) || part === segments[at]);
    const values = new Map(parts.flatMap((part, at) => (isVariable(part) ? [[part.slice(1, -1), segments[at]]] : [])));
    return fits && item[method] ? [{ operation: item[method], values }] : [];
  });
  return matches.sort((a, b) => a.values.size - b.values.size)[0];
}
