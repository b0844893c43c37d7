import {
  type Normalizer,
  type RuntimeDialect,
  type Stored,
  subject,
  type Template,
} from '../../../dialects/api/runtime.js';
import { familyOf, type TypeFamily } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import type { FieldDefinition } from '../definition.js';
import { invalid } from '../errors.js';
import { type Codec, codecFor } from './codec.js';
import { InvalidValue } from './guards.js';

/** A column's type on one engine. */
export class EngineType {
  readonly family: TypeFamily;
  /** Throws an `InvalidValue`. */
  decode: Codec['decode'];
  readonly normalizer: Normalizer | undefined;
  /** Whether the engine's own comparisons agree with what reads return. */
  readonly comparesAsStored: boolean;
  /** A decimal that SQLite stores as text, and so must compare and sort through a function. */
  readonly isTextDecimal: boolean;
  readonly #codec: Codec;
  readonly #bind: ReturnType<RuntimeDialect['binder']>;

  constructor(
    readonly type: ColumnType,
    dialect: RuntimeDialect,
    details?: FieldDefinition,
    label = 'an expression',
  ) {
    this.family = details?.json ? 'json' : familyOf(type);
    this.#codec = codecFor(type, details);
    this.decode = this.#codec.decode;
    this.isTextDecimal = dialect.decimals?.isText(type) ?? false;
    this.#bind = dialect.binder(type);
    this.normalizer = dialect.normalizer?.(type, label);
    this.comparesAsStored = !this.normalizer && this.family !== 'timestamp';
  }

  /** An expression that is equal for the stored values that are read alike. */
  get normalized(): Template {
    return this.normalizer?.normalized ?? [subject];
  }

  /** Whether the values are known to be normalized already. */
  get isUniform(): boolean {
    return false;
  }

  /** Throws an `InvalidValue`. */
  encode(value: unknown, written: boolean): NonNullable<Stored> {
    const stored = this.#codec.encode(value, written);
    return this.#bind ? this.#bind(stored) : stored;
  }

  /** A value to compare with, which need not fit the column. */
  operand(value: unknown): Stored {
    if (value === undefined) throw this.refusal('is compared with undefined');
    try {
      return value === null ? null : this.encode(value, false);
    } catch (error) {
      throw error instanceof InvalidValue ? this.refusal(error.reason) : error;
    }
  }

  /** The app's value for a literal in the form that `ColumnDefault` describes, or as `literalOf` gives it. */
  fromLiteral(literal: string): unknown {
    return this.read(familyOf(this.type) === 'bytes' ? Buffer.from(literal, 'hex') : literal);
  }

  /** Decodes one value. Unlike `decode`, it throws an error that is fit for the app. */
  read(raw: unknown): unknown {
    try {
      return this.decode(raw);
    } catch (error) {
      throw error instanceof InvalidValue ? this.refusal(error.reason) : error;
    }
  }

  protected refusal(reason: string): Error {
    return invalid({ name: '$kysely' }, 'a value', reason);
  }
}
