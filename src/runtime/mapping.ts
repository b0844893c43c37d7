import type { RuntimeDialect } from '../../dialects/api/runtime.js';
import { HopeDbError } from '../errors.js';
import type { StoredNames } from '../model/stored-names.js';
import type { Definition, RelationDefinition } from './definition.js';
import { Relation } from './relation.js';
import { withStoredNames } from './stored-names.js';

/** A Definition on one engine. Each relation is built when it is first used, so that connecting costs next to nothing. */
export class SchemaMapping {
  readonly #relations = new Map<string, Relation>();
  #views: ReadonlyMap<string, RelationDefinition> | undefined;
  #tableNames: ReadonlySet<string> | undefined;

  constructor(
    readonly definition: Definition,
    readonly dialect: RuntimeDialect,
    private readonly storedNames: StoredNames,
  ) {}

  /** An entity or a view, by its name in `$kysely`. */
  find(name: string): Relation | undefined {
    const known = this.#relations.get(name);
    if (known) return known;
    const isEntity = Object.hasOwn(this.definition.entities, name);
    const definition = isEntity ? this.definition.entities[name] : this.#allViews().get(name);
    if (!definition) return undefined;
    const stored = withStoredNames(definition, this.storedNames);
    const relation = new Relation(name, stored, !isEntity, this.dialect, (target) => this.entity(target));
    this.#relations.set(name, relation);
    return relation;
  }

  entity(name: string): Relation {
    const relation = this.find(name);
    if (!relation) throw new HopeDbError(`the generated client has no ${name}`, { hint: 'run "hope-db generate"' });
    return relation;
  }

  /** Whether a table or view has this name, ignoring case as some engines do. */
  isTableName(name: string): boolean {
    this.#tableNames ??= new Set(
      [...Object.values(this.definition.entities), ...this.#allViews().values()]
        .flatMap(({ table, fields }) => [table, ...Object.values(fields).flatMap((field) => field.table ?? [])])
        .map((table) => table.toLowerCase()),
    );
    return this.#tableNames.has(name.toLowerCase());
  }

  #allViews(): ReadonlyMap<string, RelationDefinition> {
    this.#views ??= new Map(
      Object.values(this.definition.entities).flatMap(({ views = {} }) =>
        Object.values(views).map((view) => [view.as, view] as const),
      ),
    );
    return this.#views;
  }
}
