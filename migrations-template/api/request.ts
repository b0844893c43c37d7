// From the arguments of an operation to what is sent.
import { isObject, isUnset, own, type Shape, type Shapes, shapeAt, writeJson } from './json.js';

export interface Endpoint {
  readonly method: string;
  readonly path: string;
  /** The keys of the query that come from the input, where `outer.inner` is a field of a field. */
  readonly fields?: readonly string[];
  /** The keys of the query that come from the parameters. */
  readonly query?: readonly string[];
  readonly headers?: readonly string[];
  readonly body?: {
    readonly as: 'json' | 'multipart' | 'form' | 'raw';
    readonly mediaType: string;
    readonly shape: Shape;
  };
}

export interface Arguments {
  /** In the order of the path's variables. */
  readonly path?: readonly unknown[];
  readonly input?: unknown;
  readonly parameters?: unknown;
}

export function urlOf({ path, fields = [], query = [] }: Endpoint, given: Arguments): string {
  const values = [...(given.path ?? [])];
  const filled = path.replace(/\{[^}]*\}/g, (variable) => {
    const text = textsOf(values.shift()).map(encodeURIComponent).join(',');
    // No escape keeps these from leading to another path.
    if (/^\.{0,2}$/.test(text)) throw new TypeError(`${variable} in ${path} cannot be "${text}"`);
    return text;
  });
  const search = queryOf([
    ...fields.map((key) => [key, key.split('.').reduce<unknown>(own, given.input)] as const),
    ...query.map((key) => [key, own(given.parameters, key)] as const),
  ]);
  return search ? `${filled}?${search}` : filled;
}

export function headersOf({ headers = [], body }: Endpoint, { parameters }: Arguments): Record<string, string> {
  const entries = headers.map((name) => [name, textsOf(own(parameters, name)).join(',')]);
  // That of an upload is fetch's to write, since it names the boundary.
  if (body && body.as !== 'multipart') entries.push(['content-type', body.mediaType]);
  return Object.fromEntries(entries.filter(([, text]) => text !== ''));
}

export function bodyOf({ body }: Endpoint, { input }: Arguments, shapes: Shapes): string | Blob | FormData | null {
  if (!body) return null;
  if (body.as === 'json') return writeJson(input, body.shape, shapes);
  if (body.as === 'raw') return input instanceof Blob ? input : String(input);
  const parts = Object.entries(input ?? {}).flatMap(([key, value]) => {
    const shape = shapeAt(body.shape, key, shapes);
    const itemShape = Array.isArray(value) ? shapeAt(shape, 0, shapes) : shape;
    const isNested = (item: unknown) => isObject(item) && !(item instanceof Blob);
    return itemsOf(value).map((item) => [key, isNested(item) ? writeJson(item, itemShape, shapes) : item] as const);
  });
  if (body.as === 'form') return queryOf(parts);
  const form = new FormData();
  for (const [key, item] of parts) form.append(key, item instanceof Blob ? item : String(item));
  return form;
}

function queryOf(entries: readonly (readonly [string, unknown])[]): string {
  return entries
    .flatMap(([key, value]) => textsOf(value).map((text) => `${encodeURIComponent(key)}=${encodeURIComponent(text)}`))
    .join('&');
}

function textsOf(value: unknown): string[] {
  return itemsOf(value).map(String);
}

function itemsOf(value: unknown): unknown[] {
  return (Array.isArray(value) ? value : [value]).filter((item) => !isUnset(item));
}
