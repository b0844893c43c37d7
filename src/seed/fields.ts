import { namedShapes } from '../codegen/shapes.js';
import { HopeDbError } from '../errors.js';
import { definitionOf, needsValue, refusesNull } from '../model/column.js';
import { familyOf, maxLength } from '../model/column-type.js';
import type { Entity, StoredField } from '../model/entity.js';
import type { FieldDefinition } from '../runtime/definition.js';
import { codecFor } from '../runtime/values/codecs.js';
import { InvalidValue } from '../runtime/values/guards.js';
import { valueWriter } from '../runtime/values/writer.js';
import type { Clause } from '../sql/clauses.js';
import type { Clues } from './clues.js';
import { textOf } from './keys.js';
import { isEmptyEnum, isUnknownType } from './native.js';
import { type TacticName, tacticsFor, tryTactic } from './tactics.js';
import type { Generators, ValueSpec } from './value-spec.js';
import { makeValue } from './values.js';

/** After `likely` attempts any valid value will do, after `beforeNull` so will NULL, and after `most` it fails. */
export const attempts = { likely: 5, beforeNull: 300, most: 1000 };

/** Makes the values of one field, each of which fits its column and keeps its rules. */
export class FieldMaker {
  /** Whether it gets a value unless a constraint wants otherwise. */
  readonly isFilled: boolean;
  readonly mayBeNull: boolean;
  /** How its values are made now. It changes when the database refuses them. */
  tactic: TacticName;
  /** The other fields of the constraint that last refused it. */
  neighbours: readonly string[] = [];
  readonly #spec: ValueSpec;
  readonly #literals: readonly string[];
  readonly #check: (value: unknown) => void;

  constructor(
    readonly property: string,
    private readonly field: StoredField,
    definition: FieldDefinition,
    private readonly entity: Entity,
    clues: Clues,
    private readonly generators: Omit<Generators, 'anyValid'>,
  ) {
    const { name, type, column, mock = {} } = field;
    const { rules = {} } = definition;
    this.#spec = { name, type, column: column.type, native: clues.nativeTypeOf(column), rules, mock };
    this.#literals = clues.literalsOf(property);
    this.#check = valueWriter(column.type, definition, namedShapes([field]), codecFor(column.type, definition));
    this.mayBeNull = column.nullable && !rules.required;
    this.isFilled = isOursToFill(field, this.#spec);
    this.tactic = this.isFilled ? 'usual' : 'omit';
  }

  /** What else it may try. A key that a sequence gives is left to that, or the sequence would fall behind. */
  tactics(withNull: boolean): readonly TacticName[] {
    const { column } = this.field;
    if (
      !this.isFilled &&
      (column.generated ||
        /nextval|serial|auto_inc|identity/i.test(column.definition ?? sqlDefaultOf(this.field) ?? ''))
    )
      return ['omit'];
    return [
      ...tacticsFor(this.#spec),
      ...(withNull && this.mayBeNull ? (['null', 'null'] as const) : []),
      ...(this.isFilled ? [] : (['omit'] as const)),
    ];
  }

  /** Undefined leaves the field to the database. `attempt` counts the values that a unique key has turned down. */
  value(row: Readonly<Record<string, unknown>>, attempt: number): unknown {
    const { tactic } = this;
    if (tactic === 'omit') return undefined;
    if (tactic === 'null' || (this.mayBeNull && attempt > attempts.beforeNull)) return null;
    if (tactic === 'usual' || attempt >= attempts.beforeNull || isEmptyEnum(this.#spec)) return this.usual(attempt);
    const neighbours = this.neighbours.map((name) => row[name]).filter((value) => (value ?? null) !== null);
    const generators = { ...this.generators, anyValid: attempt >= attempts.likely };
    const value = tryTactic(tactic, { spec: this.#spec, generators, literals: this.#literals, neighbours });
    return value !== undefined && this.#fault(value) === undefined ? value : this.usual(attempt);
  }

  usual(attempt: number): unknown {
    const { faker } = this.generators;
    const { column, name, place } = this.field;
    if (column.generated && familyOf(column.type) === 'integer')
      return faker.number.bigInt({ min: 1n, max: 2n ** 62n });
    if (column.generated && (maxLength(column.type) ?? 36) >= 36)
      return faker.string.uuid({ version: 7, refDate: Date.UTC(2025, 0) });

    if (isEmptyEnum(this.#spec)) {
      if (this.field.type.kind === 'list') return [];
      if (this.mayBeNull) return null;
      throw new HopeDbError(`cannot make up a value for ${name} of ${this.entity.name}: its enum type has no labels`, {
        place,
        hint: 'let the field use a type that has labels, or make it nullable',
      });
    }

    let reason: string | undefined;
    for (let tried = attempt; tried < attempt + attempts.most; tried++) {
      const value = makeValue(this.#spec, { ...this.generators, anyValid: tried >= attempts.likely });
      reason = this.#fault(value);
      if (reason === undefined) return value;
    }
    throw new HopeDbError(`cannot make up a value for ${name} of ${this.entity.name}: it ${reason}`, {
      place,
      hint: 'give it a mock rule, such as string_rule: { candidates: [...] }',
    });
  }

  /** Part of another row's key, as this field holds it. Undefined if it cannot. The two may be of unlike types. */
  holding(part: unknown): unknown {
    const text = part instanceof Date ? part.toISOString() : textOf(part);
    const forms = [part, text, ...(/^-?\d+$/.test(text) ? [BigInt(text)] : []), Number(text)];
    return forms.find((form) => (form === part || String(form) === text) && this.#fault(form) === undefined);
  }

  #fault(value: unknown): string | undefined {
    try {
      this.#check(value);
      return undefined;
    } catch (error) {
      if (error instanceof InvalidValue) return error.reason;
      throw error;
    }
  }
}

function sqlDefaultOf({ column }: StoredField): string | undefined {
  return column.default?.kind === 'sql' ? column.default.sql : undefined;
}

/** UUIDs are made here and not by the repository or the database, so that the same seed gives the same keys. */
function isOursToFill(field: StoredField, spec: ValueSpec): boolean {
  const { column, constraints, mock } = field;
  if (column.generated) return column.generated.strategy === 'uuid';
  if (sqlDefaultOf(field) !== undefined) return column.type.name === 'UUID' || Boolean(mock);
  if (constraints ?? mock) return true;
  // Only the engine knows what a `column_definition` or a type of the user's accepts, so it is filled only if it must be.
  const definition = definitionOf(column);
  if (!definition) return !isUnknownType(spec) || needsValue(column);
  const isNumbered =
    definition.serial || definition.clauses.some(({ kind }) => kind === 'identity' || kind === 'computed');
  return !isNumbered && (refusesNull(column) || definition.clauses.some(testsForNull));
}

/** A CHECK such as `EMAIL IS NOT NULL OR PHONE IS NOT NULL` may refuse a row that leaves the column out. */
function testsForNull({ kind, tokens }: Clause): boolean {
  return kind === 'check' && tokens.some(({ key }, at) => key === 'NOT' && tokens[at + 1]?.key === 'NULL');
}
