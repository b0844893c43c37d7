import type { RuntimeDialect } from '../../dialects/api/runtime.js';
import { HopeDbError } from '../errors.js';
import type { ObjectName, WireRole } from '../model/schema.js';
import type { StoredNames } from '../model/stored-names.js';
import type { Definition, EntityDefinition, RelationDefinition } from './definition.js';
import { invalid } from './errors.js';
import { Field } from './relation.js';
import { respelled } from './stored-names.js';

export interface Table {
  /** As the engine stores it. */
  readonly name: ObjectName;
  readonly sql: string;
  /** What stands before its columns. */
  readonly qualifier: string;
  /** Without the key, in a secondary table. */
  readonly fields: readonly Field[];
}

export interface Reference {
  readonly fields: readonly Field[];
  readonly target: Relation;
}

export interface UniqueKey {
  readonly name?: string;
  readonly fields: readonly Field[];
  readonly amongLive?: true;
}

/** An entity or a view on one engine. */
export class Relation {
  readonly fields: readonly Field[];
  readonly roles: { readonly [Role in WireRole]?: Field };
  readonly key: readonly Field[];
  readonly table: Table;
  readonly secondaryTables: readonly Table[];
  /** The table with its secondary tables joined. */
  readonly from: string;
  readonly #byName: ReadonlyMap<string, Field>;
  readonly #mapping: Mapping;
  #tenantReferences: readonly Reference[] | undefined;

  constructor(
    readonly name: string,
    readonly definition: EntityDefinition,
    readonly isView: boolean,
    mapping: Mapping,
  ) {
    const { dialect } = mapping;
    const entries = Object.entries(definition.fields);
    const secondaryNames = new Set(entries.flatMap(([, field]) => field.table ?? []));
    const nameOf = (table: string | undefined): ObjectName => tableName(definition, table, dialect);
    this.fields = entries.map(([property, field], index) => {
      const qualifier = secondaryNames.size > 0 ? dialect.quote(nameOf(field.table).name) : undefined;
      return new Field(this, property, index, field, dialect, qualifier);
    });
    const tableOf = (table?: string): Table => ({
      name: nameOf(table),
      sql: qualify(nameOf(table), dialect),
      qualifier: dialect.quote(nameOf(table).name),
      fields: this.fields.filter((field) => field.definition.table === table),
    });
    this.#mapping = mapping;
    this.#byName = new Map(this.fields.map((field) => [field.name, field]));
    this.roles = Object.fromEntries(
      this.fields.flatMap((field) => (field.definition.role ? [[field.definition.role, field]] : [])),
    );
    this.key = this.#fieldsNamed(definition.key ?? []);
    this.table = tableOf();
    this.secondaryTables = [...secondaryNames].map(tableOf);
    this.from = this.joined('left join');
  }

  find(name: string): Field | undefined {
    return this.#byName.get(name);
  }

  field(name: unknown): Field {
    const field = typeof name === 'string' && this.find(name);
    if (!field) throw invalid(this, String(name), 'is not a stored field');
    return field;
  }

  joined(join: string): string {
    return [
      this.table.sql,
      ...this.secondaryTables.map((table) => `${join} ${table.sql} on ${this.linkTo(table)}`),
    ].join(' ');
  }

  /** The condition that ties a secondary table's row to its primary row. */
  linkTo({ qualifier }: Table): string {
    return this.key.map(({ quoted }) => `${qualifier}.${quoted} = ${this.table.qualifier}.${quoted}`).join(' and ');
  }

  /** The primary key first. */
  get uniqueKeys(): UniqueKey[] {
    const declared = (this.definition.unique ?? []).map((key) => ({ ...key, fields: this.#fieldsNamed(key.fields) }));
    return this.key.length > 0 ? [{ fields: this.key }, ...declared] : declared;
  }

  /** The references that a foreign key alone would let point into another tenant. */
  get tenantReferences(): readonly Reference[] {
    this.#tenantReferences ??= (this.definition.references ?? []).flatMap(({ fields, to }) => {
      const target = this.#mapping.entity(to);
      return target.roles.tenant_id ? [{ fields: this.#fieldsNamed(fields), target }] : [];
    });
    return this.#tenantReferences;
  }

  #fieldsNamed(names: readonly string[]): Field[] {
    return names.map((name) => this.field(name));
  }
}

/** A Definition on one engine. Each relation is built when it is first used, so that connecting costs next to nothing. */
export class Mapping {
  readonly #relations = new Map<string, Relation>();
  #views: ReadonlyMap<string, RelationDefinition> | undefined;
  #tableNames: ReadonlySet<string> | undefined;

  constructor(
    readonly definition: Definition,
    readonly dialect: RuntimeDialect,
    private readonly spellings: StoredNames,
  ) {}

  /** An entity or a view, by its name in `$kysely`. */
  find(name: string): Relation | undefined {
    const known = this.#relations.get(name);
    if (known) return known;
    const isEntity = Object.hasOwn(this.definition.entities, name);
    const definition = isEntity ? this.definition.entities[name] : this.#allViews().get(name);
    if (!definition) return undefined;
    const relation = new Relation(name, respelled(definition, this.spellings), !isEntity, this);
    this.#relations.set(name, relation);
    return relation;
  }

  entity(name: string): Relation {
    const relation = this.find(name);
    if (!relation) throw new HopeDbError(`the generated client has no ${name}`, { hint: 'run "hope-db generate"' });
    return relation;
  }

  /** Whether any engine might take a name for that of one of the tables or views. */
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

function tableName(
  { table, schema, catalog }: RelationDefinition,
  secondary: string | undefined,
  dialect: RuntimeDialect,
): ObjectName {
  return dialect.foldName({ name: secondary ?? table, ...(schema && { schema }), ...(catalog && { catalog }) });
}

function qualify({ schema, name }: ObjectName, dialect: RuntimeDialect): string {
  return schema === undefined ? dialect.quote(name) : `${dialect.quote(schema)}.${dialect.quote(name)}`;
}
