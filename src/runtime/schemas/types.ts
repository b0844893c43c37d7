/** What may be given for a value: itself, or its form in JSON. */
type Given<Value> = Value extends Date | Uint8Array | bigint
  ? Value | string
  : Value extends readonly (infer Item extends Date | Uint8Array | bigint | number)[]
    ? Given<Item>[]
    : Value;

export interface SchemaIssue {
  /** Names the field: "size.parts[0] must be a plain object". */
  readonly message: string;
  readonly path: readonly (string | number)[];
}

export type SchemaResult<Value> =
  { readonly value: Value; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/**
 * A Standard Schema (version 1) that turns parsed JSON into the values for a write, under that write's rules.
 *
 * @example
 * ```ts
 * import { schemas } from './generated/index.js';
 *
 * const result = await schemas.product.create.omit('status')['~standard'].validate(JSON.parse('{"title":"Lamp"}'));
 * if (!result.issues) await app.product.create(result.value);
 * ```
 */
export interface InputSchema<Value> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (input: unknown) => SchemaResult<Value> | Promise<SchemaResult<Value>>;
    readonly types?: { readonly input: { [Name in keyof Value]: Given<Value[Name]> }; readonly output: Value };
  };
  /** A schema that refuses all but these fields. */
  pick<Name extends keyof Value & string>(...names: Name[]): InputSchema<Pick<Value, Name>>;
  /** A schema that refuses these fields. */
  omit<Name extends keyof Value & string>(...names: Name[]): InputSchema<Omit<Value, Name>>;
}

/**
 * The schemas of one entity.
 *
 * @example
 * ```ts
 * import { schemas } from './generated/index.js';
 *
 * const rename = schemas.product.update.pick('title');
 * ```
 */
export interface EntitySchemas<Insert, Update> {
  readonly create: InputSchema<Insert>;
  readonly update: InputSchema<Update>;
}
