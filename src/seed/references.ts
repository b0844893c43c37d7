import type { Faker } from '@faker-js/faker';
import type { Row } from '../runtime/decode.js';
import type { EntityDefinition, ReferenceDefinition } from '../runtime/definition.js';
import { attempts, type FieldMaker } from './fields.js';
import type { Key, KeysByReference, TakenValues } from './keys.js';
import { isRequiredReference, tenantPropertyOf } from './order.js';

/** Chooses the rows that one entity's new rows refer to. */
export class ReferencePicker {
  /** Those that must hold come first, and the widest of them, since each settles fields for the next. */
  readonly #references: readonly ReferenceDefinition[];
  readonly #tenantProperty: string | undefined;
  /** For one-to-one references: how many of a list of keys are used up. */
  readonly #used = new Map<unknown, number>();

  constructor(
    private readonly name: string,
    private readonly definition: EntityDefinition,
    private readonly fields: ReadonlyMap<string, FieldMaker>,
    private readonly uniqueKeys: () => readonly TakenValues[],
    private readonly faker: Faker,
  ) {
    const isRequired = (reference: ReferenceDefinition): number => Number(isRequiredReference(definition, reference));
    this.#references = (definition.references ?? [])
      .filter((reference) => reference.fields.some((part) => fields.has(part)))
      .sort((a, b) => isRequired(b) - isRequired(a) || b.fields.length - a.fields.length);
    this.#tenantProperty = tenantPropertyOf(definition);
  }

  sets(property: string): boolean {
    return this.#references.some(({ fields }) => fields.includes(property));
  }

  isOneToOne(reference: ReferenceDefinition): boolean {
    return this.#keysWithin(reference).length > 0;
  }

  /** A key of the target as the reference's own fields hold it. Undefined if they cannot. */
  asHeld({ fields }: ReferenceDefinition, key: Key): Key | undefined {
    const held = key.map((part, at) => {
      const field = this.fields.get(fields[at] ?? '');
      return field ? field.holding(part) : part;
    });
    return held.includes(undefined) ? undefined : held;
  }

  /** References may share fields, so all are chosen together. Gives one for which there was no row. */
  pick(row: Row, given: Row, keys: KeysByReference, attempt: number): ReferenceDefinition | undefined {
    const settled = { ...given };
    for (const reference of this.#references) {
      const free = reference.fields.flatMap((name) => (settled[name] === undefined && this.fields.get(name)) || []);
      const isOptional =
        free.some(({ mayBeNull }) => mayBeNull) || reference.fields.some((name) => settled[name] === null);
      const isLeftOut = attempt > attempts.beforeNull || free.some(({ tactic }) => tactic === 'null');
      const key = isOptional && isLeftOut ? undefined : this.#keyFor(reference, row, settled, keys);
      if (!key && !isOptional) return reference;
      for (const field of free) {
        const { property, mayBeNull } = field;
        row[property] = key ? key[reference.fields.indexOf(property)] : mayBeNull ? null : field.usual(attempt);
        if (key || mayBeNull) settled[property] = row[property];
      }
    }
    return undefined;
  }

  #keyFor(
    reference: ReferenceDefinition,
    row: Row,
    settled: Row,
    keys: KeysByReference,
  ): readonly unknown[] | undefined {
    const known = keys.get(reference);
    const tenant = this.#tenantProperty && row[this.#tenantProperty];
    const candidates =
      known?.of(
        tenant,
        reference.fields.map((name) => settled[name]),
      ) ?? [];
    const uniqueKeys = this.#keysWithin(reference);
    const isToItself = reference.to === this.name && isRequiredReference(this.definition, reference);
    if (isToItself && (candidates.length === 0 || uniqueKeys.length > 0)) {
      const own = known?.fields.map((name) => row[name]);
      return own && (this.asHeld(reference, own) ?? own);
    }
    if (candidates.length === 0) return undefined;
    if (uniqueKeys.length === 0) return candidates[this.faker.number.int(candidates.length - 1)];

    const start = this.#used.get(candidates) ?? 0;
    for (let next = start; next < start + candidates.length; next++) {
      const key = candidates[next % candidates.length];
      const trial = { ...row, ...Object.fromEntries(reference.fields.map((name, at) => [name, key?.[at]])) };
      if (uniqueKeys.some((taken) => taken.has(trial))) continue;
      this.#used.set(candidates, next + 1);
      return key;
    }
    return undefined;
  }

  /** The unique keys that a reference alone decides. */
  #keysWithin({ fields }: ReferenceDefinition): TakenValues[] {
    return this.uniqueKeys().filter((key) =>
      key.fields.every((name) => fields.includes(name) || name === this.#tenantProperty),
    );
  }
}
