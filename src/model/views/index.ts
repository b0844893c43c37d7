import type { Diagnostic } from '../../errors.js';
import type { Located, ViewOption } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { ResolvedEntity } from '../entities/tables.js';
import type { Entity, EntityView } from '../entity.js';
import { EntityDirectory } from '../entity-directory.js';
import { displayName, keyOf } from '../lookup.js';
import { camelCase, isReservedName, type NamingRule, shorten, upperSnakeCase } from '../naming.js';
import { ownPrefix } from '../own-names.js';
import type { ModelReport } from '../report.js';
import type { ObjectName } from '../schema.js';
import type { Query, View } from '../view.js';
import { buildQuery, type QueryContext } from './query.js';
import type { ViewedEntity } from './side.js';
import { ViewSizes } from './sizes.js';
import { ViewError } from './view-error.js';

/** Completes each entity with its views. In `views`, each comes after those that it reads. */
export function resolveViews(
  declared: readonly ResolvedEntity[],
  naming: NamingRule,
  report: ModelReport,
): { entities: Entity[]; views: View[] } {
  const resolver = new Resolver(declared, naming, report);
  // A view that joins a faulty one throws the same error, which is reported once.
  const errors = new Set<Diagnostic>();
  const entities = declared.map(({ entity, viewOptions }) => {
    const outcomes = viewOptions.map((option) => resolver.resolve(entity, option));
    for (const outcome of outcomes) if (outcome instanceof ViewError) errors.add(outcome.diagnostic);
    return { ...entity, views: outcomes.filter((outcome) => 'view' in outcome) };
  });
  for (const error of errors) report.errors.push(error);
  return { entities, views: resolver.views };
}

/** Interrupts a view that joins one which is not resolved yet. */
class Unresolved {
  constructor(
    readonly entity: ViewedEntity,
    readonly option: ViewOption,
  ) {}
}

class Resolver implements QueryContext {
  readonly entities: EntityDirectory<ViewedEntity>;
  readonly views: View[] = [];
  readonly #options: ReadonlyMap<ViewedEntity, readonly ViewOption[]>;
  readonly #outcomes = new Map<ViewOption, EntityView | ViewError>();
  /** The views being resolved, outermost first, with their names for a message and in the database. */
  readonly #underWay = new Map<ViewOption, { readonly title: string; readonly name: ObjectName }>();
  readonly #widened = new Map<ViewOption, Map<string, Query>>();
  readonly #sizes = new ViewSizes();
  readonly #takenNames: Set<string>;

  constructor(
    declared: readonly ResolvedEntity[],
    readonly naming: NamingRule,
    readonly report: ModelReport,
  ) {
    const entities = declared.map(({ entity }) => entity);
    this.entities = new EntityDirectory(entities);
    this.#options = new Map(declared.map(({ entity, viewOptions }) => [entity, viewOptions]));
    const tables = entities.flatMap(({ table, secondaryTables }) => [table, ...secondaryTables]);
    this.#takenNames = new Set(tables.map(({ name }) => keyOf(name).toLowerCase()));
  }

  // A chain of views can be longer than the call stack, so those that wait for another are kept in a list.
  resolve(entity: ViewedEntity, option: ViewOption): EntityView | ViewError {
    const waiting: Unresolved[] = [];
    for (let next = new Unresolved(entity, option); ; ) {
      const outcome = this.#outcomes.get(next.option) ?? this.#attempt(next.entity, next.option);
      if (outcome instanceof Unresolved) {
        waiting.push(next);
        next = outcome;
        continue;
      }
      this.#outcomes.set(next.option, outcome);
      this.#underWay.delete(next.option);
      const resumed = waiting.pop();
      if (!resumed) return outcome;
      next = resumed;
    }
  }

  widened(entity: ViewedEntity, option: ViewOption, field: Located): Query {
    const byField = this.#widened.get(option) ?? new Map<string, Query>();
    const query = byField.get(field.value) ?? buildQuery(entity, option, this, field).query;
    this.#widened.set(option, byField.set(field.value, query));
    return query;
  }

  viewOf(entity: ViewedEntity, { value, place }: Located): ReturnType<QueryContext['viewOf']> {
    const options = this.#options.get(entity) ?? [];
    const option =
      options.find(({ name }) => name?.value === value) ?? options.find(({ view }) => view?.value === value);
    if (!option) {
      const names = options.flatMap(({ name }) => name?.value ?? []);
      throw new ViewError(`${entity.name} has no view "${value}"`, place, didYouMean(value, names));
    }
    if (this.#underWay.has(option)) {
      const titles = [...this.#underWay.values()].map(({ title }) => title);
      const cycle = titles.slice([...this.#underWay.keys()].indexOf(option));
      throw new ViewError(`views join each other in a cycle: ${[...cycle, cycle[0]].join(' → ')}`, place);
    }
    const resolved = this.#outcomes.get(option);
    if (!resolved) throw new Unresolved(entity, option);
    if (resolved instanceof ViewError) throw resolved;
    return { option, resolved };
  }

  #attempt(entity: ViewedEntity, option: ViewOption): EntityView | ViewError | Unresolved {
    try {
      const codeName = this.#codeName(entity, option);
      const title = `${entity.name}.${codeName}`;
      const name = this.#underWay.get(option)?.name ?? this.#claimName(entity, option, codeName);
      this.#underWay.set(option, { title, name });
      const { query, fields } = buildQuery(entity, option, this);
      const comment = option.description?.value;
      const view: View = { name, entity: entity.fullName, codeName, ...(comment && { comment }), query };
      this.#sizes.add(view, title, option.place);
      this.views.push(view);
      return { name: codeName, ...(comment && { description: comment }), place: option.place, view, fields };
    } catch (error) {
      if (error instanceof ViewError || error instanceof Unresolved) return error;
      throw error;
    }
  }

  #codeName(entity: ViewedEntity, option: ViewOption): string {
    const { name, place } = option;
    if (!name?.value) throw new ViewError('a view needs a `name`', place);
    const first = this.#options
      .get(entity)
      ?.find((other) => camelCase(other.name?.value ?? '') === camelCase(name.value));
    if (first !== option) throw new ViewError(`${entity.name} has two views called "${name.value}"`, name.place);
    return name.value;
  }

  #claimName({ table }: ViewedEntity, option: ViewOption, codeName: string): ObjectName {
    const derived = (): string => shorten(`V_${upperSnakeCase(table.name.name)}_${upperSnakeCase(codeName)}`);
    const name = { ...table.name, name: option.view?.value || derived() };
    const key = keyOf(name).toLowerCase();
    const place = (option.view ?? option.name ?? option).place;
    if (isReservedName(name.name)) throw new ViewError(`names that start with ${ownPrefix} are reserved`, place);
    if (this.#takenNames.has(key)) {
      throw new ViewError(`another table or view is called ${displayName(name)}`, place, 'set `view` to another name');
    }
    this.#takenNames.add(key);
    return name;
  }
}
