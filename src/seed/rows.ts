import { propertyNames } from '../codegen/names.js';
import { HopeDbError } from '../errors.js';
import { isComputed } from '../model/column.js';
import { type Entity, storedFields } from '../model/entity.js';
import type { Row } from '../runtime/decode.js';
import type { EntityDefinition, ReferenceDefinition } from '../runtime/definition.js';
import type { Clues, Suspects } from './clues.js';
import { attempts, FieldMaker } from './fields.js';
import { type KeysByReference, TakenValues } from './keys.js';
import { tenantPropertyOf } from './order.js';
import { ReferencePicker } from './references.js';
import type { Generators } from './value-spec.js';

/** One constraint refuses a row `byChance` times before tactics change, and `beforeNull` times before NULL is among them. */
const refusals = { byChance: 3, beforeNull: 60 };

/** Makes rows of one entity that keep its rules, its unique keys and its references. */
export class RowMaker {
  /** The properties to read from existing rows and pass to `remember`. */
  readonly uniqueProperties: readonly string[];
  readonly references: ReferencePicker;
  readonly #fields = new Map<string, FieldMaker>();
  readonly #uniqueKeys: readonly TakenValues[];
  #lastAccepted: Row | undefined;

  constructor(
    name: string,
    readonly entity: Entity,
    readonly definition: EntityDefinition,
    readonly clues: Clues,
    private readonly generators: Omit<Generators, 'anyValid'>,
  ) {
    const names = propertyNames(entity.fields);
    for (const field of storedFields(entity)) {
      const property = names.get(field) ?? field.name;
      const own = definition.fields[property];
      if (own && (own.role ?? 'id') === 'id' && own.insertable !== false && !isComputed(field.column))
        this.#fields.set(property, new FieldMaker(property, field, own, entity, clues, generators));
    }
    this.references = new ReferencePicker(name, definition, this.#fields, () => this.#uniqueKeys, generators.faker);
    const filled = new Set([
      tenantPropertyOf(definition),
      ...[...this.#fields.values()].flatMap(({ property, isFilled }) =>
        isFilled || this.references.sets(property) ? property : [],
      ),
    ]);
    this.#uniqueKeys = keysToKeep(definition, filled).map((fields) => new TakenValues(fields));
    this.uniqueProperties = [...new Set(this.#uniqueKeys.flatMap(({ fields }) => fields))];
  }

  /** Notes a row's unique values as taken. */
  remember(row: Row): void {
    for (const taken of this.#uniqueKeys) taken.add(row);
  }

  forget(row: Row): void {
    for (const taken of this.#uniqueKeys) taken.delete(row);
  }

  /** Notes a row that the database took. */
  accept(row: Row): void {
    this.#lastAccepted = row;
  }

  /** Values for a field that differ from each other and from `existing`. */
  unused(property: string, existing: readonly unknown[], count: number): unknown[] {
    const field = this.#fields.get(property);
    if (!field || this.references.sets(property))
      throw this.#failure(
        `is in a cycle of references that cannot start, since its ${property} is not its own to choose`,
        `make the reference to ${this.entity.name} nullable`,
      );
    const taken = new TakenValues(['value']);
    for (const value of existing) taken.add({ value });
    return Array.from({ length: count }, () => {
      for (let attempt = 0; attempt < attempts.most; attempt++) {
        const value = field.usual(attempt);
        if (taken.has({ value })) continue;
        taken.add({ value });
        return value;
      }
      throw this.#failure(`has run out of unique values for ${property}`, 'ask for fewer rows');
    });
  }

  make(given: Row, keys: KeysByReference): Row {
    return this.#complete({ ...given }, given, keys, [...this.#fields.keys()]);
  }

  /** Changes a row that was refused, for the `count`th time by the same constraint. */
  revise(row: Row, given: Row, keys: KeysByReference, { properties, mindsNull }: Suspects, count: number): void {
    const { helpers, datatype } = this.generators.faker;
    const fields = properties.flatMap((name) => (given[name] === undefined && this.#fields.get(name)) || []);
    let open = fields.map(({ property }) => property);
    this.forget(row);
    if (count === refusals.byChance && this.#lastAccepted) {
      // What passed once passes again, unless it must be unique.
      for (const name of open) if (!this.references.sets(name)) row[name] = this.#lastAccepted[name];
      open = open.filter((name) => this.references.sets(name));
    } else if (count >= refusals.byChance && fields.length > 0) {
      const choices = (field: FieldMaker) => field.tactics(mindsNull || count > refusals.beforeNull);
      // Some constraints want the same of all their fields.
      const common = datatype.boolean(0.2) ? helpers.arrayElement(choices(helpers.arrayElement(fields))) : undefined;
      for (const field of common ? fields : helpers.arrayElements(fields, { min: 1, max: 2 })) {
        field.tactic = common && choices(field).includes(common) ? common : helpers.arrayElement(choices(field));
        field.neighbours = properties.filter((name) => name !== field.property);
      }
    }
    this.#complete(row, given, keys, open);
  }

  /** Gives the open fields new values, until the row's unique values are free and its references lead somewhere. */
  #complete(row: Row, given: Row, keys: KeysByReference, first: readonly string[]): Row {
    let [open, stuck]: [readonly string[], ReferenceDefinition | undefined] = [first, undefined];
    for (let attempt = 0; attempt < attempts.most; attempt++) {
      const fields = [...this.#fields.values()].filter(
        ({ property }) => open.includes(property) && given[property] === undefined,
      );
      const own = fields.filter(({ property }) => !this.references.sets(property));
      for (const field of own) if (!followsOthers(field)) row[field.property] = field.value(row, attempt);
      stuck = own.length < fields.length ? this.references.pick(row, given, keys, attempt) : undefined;
      for (const field of own) if (followsOthers(field)) row[field.property] = field.value(row, attempt);
      open = stuck?.fields ?? this.#uniqueKeys.filter((taken) => taken.has(row)).flatMap((taken) => taken.fields);
      if (open.length > 0) continue;
      this.remember(row);
      return row;
    }
    if (!stuck) throw this.#failure(`has run out of unique values for ${open.join(', ')}`, 'ask for fewer rows');
    throw this.#failure(
      `must refer to a row of ${stuck.to} by ${stuck.fields.join(' and ')}, and none fits`,
      'ask for more rows, or make the reference nullable',
    );
  }

  #failure(what: string, hint: string): HopeDbError {
    return new HopeDbError(`${this.entity.name} ${what}`, { place: this.entity.place, hint });
  }
}

function followsOthers({ tactic }: FieldMaker): boolean {
  return tactic === 'same' || tactic.endsWith('Neighbour');
}

/** The fields by which rows must differ. One that is not `filled` here is taken to be the same in every row. */
function keysToKeep({ key = [], unique = [], fields }: EntityDefinition, filled: ReadonlySet<unknown>): string[][] {
  // The database generates it, leaves it NULL, or follows SQL that only it can read.
  const isLeftToDatabase = (name: string): boolean => {
    const { generated, role, default: literal, defaultNow } = fields[name] ?? {};
    const isConstant =
      literal !== undefined || defaultNow || (role && role !== 'deleted_at' && !generated && role !== 'id');
    return !filled.has(name) && !isConstant;
  };
  return [key, ...unique.map((other) => other.fields)]
    .filter((names) => !names.some(isLeftToDatabase))
    .map((names) => names.filter((name) => filled.has(name)))
    .filter((names) => names.length > 0);
}
