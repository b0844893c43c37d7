// What the client's files must agree on: the names of models, and how each kind of value is typed and sent.
import { Namer } from '../../codegen/names.js';
import type { Api, Body, Message, Operation, Scalar, Service, ValueType } from '../api.js';
import { isJson } from '../read/media-types.js';
import { namesIn, reachedFrom } from '../types.js';

/** What can name no type, constant or parameter in a module. */
export const reservedWords =
  `any arguments as await bigint boolean break case catch class const continue debugger default
  delete do else enum eval export exports extends false finally for function globalThis if implements import in infer
  instanceof interface intrinsic keyof let never new null number object package private protected public readonly require
  return static string super switch symbol this throw true try typeof undefined unique unknown var void while with
  yield`.split(/\s+/);

const scalarTypes: Record<Scalar, string> = {
  boolean: 'boolean',
  int32: 'number',
  uint32: 'number',
  int64: 'bigint',
  uint64: 'bigint',
  float: 'number',
  double: 'number',
  decimal: 'string',
  string: 'string',
  uuid: 'string',
  password: 'string',
  bytes: 'string',
  json: 'unknown',
};

export class ClientTypes {
  /** Without internal operations, and without services that have no others. */
  readonly services: readonly Service[];
  readonly operations: readonly Operation[];
  /** The messages that requests hold. */
  readonly inputs: readonly Message[];
  readonly #names = new Map<string, string>();
  readonly #uploads: ReadonlySet<string>;
  readonly #inJson: ReadonlySet<Message>;

  constructor(readonly api: Api) {
    this.services = api.services
      .map((service) => ({ ...service, operations: service.operations.filter(({ internal }) => !internal) }))
      .filter(({ operations }) => operations.length > 0);
    this.operations = this.services.flatMap(({ operations }) => operations);
    this.inputs = this.reachedFrom(
      this.operations.map(({ body, query }) => (query ? { kind: 'message', name: query.name } : body?.type)),
    );

    const declared = [...api.messages.keys(), ...api.enums.keys()];
    const namer = new Namer([...reservedWords, ...declared]);
    for (const name of declared) if (reservedWords.includes(name)) this.#names.set(name, namer.claim([`${name}Model`]));

    const isUpload = (body: Body | undefined): boolean => body !== undefined && encodingOf(body).as === 'multipart';
    this.#uploads = new Set(this.operations.flatMap(({ body }) => (body && isUpload(body) ? namesIn(body.type) : [])));
    this.#inJson = new Set(
      this.reachedFrom(
        this.operations.flatMap(({ body, response }) => [isUpload(body) ? undefined : body?.type, response.type]),
      ),
    );
  }

  /** What models.ts calls a message or an enum. */
  nameOf(name: string): string {
    return this.#names.get(name) ?? name;
  }

  /** `prefix` goes before the names of models. */
  typeOf(type: ValueType, prefix = '', bytes = scalarTypes.bytes): string {
    if ('name' in type) return prefix + this.nameOf(type.name);
    if ('item' in type) {
      const item = this.typeOf(type.item, prefix, bytes);
      if (type.kind === 'map') return `{ [key: string]: ${item} }`;
      return item.includes('|') ? `(${item})[]` : `${item}[]`;
    }
    if (type.kind === 'date' || type.kind === 'time' || type.kind === 'date-time') return 'string';
    return type.kind === 'bytes' ? bytes : scalarTypes[type.kind];
  }

  isUploaded({ name }: Message): boolean {
    return this.#uploads.has(name);
  }

  /** The type of a message's `bytes`: a file in an upload, and Base64 in JSON. A model may be named Blob. */
  bytesIn(message: Message): string {
    if (!this.isUploaded(message)) return scalarTypes.bytes;
    return this.#inJson.has(message) ? 'globalThis.Blob | string' : 'globalThis.Blob';
  }

  /** The messages that these types hold at any depth, in order of name. */
  reachedFrom(types: readonly (ValueType | undefined)[]): Message[] {
    const names = reachedFrom(types.flatMap(namesIn), this.api);
    return [...this.api.messages.values()].filter(({ name }) => names.has(name));
  }
}

/** As json.ts of the client has it. */
export type Shape = string | { readonly [kind: string]: Shape };

export function shapeOf(type: ValueType): Shape {
  if (type.kind === 'message') return { message: type.name };
  if ('item' in type) return { [type.kind]: shapeOf(type.item) };
  if (type.kind === 'int64' || type.kind === 'uint64') return 'bigint';
  return type.kind === 'decimal' ? 'decimal' : 'plain';
}

/** JSON, if the operation takes it. */
export function encodingOf({ type, mediaTypes }: Body): {
  as: 'json' | 'multipart' | 'form' | 'raw';
  mediaType: string;
} {
  const mediaType = mediaTypes.find(isJson) ?? mediaTypes[0];
  // A request has to name one type.
  if (isJson(mediaType)) return { as: 'json', mediaType: mediaType.includes('*') ? 'application/json' : mediaType };
  if (mediaType.startsWith('multipart/form-data')) return { as: 'multipart', mediaType };
  const isForm = type.kind === 'message' && mediaType.startsWith('application/x-www-form-urlencoded');
  return { as: isForm ? 'form' : 'raw', mediaType };
}
