import type { RuntimeDialect, Stored } from '../../dialects/api/runtime.js';
import { familyOf, parseType, type TypeFamily } from '../model/column-type.js';
import type { ColumnType } from '../model/schema.js';
import type { FieldDefinition } from './definition.js';
import { invalid } from './errors.js';
import type { Relation } from './mapping.js';
import { type Codec, codecFor, fromLiteral, literalOf } from './values/codec.js';
import { Misfit } from './values/guards.js';
import { compileRules } from './values/rules.js';

/** A column's type on one engine. */
export class ValueType {
  readonly family: TypeFamily;
  readonly decode: Codec['decode'];
  /** Must be compared and sorted through the engine's stand-in for decimals. */
  readonly isTextDecimal: boolean;
  protected readonly codec: Codec;
  readonly #bind: ReturnType<RuntimeDialect['binder']>;

  constructor(
    readonly type: ColumnType,
    dialect: RuntimeDialect,
    details?: FieldDefinition,
  ) {
    this.family = details?.json ? 'json' : familyOf(type);
    this.codec = codecFor(type, details);
    this.decode = this.codec.decode;
    this.isTextDecimal = dialect.decimals?.isText(type) ?? false;
    this.#bind = dialect.binder(type);
  }

  /** Throws a `Misfit`. */
  encode(value: unknown, written: boolean): NonNullable<Stored> {
    const stored = this.codec.encode(value, written);
    return this.#bind ? this.#bind(stored) : stored;
  }

  /** A value to compare with, which need not fit the column. */
  operand(value: unknown): Stored {
    if (value === undefined) throw this.refusal('is compared with undefined');
    try {
      return value === null ? null : this.encode(value, false);
    } catch (error) {
      throw error instanceof Misfit ? this.refusal(error.reason) : error;
    }
  }

  protected refusal(reason: string): Error {
    return invalid({ name: '$kysely' }, 'a value', reason);
  }
}

/** A property and its column. */
export class Field extends ValueType {
  /** As the engine stores it. */
  readonly column: string;
  readonly quoted: string;
  /** The column in a statement that may also read secondary tables. */
  readonly sql: string;
  readonly #checkRules: ((value: unknown) => void) | undefined;

  constructor(
    readonly owner: Relation,
    readonly name: string,
    /** Its place among the owner's fields. */
    readonly index: number,
    readonly definition: FieldDefinition,
    dialect: RuntimeDialect,
    qualifier: string | undefined,
  ) {
    const type = parseType(definition.type);
    if (!type) throw invalid(owner, name, `has the type ${definition.type}, which needs a newer hope-db`);
    super(type, dialect, definition);
    this.column = dialect.fold(definition.column);
    this.quoted = dialect.quote(this.column);
    this.sql = qualifier ? `${qualifier}.${this.quoted}` : this.quoted;
    this.#checkRules = definition.rules && compileRules(definition.rules);
  }

  get isRequired(): boolean {
    return this.definition.notNull ?? this.definition.rules?.required ?? false;
  }

  /** Whether the database has something other than NULL for a row that leaves the field out. */
  get hasDefault(): boolean {
    const { default: literal, defaultNow, custom, generated } = this.definition;
    return literal !== undefined || Boolean(defaultNow ?? custom ?? generated);
  }

  /** A value to write. Throws a `Misfit`. */
  store(value: unknown): Stored {
    if (value === null) {
      if (this.isRequired) throw new Misfit('must not be null');
      return null;
    }
    const stored = this.encode(value, true);
    this.#checkRules?.(value);
    return stored;
  }

  fromLiteral(literal: string): unknown {
    return fromLiteral(literal, this.type, this.codec);
  }

  /** A value that was read from the column, as a parameter that finds it again. */
  resend(raw: unknown): Stored {
    return raw === null ? null : this.operand(this.fromLiteral(literalOf(raw)));
  }

  protected override refusal(reason: string): Error {
    return invalid(this.owner, this.name, reason);
  }
}
