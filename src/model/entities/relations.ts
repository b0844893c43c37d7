import type { Located, RelationOption } from '../../proto/declarations.js';
import { type ManyToMany, type Reference, storedFields } from '../entity.js';
import { EntityDirectory } from '../entity-directory.js';
import { camelCase } from '../naming.js';
import { filterWords, inverseOf, toOneName } from '../references.js';
import { formatPlace, type ModelReport } from '../report.js';
import type { ResolvedEntity } from './tables.js';

type Entity = ResolvedEntity['entity'];

/** Resolves `relations`, and checks the names that they and `inverse` give. Relations make no DDL. */
export function resolveRelations(resolved: readonly ResolvedEntity[], report: ModelReport): ManyToMany[] {
  const entities = resolved.map(({ entity }) => entity);
  const directory = new EntityDirectory(entities);
  const manyToMany = resolved.flatMap(({ entity, relationOptions }) =>
    relationOptions.flatMap((option) => resolveManyToMany(option, entity, directory, report) ?? []),
  );
  const names = new RelationNames(entities, report);
  for (const { name, from } of manyToMany) names.claim(from.target, name);
  for (const entity of entities) {
    for (const reference of entity.references) {
      const inverse = inverseOf(reference);
      if (inverse) names.claim(reference.target, inverse);
    }
    refuseStrayInverses(entity, report);
  }
  return manyToMany;
}

function resolveManyToMany(
  option: RelationOption,
  owner: Entity,
  directory: EntityDirectory<Entity>,
  report: ModelReport,
): ManyToMany | undefined {
  const { name, place } = option;
  if (!name || !option.through || !option.entity)
    return report.error(place, 'a relation needs a name, an entity, and an entity to go through');
  const [through, target] = [option.through, option.entity].map((named) =>
    directory.find(named.value, owner, (...error) => report.error(named.place, ...error)),
  );
  if (!through || !target) return undefined;

  const end = (key: 'from' | 'to', entity: Entity, taken?: Reference): Reference | undefined => {
    const wanted = option[key];
    const [found, ...others] = through.references.filter(
      (one) => one !== taken && one.target === entity.fullName && (!wanted || isCalled(one, wanted.value)),
    );
    if (found && others.length === 0) return found;
    if (!found) {
      const which = wanted
        ? `reference "${wanted.value}"`
        : taken?.target === entity.fullName
          ? 'second reference'
          : 'reference';
      return report.error(wanted?.place ?? place, `${through.name} has no ${which} to ${entity.name}`);
    }
    const choices = [found, ...others].map((one) => `${key}: "${toOneName(one) ?? one.fields[0]?.name}"`);
    return report.error(
      place,
      `${through.name} has several references to ${entity.name}`,
      `add ${choices.join(' or ')}`,
    );
  };
  // Of two references to one entity, naming either settles both.
  const named = option.to && end('to', target);
  const from = end('from', owner, named);
  const to = option.to ? named : from && end('to', target, from);
  return from && to && { name, through: through.fullName, from, to };
}

function isCalled(reference: Reference, name: string): boolean {
  return toOneName(reference) === name || reference.fields.some((field) => field.name === name);
}

function refuseStrayInverses(entity: Entity, report: ModelReport): void {
  for (const field of storedFields(entity)) {
    if (!field.inverse || entity.references.some(({ fields }) => fields.includes(field))) continue;
    report.error(field.inverse.place, `${field.name} cannot have inverse, since it is in no reference or foreign key`);
  }
}

/** The names that the protos give to relations. In the client, each is a property beside its entity's fields. */
class RelationNames {
  readonly #entities: ReadonlyMap<string, Entity>;
  readonly #claimed = new Map<string, Located>();

  constructor(
    entities: readonly Entity[],
    private readonly report: ModelReport,
  ) {
    this.#entities = new Map(entities.map((entity) => [entity.fullName, entity]));
  }

  claim(owner: string, name: Located): void {
    const entity = this.#entities.get(owner);
    const problem = entity && this.#problemWith(camelCase(name.value), entity);
    if (problem) this.report.error(name.place, `a relation cannot be called "${name.value}", since ${problem}`);
    this.#claimed.set(`${owner}.${camelCase(name.value)}`, name);
  }

  #problemWith(property: string, entity: Entity): string | undefined {
    if (!/^[A-Za-z]\w*$/.test(property))
      return 'a name has only letters, digits and underscores, and starts with a letter';
    if (filterWords.includes(property) || property in Object.prototype) return 'the client uses that word';
    const field = entity.fields.find((one) =>
      [one.name, !one.transient && one.reference?.declaredAs].some((name) => name && camelCase(name) === property),
    );
    if (field) return `${entity.name} has a field of that name at ${formatPlace(field.place)}`;
    const other = this.#claimed.get(`${entity.fullName}.${property}`);
    return other && `${entity.name} has a relation of that name at ${formatPlace(other.place)}`;
  }
}
