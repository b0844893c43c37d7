import { groupBy } from '../group-by.js';
import {
  type Entity,
  type ManyToMany,
  type Model,
  type Reference,
  type StoredField,
  tablesOf,
} from '../model/entity.js';
import { sameName } from '../model/lookup.js';
import { camelCase } from '../model/naming.js';
import { filterWords, inverseOf, toOneName } from '../model/references.js';
import type { ForeignKey } from '../model/schema.js';
import type { ReferenceDefinition, RelationDefinition } from '../runtime/definition.js';
import { type ClientNames, Namer, pascalCase, propertyNames } from './names.js';

/** A reference, seen from its target. */
interface Referrer {
  readonly entity: Entity;
  readonly reference: Reference;
}

/** A relation, and the names that it may have, the best first. */
interface Candidate {
  readonly names: readonly string[];
  /** The protos name it, so it comes before any whose name is derived. */
  readonly isNamed: boolean;
  readonly definition: RelationDefinition;
}

/** How a model's entities refer to each other, in the names of the client. */
export class ClientRelations {
  readonly #referrers: ReadonlyMap<string, readonly Referrer[]>;
  readonly #manyToMany: ReadonlyMap<string, readonly ManyToMany[]>;
  readonly #properties: ReadonlyMap<object, string>;

  constructor(
    { entities, manyToMany }: Model,
    private readonly names: ClientNames,
  ) {
    const referrers = entities.flatMap((entity) => entity.references.map((reference) => ({ entity, reference })));
    this.#referrers = groupBy(referrers, ({ reference }) => reference.target);
    this.#manyToMany = groupBy(manyToMany, ({ from }) => from.target);
    this.#properties = new Map(entities.flatMap(({ fields }) => [...propertyNames(fields)]));
  }

  referencesOf(entity: Entity): ReferenceDefinition[] {
    return entity.references.map(({ fields, target, targetFields, deferred }) => {
      const to = this.names.of(target);
      const other = this.names.entities.get(to);
      const [toFields, key] = [this.#named(targetFields), this.#named(other?.key ?? [])];
      return {
        name: foreignKeyOf(entity, fields, other)?.name,
        fields: this.#named(fields),
        to,
        toFields: String(toFields) === String(key) ? undefined : toFields,
        deferred,
      };
    });
  }

  relationsOf(entity: Entity): [name: string, RelationDefinition][] {
    const referrers = this.#referrers.get(entity.fullName) ?? [];
    const candidates = [
      ...entity.references.map((reference) => this.#toOne(reference)),
      ...referrers.map((referrer) => this.#toMany(referrer)),
      ...(this.#manyToMany.get(entity.fullName) ?? []).map((relation) => this.#linked(relation)),
    ];
    const reserved = [...filterWords, ...Object.getOwnPropertyNames(Object.prototype)];
    const namer = new Namer([...reserved, ...propertyNames(entity.fields).values()]);
    return candidates
      .toSorted((a, b) => Number(b.isNamed) - Number(a.isNamed))
      .map(({ names, definition }) => [namer.claim(names), definition]);
  }

  #toOne(reference: Reference): Candidate {
    const { fields, target, targetFields } = reference;
    const [name, to] = [toOneName(reference), this.names.of(target)];
    return {
      names: name === undefined ? [to] : [camelCase(name), camelCase(name) + pascalCase(to)],
      isNamed: false,
      definition: { to, fields: this.#named(fields), toFields: this.#named(targetFields) },
    };
  }

  #toMany({ entity, reference }: Referrer): Candidate {
    const { fields, target, targetFields } = reference;
    const [inverse, to] = [inverseOf(reference), this.names.of(entity.fullName)];
    const qualified = `${to}By${pascalCase(toOneName(reference) ?? fields.map(({ name }) => name).join('_'))}`;
    // Several are all qualified, so that adding a reference never points existing code at other rows.
    const isAlone = entity.references.every((other) => other === reference || other.target !== target);
    return {
      names: inverse ? [camelCase(inverse.value)] : isAlone ? [to, qualified] : [qualified],
      isNamed: inverse !== undefined,
      definition: { to, many: true, fields: this.#named(targetFields), toFields: this.#named(fields) },
    };
  }

  #linked({ name, through, from, to }: ManyToMany): Candidate {
    return {
      names: [camelCase(name.value)],
      isNamed: true,
      definition: {
        to: this.names.of(to.target),
        many: true,
        fields: this.#named(from.targetFields),
        toFields: this.#named(to.targetFields),
        through: { entity: this.names.of(through), fields: this.#named(from.fields), toFields: this.#named(to.fields) },
      },
    };
  }

  #named(fields: readonly StoredField[]): string[] {
    return fields.map((field) => this.#properties.get(field) ?? field.name);
  }
}

function foreignKeyOf(entity: Entity, fields: readonly StoredField[], target?: Entity): ForeignKey | undefined {
  const columns = String(fields.map(({ column }) => column.name));
  const keys = tablesOf(entity.asDeclared ?? entity)
    .flatMap(({ foreignKeys }) => foreignKeys)
    .filter((key) => String(key.columns) === columns);
  return keys.find((key) => target && sameName(key.target, target.table.name)) ?? keys[0];
}
