import {
  type Normalizer,
  type RuntimeDialect,
  type Stored,
  subject,
  type Template,
} from '../../../dialects/api/runtime.js';
import { partsOf } from '../../../dialects/shared/values/json.js';
import { familyOf, integerRange, type TypeFamily } from '../../model/column-type.js';
import { formatDecimal, parseDecimal, rescale } from '../../model/decimal.js';
import type { ColumnType } from '../../model/schema.js';
import type { FieldDefinition } from '../definition.js';
import { invalid } from '../errors.js';
import { type Codec, literalOf } from './codec.js';
import { codecFor } from './codecs.js';
import { InvalidValue, OutOfRange } from './guards.js';
import { cutTo } from './temporal.js';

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
  /** A UUID that is kept as text, which other tools may have written in upper case. It sorts as it is stored. */
  readonly isTextUuid: boolean;
  /** JSON, or an array that is kept as JSON. */
  readonly isJson: boolean;
  /** The stored values of a native enum in their order, on an engine that would compare them as text. */
  readonly ranking: readonly Stored[] | undefined;
  readonly #timePrecision: number | undefined;
  /** What the column takes from other writers, which may be more than the field does. */
  readonly #heldRange: ReturnType<typeof integerRange>;
  readonly #codec: Codec;
  readonly #bind: ReturnType<RuntimeDialect['binder']>;

  constructor(
    readonly type: ColumnType,
    dialect: RuntimeDialect,
    details?: FieldDefinition,
    label = 'an expression',
  ) {
    this.family = details?.json ? 'json' : familyOf(type);
    const limits = dialect.limitsOf?.(type, details?.custom ?? false);
    this.#timePrecision = limits?.timePrecision ?? type.timePrecision;
    this.#codec = codecFor(type, details, { ...limits, hasArrays: dialect.hasRichTypes, int64: dialect.int64 });
    const { decode } = this.#codec;
    const isBits = type.native !== undefined && /^bit\b/i.test(type.native) && /integer|decimal/.test(this.family);
    this.decode = isBits ? (raw) => decode(raw instanceof Uint8Array ? BigInt(`0x${literalOf(raw)}`) : raw) : decode;
    this.isTextDecimal = (dialect.decimals?.isText(type) ?? false) && details?.generated?.strategy !== 'identity';
    this.#heldRange = heldRange(type, dialect);
    this.#bind = dialect.binder(type);
    this.normalizer = dialect.normalizer?.(type, label);
    const isRanked = details?.nativeEnum && !dialect.hasRichTypes;
    this.ranking = isRanked ? details.enum?.map((name) => this.encode(name, false)) : undefined;
    this.isJson = type.arrayOf ? !dialect.hasRichTypes : this.family === 'json';
    this.isTextUuid = this.family === 'uuid' && !dialect.hasRichTypes;
    const isEmulated = isRanked || this.isJson || this.isTextUuid;
    this.comparesAsStored = !this.normalizer && this.family !== 'timestamp' && !isEmulated;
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
      const stored = value === null ? null : this.encode(value, false);
      // A write leaves such a property out, but here it is a part of the filter that went missing.
      if (this.family === 'json' && [...partsOf(value)].some((part) => part.value === undefined))
        throw new InvalidValue('is compared with JSON that holds undefined');
      return stored;
    } catch (error) {
      throw error instanceof InvalidValue ? this.refusal(error.reason) : error;
    }
  }

  /** The value, if it is an integer outside the type's range. `operand` refuses it, and `Comparison` takes it. */
  outlier(value: unknown): bigint | undefined {
    if (this.type.arrayOf || (this.family !== 'integer' && this.family !== 'decimal')) return undefined;
    try {
      this.#codec.encode(value, false);
      return undefined;
    } catch (error) {
      return error instanceof OutOfRange ? error.integer : undefined;
    }
  }

  /** A value to look for by equality. An integer that the column cannot hold gives NULL, which finds no row. */
  sought(value: unknown): Stored {
    const outlier = this.outlier(value);
    if (outlier === undefined) return this.operand(value);
    const range = this.#heldRange;
    if (!range || outlier < range.min || outlier > range.max) return null;
    const stored = this.family === 'decimal' ? String(outlier) : outlier;
    return this.#bind ? this.#bind(stored) : stored;
  }

  /** The app's value for a literal in the form that `ColumnDefault` describes, or as `literalOf` gives it. */
  fromLiteral(literal: string): unknown {
    return this.read(familyOf(this.type) === 'bytes' ? Buffer.from(literal, 'hex') : literal);
  }

  /** The app's value for what an SQL expression gave. A number is rounded and a time is cut, to fit the column. */
  fromComputed(raw: unknown): unknown {
    if (raw === null) return null;
    if (familyOf(this.type) === 'bytes') return this.read(raw);
    const text = raw instanceof Uint8Array && this.family !== 'boolean' ? Buffer.from(raw).toString() : literalOf(raw);
    const places = 'scale' in this.type ? this.type.scale : this.family === 'integer' ? 0 : undefined;
    const number = places === undefined ? undefined : parseDecimal(text);
    return this.read(number ? formatDecimal(rescale(number, places ?? 0)) : cutTo(this.#timePrecision, text));
  }

  /** The app's value for the time of a write, cut to the places that the column has. */
  fromClock(now: Date): unknown {
    if (this.family === 'timestamp')
      return this.#timePrecision === undefined ? now : this.fromComputed(now.toISOString());
    const text = now.toISOString();
    if (this.family === 'date') return text.slice(0, 10);
    if (this.family === 'time') return this.fromComputed(text.slice(11, 23));
    return this.family === 'zonedTime' ? this.fromComputed(text.slice(11)) : now;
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

function heldRange(type: ColumnType, dialect: RuntimeDialect): ReturnType<typeof integerRange> {
  if (!('precision' in type)) return integerRange(dialect.hasOneIntegerType ? { name: 'BIGINT' } : type);
  const max = 10n ** BigInt(type.precision - type.scale) - 1n;
  return { min: -max, max };
}
