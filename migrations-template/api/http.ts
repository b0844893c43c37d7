// Calls an operation, and makes a value or an ApiError of the answer.
import { isObject, own, parseDigits, readJson, type Shape, type Shapes } from './json.js';
import { type Arguments, bodyOf, type Endpoint, headersOf, urlOf } from './request.js';

/** One that is undefined is not sent. */
type HeaderValues = Readonly<Record<string, string | undefined>>;

/** `fetch` is one. The names of the headers are in lower case. */
export type Http = (
  url: string,
  request: {
    method: string;
    headers: Record<string, string>;
    body: string | Blob | FormData | null;
    signal: AbortSignal | null;
  },
) => Promise<Pick<Response, 'status' | 'blob'>>;

export interface ClientOptions {
  /** Goes before each path. Without it, a browser asks the page's own server. */
  readonly baseUrl?: string | undefined;
  /** A function is asked before each request. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  readonly http?: Http;
}

export interface CallOptions {
  readonly headers?: HeaderValues;
  readonly signal?: AbortSignal | undefined;
}

export interface ApiPage<Item> {
  /** From 0. */
  pageIndex: number;
  pageSize: number;
  totalCount: number;
  totalPage: number;
  data: Item[];
}

/** One of the `errors` of a Result. */
export interface ApiErrorDetail {
  readonly code?: number | string;
  readonly title?: string;
  readonly description?: string;
  readonly description2?: string;
  readonly field?: string;
  readonly tips?: string;
  readonly [more: string]: unknown;
}

/** The server answered, but with an error, or not with what the operation gives. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** The Result's, if the body is one. */
  readonly code: number | undefined;
  readonly errors: readonly ApiErrorDetail[];

  constructor(message: string, status: number, result?: unknown) {
    super(message);
    const [code, errors] = [own(result, 'code'), own(result, 'errors')];
    this.status = status;
    this.code = typeof code === 'number' ? code : undefined;
    this.errors = Array.isArray(errors) ? errors.filter(isObject) : [];
  }
}

interface Operation extends Endpoint {
  readonly response: {
    /** `result` is JSON in a Result. */
    readonly as: 'result' | 'json' | 'text' | 'file' | 'nothing';
    readonly mediaType?: string;
    /** Unset if the JSON holds no value. */
    readonly shape?: Shape;
  };
}

export function caller(client: ClientOptions, shapes: Shapes) {
  return async <Value>(operation: Operation, given: Arguments, options: CallOptions = {}): Promise<Value> => {
    const { baseUrl = '', http = fetch } = client;
    const url = baseUrl.replace(/\/$/, '') + urlOf(operation, given);
    const body = bodyOf(operation, given, shapes);
    const headers = [
      { accept: operation.response.mediaType ?? '*/*' },
      typeof client.headers === 'function' ? await client.headers() : client.headers,
      headersOf(operation, given),
      options.headers,
    ].flatMap((some) => Object.entries(some ?? {}).map(([name, text]) => [name.toLowerCase(), text] as const));
    const sent = [...new Map(headers)].flatMap(([name, text]) => (text === undefined ? [] : [[name, text] as const]));
    const response = await http(url, {
      method: operation.method,
      headers: Object.fromEntries(sent),
      body,
      signal: options.signal ?? null,
    });
    return (await readAnswer(operation, response.status, await response.blob(), shapes)) as Value;
  };
}

async function readAnswer(operation: Operation, status: number, body: Blob, shapes: Shapes): Promise<unknown> {
  const { as, shape } = operation.response;
  const isSuccess = status >= 200 && status < 300;
  // A server may answer with a failed Result where a file was asked for.
  const mayBeJson = !isSuccess || as === 'result' || as === 'json' || body.type.includes('json');
  const text = mayBeJson ? await body.text() : '';
  const json = parse(text);
  const [code, message] = [own(json, 'code'), own(json, 'message')];
  const failure = (reason: string) => new ApiError(`${operation.method} ${operation.path}: ${reason}`, status, json);

  // A raw message may have a `code` of its own.
  if (!isSuccess || (as !== 'json' && typeof code === 'number' && code !== 0)) {
    if (typeof message === 'string' && message !== '') throw new ApiError(message, status, json);
    throw failure(isSuccess ? `the code is ${code}` : `the status is ${status}`);
  }
  if (as === 'nothing') return undefined;
  if (as === 'file') return body;
  if (as === 'text') return new TextDecoder(/charset="?([\w-]+)/.exec(body.type)?.[1]).decode(await body.arrayBuffer());
  if (json === undefined) throw failure('the body is not JSON');
  if (as === 'result' && code !== 0) throw failure('the body is not a Result');
  if (!shape) return undefined;
  const unwrap = (whole: unknown) => (as === 'result' ? (own(whole, 'data') ?? undefined) : whole);
  try {
    return readJson(unwrap(json), unwrap(parseDigits(text)), shape, shapes);
  } catch (error) {
    throw failure(`the body is not what the operation gives: ${error instanceof Error ? error.message : error}`);
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
