// A project's HTTP contract as plain data, the same for both of ApiHug's syntaxes. `read` makes it, and `openapi` and
// `client` write it out.
import type { Place } from '../errors.js';
import type { Constraints } from '../proto/declarations.js';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };
export type JsonObject = { readonly [key: string]: Json };

export interface Api {
  /** As OpenAPI has them, from hope-wire.json. `info` always has a title and a version. */
  readonly info: JsonObject;
  readonly externalDocs?: ExternalDocs;
  readonly tags: readonly Tag[];
  readonly services: readonly Service[];
  /** Every message that is no entity, unless it holds one and no operation uses it. By `name`, in order of it. */
  readonly messages: ReadonlyMap<string, Message>;
  /** By `name`, in order of it. */
  readonly enums: ReadonlyMap<string, Enumeration>;
  readonly authorities?: { readonly enumeration: Enumeration; readonly codePrefix: number };
}

export interface ExternalDocs {
  readonly url: string;
  readonly description?: string;
}

export interface Tag {
  readonly name: string;
  readonly description?: string;
  readonly externalDocs?: ExternalDocs;
}

export interface Service {
  /** Qualified by its package if another service has the same. */
  readonly name: string;
  readonly description?: string;
  readonly operations: readonly Operation[];
}

export type Method = 'get' | 'put' | 'post' | 'delete' | 'patch';

export interface Operation {
  /** The rpc's. */
  readonly name: string;
  /** Unique in the Api. */
  readonly id: string;
  readonly place: Place;
  readonly method: Method;
  /** With the `apiRoot` and the service's path. Each `{name}` in it is one of `parameters`. */
  readonly path: string;
  readonly tags: readonly string[];
  readonly summary?: string;
  readonly description?: string;
  readonly externalDocs?: ExternalDocs;
  /** The declared ones, then a GET's message field by field, then those of paging. No two have one name and location. */
  readonly parameters: readonly Parameter[];
  /** The message whose fields are the `input` parameters of a GET. */
  readonly query?: Message;
  readonly body?: Body;
  readonly response: Response;
  /** Unset where the protos say nothing. */
  readonly authorization?: Authorization;
  readonly deprecated: boolean;
  /** Left out of the document, but not of the client. */
  readonly hidden: boolean;
  /** Left out of both. */
  readonly internal: boolean;
  readonly priority?: string;
  readonly group?: string;
  readonly questions: readonly string[];
}

/** In a query, a list repeats its key, and a field of a nested message is named `outer.inner`. */
export interface Parameter extends Value {
  /** As it is sent. */
  readonly name: string;
  readonly in: 'path' | 'query' | 'header' | 'cookie';
  readonly origin: 'declared' | 'input' | 'paging';
  /** The name of the message that it is a field of, at any depth. */
  readonly message?: string;
}

export interface Body {
  readonly type: ValueType;
  /** `application/json` unless the operation names others. An upload has only `multipart/form-data`. */
  readonly mediaTypes: readonly [string, ...string[]];
}

export interface Response {
  /** Unset for `google.protobuf.Empty`. Of a page, the type of one item. */
  readonly type?: ValueType;
  /** What is around the value: nothing, a Result, a Result with a Page as its data, or a Page alone. */
  readonly envelope: 'none' | 'result' | 'result-of-page' | 'page';
  /** None if the response has no body. */
  readonly mediaTypes: readonly string[];
}

export type Authorization =
  { readonly mode: 'ANONYMOUS' | 'LOGIN' | 'ACTIVE' } | { readonly expression: string } | { readonly rbac: Rbac };

export interface Rbac {
  readonly roles: readonly string[];
  readonly predefinedRoleChecker?: string;
  /** Names of values of the Api's `authorities`. */
  readonly authorities: readonly string[];
  readonly combinator: 'AND' | 'OR';
}

export interface Described {
  readonly title?: string;
  readonly description?: string;
  /** As written, which may not suit the type. */
  readonly example?: string;
  readonly deprecated?: boolean;
}

export interface Message extends Described {
  /** An identifier that no other message or enum has: its own name, or that qualified. */
  readonly name: string;
  readonly fullName: string;
  readonly fields: readonly Field[];
}

/** What a field and a parameter have in common. */
export interface Value extends Described {
  readonly type: ValueType;
  /** Of the option that describes it. */
  readonly place?: Place;
  readonly required: boolean;
  readonly readOnly?: boolean;
  /** As written, which may not suit the type. */
  readonly default?: string;
  /** On a list, those of text and numbers hold for each item. */
  readonly constraints?: Constraints;
}

export interface Field extends Value {
  /** As in JSON: in lower camel case. */
  readonly name: string;
}

export interface Enumeration extends Described {
  /** As a Message's. */
  readonly name: string;
  readonly fullName: string;
  readonly values: readonly EnumValue[];
}

/** It travels by name. */
export interface EnumValue {
  readonly name: string;
  /** `(hope.constant.field)`'s, or else the value's number. */
  readonly code: number;
  readonly message?: string;
  readonly message2?: string;
  readonly deprecated?: boolean;
  /** Makes the value an error code. */
  readonly error?: ErrorDetails;
}

export interface ErrorDetails {
  readonly title?: string;
  readonly tips?: string;
  readonly httpStatus?: string;
  readonly phase?: string;
  readonly severity?: string;
}

export type ValueType =
  | { readonly kind: Scalar }
  | DateType
  /** `name` is a key of the Api's `messages` or `enums`. */
  | { readonly kind: 'message' | 'enum'; readonly name: string }
  | { readonly kind: 'list' | 'map'; readonly item: ValueType };

/** A `decimal` is a JSON number of any length. `bytes` are Base64 in JSON, and a file in an upload or a download. */
export type Scalar =
  | 'boolean'
  | 'int32'
  | 'uint32'
  | 'int64'
  | 'uint64'
  | 'float'
  | 'double'
  | 'decimal'
  | 'string'
  | 'uuid'
  | 'password'
  | 'bytes'
  | 'json';

/** Text. */
export interface DateType {
  readonly kind: 'date' | 'time' | 'date-time';
  /** Unset for RFC 3339, in which a `google.protobuf.Timestamp` travels. */
  readonly format?: DateFormat;
}

export interface DateFormat {
  /** Such as `ISO_LOCAL_DATE`. Unset for a `customized_date_format`. */
  readonly name?: string;
  /** In the letters of Java's DateTimeFormatter, such as `yyyy-MM-dd`. */
  readonly letters: string;
  /** A regular expression for such text, anchored. Unset if the letters name words, as those of months do. */
  readonly pattern?: string;
}
