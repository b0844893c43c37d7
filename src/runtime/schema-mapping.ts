import type { RuntimeDialect } from '../../dialects/api/runtime.js';
import { HopeDbError } from '../errors.js';
import type { StoredNames } from '../model/stored-names.js';
import type { Definition, TableDefinition } from './definition.js';
import { MappedEntity, type Surroundings } from './mapping.js';

/** A Definition on one engine. Each entity is built when it is first used, so that connecting costs next to nothing. */
export class SchemaMapping implements Surroundings {
  readonly #entities = new Map<string, MappedEntity>();
  #views: ReadonlyMap<string, TableDefinition> | undefined;
  #tableNames: ReadonlySet<string> | undefined;
  #tenantTableNames: ReadonlySet<string> | undefined;

  constructor(
    readonly definition: Definition,
    readonly dialect: RuntimeDialect,
    readonly storedNames: StoredNames,
    readonly clock: () => Date = () => new Date(),
    /** The entities and views that have a wire in the database and not in the definition, with the reason to give. */
    readonly stale?: ReadonlyMap<string, string>,
    /** The role is one to which row-level security does not apply. */
    readonly isExemptFromPolicies = false,
  ) {}

  /** An entity or a view, by its name in `$kysely`. */
  find(name: string): MappedEntity | undefined {
    const known = this.#entities.get(name);
    if (known) return known;
    const isEntity = Object.hasOwn(this.definition.entities, name);
    const definition = isEntity ? this.definition.entities[name] : this.#allViews().get(name);
    if (!definition) return undefined;
    const entity = new MappedEntity(name, definition, !isEntity, this);
    this.#entities.set(name, entity);
    return entity;
  }

  entity(name: string): MappedEntity {
    const entity = this.find(name);
    if (!entity) throw new HopeDbError(`the generated client has no ${name}`, { hint: 'run "hope-db generate"' });
    return entity;
  }

  /** Whether a table or view has this name, ignoring case as some engines do. */
  isTableName(name: string): boolean {
    this.#tableNames ??= this.#namesOf(() => true);
    return this.#tableNames.has(name.toLowerCase());
  }

  /** The same for those that hold tenants' rows. */
  isTenantTable(name: string): boolean {
    this.#tenantTableNames ??= this.#namesOf(({ fields }) =>
      Object.values(fields).some(({ role }) => role === 'tenant_id'),
    );
    return this.#tenantTableNames.has(name.toLowerCase());
  }

  #namesOf(test: (table: TableDefinition) => boolean): ReadonlySet<string> {
    return new Set(
      [...Object.values(this.definition.entities), ...this.#allViews().values()]
        .filter(test)
        .flatMap(({ table, fields }) => [table, ...Object.values(fields).flatMap((field) => field.table ?? [])])
        .map((table) => table.toLowerCase()),
    );
  }

  #allViews(): ReadonlyMap<string, TableDefinition> {
    this.#views ??= new Map(
      Object.values(this.definition.entities).flatMap(({ views = {} }) =>
        Object.values(views).map((view) => [view.as, view] as const),
      ),
    );
    return this.#views;
  }
}
