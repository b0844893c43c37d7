import { propertyNames } from '../codegen/names.js';
import { HopeDbError } from '../errors.js';
import { definitionOf, refusesNull } from '../model/column.js';
import { familyOf, maxLength } from '../model/column-type.js';
import { type Entity, type StoredField, storedFields } from '../model/entity.js';
import type { Row } from '../runtime/decode.js';
import type { EntityDefinition, ReferenceDefinition } from '../runtime/definition.js';
import { codecFor } from '../runtime/values/codec.js';
import { InvalidValue } from '../runtime/values/guards.js';
import { compileRules } from '../runtime/values/rules.js';
import type { Clause } from '../sql/clauses.js';
import type { Generators, ValueSpec } from './value-spec.js';
import { makeValue } from './values.js';

/** The keys of the rows that a reference from one tenant may lead to. */
export type KeysOf = (entity: string, tenant: unknown) => readonly (readonly unknown[])[];

/** After `likely` attempts any valid value will do, after `beforeNull` so will NULL, and after `most` it fails. */
const attempts = { likely: 5, beforeNull: 300, most: 1000 };

interface SeededField {
  readonly property: string;
  readonly field: StoredField;
  readonly spec: ValueSpec;
  readonly check: (value: unknown) => void;
}

/** Makes rows of one entity that keep its rules and its unique keys. */
export class RowMaker {
  /** The properties to read from existing rows and pass to `remember`. */
  readonly uniqueProperties: readonly string[];
  readonly #seeded: readonly SeededField[];
  readonly #uniqueKeys: readonly { readonly fields: readonly string[]; readonly taken: Set<string> }[];
  readonly #tenantProperty: string | undefined;
  /** For one-to-one references: how many of a list of keys are used up. */
  readonly #used = new Map<string, number>();

  constructor(
    readonly entity: Entity,
    readonly definition: EntityDefinition,
    private readonly generators: Omit<Generators, 'anyValid'>,
  ) {
    const names = propertyNames(entity.fields);
    const seeded = storedFields(entity).map((field): SeededField => {
      const property = names.get(field) ?? field.name;
      const own = definition.fields[property];
      const rules = own?.rules ?? {};
      const spec = { name: field.name, type: field.type, column: field.column.type, rules, mock: field.mock ?? {} };
      const [codec, checkRules] = [codecFor(field.column.type, own), compileRules(rules)];
      const check = (value: unknown): void => {
        codec.encode(value, true);
        checkRules(value);
      };
      return { property, field, spec, check };
    });
    this.#seeded = seeded.filter(({ field }) => isOursToFill(field));
    this.#tenantProperty = tenantPropertyOf(definition);
    const filled = new Set([
      this.#tenantProperty,
      ...this.#seeded.map(({ property }) => property),
      ...seeded.flatMap(({ field, property }) => (field.reference && field.insertable !== false ? property : [])),
    ]);
    this.#uniqueKeys = keysToKeep(definition, filled).map((fields) => ({ fields, taken: new Set() }));
    this.uniqueProperties = [...new Set(this.#uniqueKeys.flatMap(({ fields }) => fields))];
  }

  /** Notes a row's unique values as taken. */
  remember(row: Row): void {
    for (const { fields, taken } of this.#uniqueKeys) taken.add(fingerprint(row, fields));
  }

  make(tenant: unknown, keysOf: KeysOf): Row {
    const row: Row = this.#tenantProperty ? { [this.#tenantProperty]: tenant } : {};
    let open: readonly string[] = Object.keys(this.definition.fields);

    for (let attempt = 0; attempt < attempts.most; attempt++) {
      for (const field of this.#seeded) {
        if (open.includes(field.property)) row[field.property] = this.#value(field, attempt);
      }
      for (const reference of this.definition.references ?? []) {
        if (reference.fields.some((name) => open.includes(name)))
          this.#refer(row, reference, keysOf(reference.to, tenant), tenant, attempt);
      }
      open = this.#uniqueKeys
        .filter(
          ({ fields, taken }) => fields.every((name) => row[name] !== null) && taken.has(fingerprint(row, fields)),
        )
        .flatMap(({ fields }) => fields);
      if (open.length > 0) continue;
      this.remember(row);
      return row;
    }
    throw new HopeDbError(`${this.entity.name} has run out of unique values for ${open.join(', ')}`, {
      place: this.entity.place,
      hint: 'ask for fewer rows',
    });
  }

  #value({ field, spec, check }: SeededField, attempt: number): unknown {
    const { faker } = this.generators;
    const { column } = field;
    const mayBeNull = column.nullable && !spec.rules.required;
    if (mayBeNull && attempt > attempts.beforeNull) return null;
    if (column.generated && familyOf(column.type) === 'integer')
      return faker.number.bigInt({ min: 1n, max: 2n ** 62n });
    if (column.generated && (maxLength(column.type) ?? 36) >= 36)
      return faker.string.uuid({ version: 7, refDate: Date.UTC(2025, 0) });

    let reason = '';
    for (let tried = attempt; tried < attempt + attempts.most; tried++) {
      const value = makeValue(spec, { ...this.generators, anyValid: tried >= attempts.likely });
      try {
        check(value);
        return value;
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        reason = error.reason;
      }
    }
    throw new HopeDbError(`cannot make up a value for ${field.name} of ${this.entity.name}: it ${reason}`, {
      place: field.place,
      hint: 'give it a mock rule, such as string_rule: { candidates: [...] }',
    });
  }

  #refer(row: Row, reference: ReferenceDefinition, keys: ReturnType<KeysOf>, tenant: unknown, attempt: number): void {
    const fields = reference.fields.filter((name) => this.definition.fields[name]?.insertable !== false);
    const isRequired = isRequiredReference(this.definition, reference);
    if (isRequired && keys.length === 0) {
      throw new HopeDbError(`${this.entity.name} must refer to a row of ${reference.to}, which has none yet`, {
        place: this.entity.place,
        hint: 'references that are NOT NULL cannot start a cycle; make one nullable',
      });
    }

    const isOneToOne = this.#uniqueKeys.some((key) =>
      key.fields.every((name) => fields.includes(name) || name === this.#tenantProperty),
    );
    const cursor = `${reference.fields} ${tenant}`;
    const next = this.#used.get(cursor) ?? 0;
    this.#used.set(cursor, next + 1);
    const position =
      isOneToOne && attempt < attempts.likely
        ? next % keys.length
        : this.generators.faker.number.int(Math.max(0, keys.length - 1));
    const key = !isRequired && attempt > attempts.beforeNull ? undefined : keys[position];
    for (const name of fields) row[name] = key?.[reference.fields.indexOf(name)] ?? null;
  }
}

export function tenantPropertyOf({ fields }: EntityDefinition): string | undefined {
  return Object.keys(fields).find((name) => fields[name]?.role === 'tenant_id');
}

export function isRequiredReference({ fields }: EntityDefinition, reference: ReferenceDefinition): boolean {
  return reference.fields.some((name) => fields[name]?.notNull || fields[name]?.rules?.required);
}

/** The fields by which rows must differ. One that is not `filled` here is taken to be the same in every row. */
function keysToKeep({ key = [], unique = [], fields }: EntityDefinition, filled: ReadonlySet<unknown>): string[][] {
  // The database generates it, leaves it NULL, or follows a `column_definition` that only it can read.
  const isLeftToDatabase = (name: string): boolean => {
    const { generated, role, default: literal, defaultNow } = fields[name] ?? {};
    const isConstant = literal !== undefined || defaultNow || (role && role !== 'deleted_at' && !generated);
    return !filled.has(name) && !isConstant;
  };
  return [key, ...unique.map((other) => other.fields)]
    .filter((names) => !names.some(isLeftToDatabase))
    .map((names) => names.filter((name) => filled.has(name)))
    .filter((names) => names.length > 0);
}

/** UUID keys are made here and not by the repository, so that the same seed gives the same keys. */
function isOursToFill({ role, reference, insertable, column, constraints, mock }: StoredField): boolean {
  if ((role && role !== 'id') || reference || insertable === false) return false;
  if (column.generated) return column.generated.strategy === 'uuid';
  // Only the engine knows what a `column_definition` accepts, so it is filled only if it must be or has rules.
  const definition = definitionOf(column);
  return !definition || refusesNull(column) || definition.clauses.some(testsForNull) || Boolean(constraints ?? mock);
}

/** A CHECK such as `EMAIL IS NOT NULL OR PHONE IS NOT NULL` may refuse a row that leaves the column out. */
function testsForNull({ kind, tokens }: Clause): boolean {
  return kind === 'check' && tokens.some(({ key }, at) => key === 'NOT' && tokens[at + 1]?.key === 'NULL');
}

/** Ignores letter case and trailing zeros, as a collation or a DECIMAL may. */
function fingerprint(row: Row, fields: readonly string[]): string {
  const asText = (value: unknown): string =>
    typeof value === 'object' ? JSON.stringify(value instanceof Uint8Array ? [...value] : value) : String(value);
  return fields
    .map((name) =>
      asText(row[name])
        .toLowerCase()
        .replace(/(\.\d*?)0+$/, '$1')
        .replace(/\.$/, ''),
    )
    .join('\0');
}
