import { type RuntimeDialect, type Stored, subject, type Template } from '../../dialects/api/runtime.js';
import { parseType } from '../model/column-type.js';
import type { ObjectName, WireRole } from '../model/schema.js';
import type { StoredNames } from '../model/stored-names.js';
import type { Definition, EntityDefinition, FieldDefinition } from './definition.js';
import { invalid } from './errors.js';
import { EngineType } from './values/engine-type.js';
import { microsecondsOf, readMoment, withMicroseconds } from './values/temporal.js';
import { valueWriter } from './values/writer.js';

/** What an entity and its fields need of the whole, which is a `SchemaMapping`. */
export interface Surroundings {
  readonly definition: Definition;
  readonly dialect: RuntimeDialect;
  readonly storedNames: StoredNames;
  readonly clock: () => Date;
  readonly stale?: ReadonlyMap<string, string>;
  entity(name: string): MappedEntity;
}

/** A property and its column. */
export class MappedField extends EngineType {
  readonly quoted: string;
  /** The column in a statement that may also read secondary tables. */
  readonly sql: string;
  /** How errors name it. */
  readonly label: string;
  /** Validates and encodes a value to write. Throws an `InvalidValue`. */
  readonly store: (value: unknown) => Stored;
  readonly #columnForms: RuntimeDialect['columnForms'];

  constructor(
    readonly owner: MappedEntity,
    readonly name: string,
    /** Its position in `owner.fields`, and so in a row of `Values`. */
    readonly index: number,
    readonly definition: FieldDefinition,
    /** As the engine stores it. */
    readonly column: string,
    mapping: Surroundings,
    qualifier: string | undefined,
  ) {
    const { dialect } = mapping;
    const type = parseType(definition.type);
    if (!type) throw invalid(owner, name, `has the type ${definition.type}, which needs a newer hope-db`);
    const label = `${owner.name}.${name} (column ${definition.column})`;
    super(type, dialect, definition, label);
    this.label = label;
    this.#columnForms = dialect.columnForms;
    if (this.family === 'timestamp' && owner.definition.key?.includes(name)) this.decode = readKeyMoment;
    this.quoted = dialect.quote(column);
    this.sql = qualifier ? `${qualifier}.${this.quoted}` : this.quoted;
    this.store = valueWriter(type, definition, mapping.definition, this, mapping.clock);
  }

  override get normalized(): Template {
    if (!this.#columnForms || this.type.name !== 'CHAR') return super.normalized;
    return [...super.normalized, this.#columnForms.collateClause(this.#tableName, this.column)];
  }

  override get isUniform(): boolean {
    if (!this.#columnForms || !this.normalizer) return false;
    return this.#columnForms.isUniform(this.#tableName, this.column, this.type);
  }

  /** The table that holds the column, as SQL. */
  get table(): string {
    return this.#holder.sql;
  }

  get #tableName(): string {
    return this.#holder.name.name;
  }

  get #holder(): MappedTable {
    return this.owner.secondaryTables.find(({ fields }) => fields.includes(this)) ?? this.owner.table;
  }

  /** An expression for the field as text that a pattern can match. */
  matchable(dialect: RuntimeDialect): Template {
    const text = dialect.matchable?.(this.type, this.definition.collation) ?? [subject];
    return this.type.name === 'CHAR' ? ['rtrim(', ...text, ')'] : text;
  }

  /** Turns a value that the driver read from the column into a parameter that matches it. */
  toParameter(raw: unknown): Stored {
    if (raw === null) return null;
    // The value that is read from it would be stored in hope-db's own form, which this need not be.
    if (this.isTextUuid) return String(raw);
    if (this.normalizer && (typeof raw === 'string' || typeof raw === 'number' || typeof raw === 'bigint')) return raw;
    return this.operand(this.read(raw));
  }

  protected override refusal(reason: string): Error {
    return invalid(this.owner, this.name, reason);
  }
}

/** A key that was read stands for its own row alone, and not for another in the same millisecond. */
function readKeyMoment(raw: unknown): Date {
  const date = readMoment(raw);
  return withMicroseconds(date, microsecondsOf(date) ?? '000');
}

export interface MappedTable {
  /** As the engine stores it. */
  readonly name: ObjectName;
  readonly sql: string;
  /** The quoted name without its schema, as in `qualifier.column`. */
  readonly qualifier: string;
  /** The fields stored in it. For a secondary table, this leaves out the key. */
  readonly fields: readonly MappedField[];
}

export interface TenantReference {
  readonly fields: readonly MappedField[];
  readonly target: MappedEntity;
  readonly targetFields: readonly MappedField[];
  readonly deferred?: true;
}

/** A `RelationDefinition` on one engine. */
export interface MappedRelation {
  readonly name: string;
  readonly owner: MappedEntity;
  readonly target: MappedEntity;
  readonly many: boolean;
  readonly fields: readonly MappedField[];
  readonly targetFields: readonly MappedField[];
  readonly through: MappedLink | undefined;
}

/** The entity that links a many-to-many relation, with its references to the owner and to the target. */
export interface MappedLink {
  readonly entity: MappedEntity;
  readonly toOwner: readonly MappedField[];
  readonly toTarget: readonly MappedField[];
}

interface MappedUniqueKey {
  readonly name?: string;
  readonly fields: readonly MappedField[];
  readonly amongLive?: true;
}

/** An entity or a view on one engine. */
export class MappedEntity {
  readonly fields: readonly MappedField[];
  readonly roles: { readonly [Role in WireRole]?: MappedField };
  /** The key as the protos declare it, and as an app gives it. */
  readonly declaredKey: readonly MappedField[];
  /** What tells its rows apart: the declared key, and then the tenant of a distributed table. */
  readonly key: readonly MappedField[];
  /** The tenant, under the `distribute` setting. */
  readonly distributedBy: MappedField | undefined;
  readonly table: MappedTable;
  readonly secondaryTables: readonly MappedTable[];
  /** A FROM clause: the table, with its secondary tables left-joined. */
  readonly from: string;
  readonly clock: () => Date;
  /** Why no statement may use it. */
  readonly staleReason: string | undefined;
  readonly #byName: ReadonlyMap<string, MappedField>;
  readonly #relations = new Map<string, MappedRelation>();
  #tenantReferences: readonly TenantReference[] | undefined;

  constructor(
    readonly name: string,
    readonly definition: EntityDefinition,
    readonly isView: boolean,
    private readonly mapping: Surroundings,
  ) {
    const { dialect, storedNames } = mapping;
    this.clock = mapping.clock;
    this.staleReason = mapping.stale?.get(name);
    const entries = Object.entries(definition.fields);
    const secondaryNames = new Set(entries.flatMap(([, field]) => field.table ?? []));
    const { schema, catalog } = definition;
    const place = { ...(schema && { schema }), ...(catalog && { catalog }) };
    const declared = (name = definition.table): ObjectName => ({ name, ...place });
    const nameOf = (table?: string): ObjectName => dialect.foldName(storedNames.object(declared(table)));
    this.fields = entries.map(([property, field], index) => {
      const qualifier = secondaryNames.size > 0 ? dialect.quote(nameOf(field.table).name) : undefined;
      const column = dialect.fold(storedNames.column(declared(field.table), field.column));
      return new MappedField(this, property, index, field, column, mapping, qualifier);
    });
    const tableOf = (table?: string): MappedTable => ({
      name: nameOf(table),
      sql: qualify(nameOf(table), dialect),
      qualifier: dialect.quote(nameOf(table).name),
      fields: this.fields.filter((field) => field.definition.table === table),
    });
    this.#byName = new Map(this.fields.map((field) => [field.name, field]));
    this.roles = Object.fromEntries(
      this.fields.flatMap((field) => (field.definition.role ? [[field.definition.role, field]] : [])),
    );
    this.distributedBy = mapping.definition.distribute && this.roles.tenant_id;
    this.declaredKey = this.#fieldsNamed(definition.key ?? []);
    this.key = this.declaredKey.length > 0 ? this.storedKey(this.declaredKey) : [];
    this.table = tableOf();
    this.secondaryTables = [...secondaryNames].map(tableOf);
    this.from = this.joined('left join');
  }

  find(name: string): MappedField | undefined {
    return this.#byName.get(name);
  }

  field(name: unknown): MappedField {
    const field = typeof name === 'string' && this.find(name);
    if (field) return field;
    const reason = this.relation(String(name))
      ? 'is a relation, which goes in with, count or where'
      : 'is not a stored field';
    throw invalid(this, String(name), reason);
  }

  relation(name: string): MappedRelation | undefined {
    const known = this.#relations.get(name);
    const { relations = {} } = this.definition;
    const definition = Object.hasOwn(relations, name) ? relations[name] : undefined;
    if (known || !definition) return known;
    const { to, many = false, fields, toFields, through } = definition;
    const target = this.mapping.entity(to);
    const relation = {
      name,
      owner: this,
      target,
      many,
      fields: this.#fieldsNamed(fields),
      targetFields: target.#fieldsNamed(toFields),
      through: through && this.mapping.entity(through.entity).#asLink(through.fields, through.toFields),
    };
    this.#relations.set(name, relation);
    return relation;
  }

  joined(join: string): string {
    return [
      this.table.sql,
      ...this.secondaryTables.map((table) => `${join} ${table.sql} on ${this.linkTo(table)}`),
    ].join(' ');
  }

  /** The condition that ties a secondary table's row to its primary row. */
  linkTo({ qualifier }: MappedTable): string {
    return this.key.map(({ quoted }) => `${qualifier}.${quoted} = ${this.table.qualifier}.${quoted}`).join(' and ');
  }

  /** The fields of a unique key as the database has it. */
  storedKey(fields: readonly MappedField[]): readonly MappedField[] {
    const tenant = this.distributedBy;
    return tenant && !fields.includes(tenant) ? [...fields, tenant] : fields;
  }

  /** The primary key first. They are as the protos declare them. */
  get uniqueKeys(): MappedUniqueKey[] {
    const declared = (this.definition.unique ?? []).map((key) => ({ ...key, fields: this.#fieldsNamed(key.fields) }));
    return this.key.length > 0 ? [{ fields: this.declaredKey }, ...declared] : declared;
  }

  /** The references that a foreign key alone would let point into another tenant. */
  get tenantReferences(): readonly TenantReference[] {
    this.#tenantReferences ??= (this.definition.references ?? []).flatMap(
      ({ fields: names, to, toFields, deferred }) => {
        const [fields, target] = [this.#fieldsNamed(names), this.mapping.entity(to)];
        const targetFields = toFields ? target.#fieldsNamed(toFields) : target.declaredKey;
        const tenant = target.roles.tenant_id;
        // A key that pairs the two tenant columns keeps within a tenant by itself.
        const isConfined = fields.some((field, at) => field === this.roles.tenant_id && targetFields[at] === tenant);
        return tenant && !isConfined ? [{ fields, target, targetFields, deferred }] : [];
      },
    );
    return this.#tenantReferences;
  }

  #asLink(toOwner: readonly string[], toTarget: readonly string[]): MappedLink {
    return { entity: this, toOwner: this.#fieldsNamed(toOwner), toTarget: this.#fieldsNamed(toTarget) };
  }

  #fieldsNamed(names: readonly string[]): MappedField[] {
    return names.map((name) => this.field(name));
  }
}

function qualify({ schema, name }: ObjectName, dialect: RuntimeDialect): string {
  return schema === undefined ? dialect.quote(name) : `${dialect.quote(schema)}.${dialect.quote(name)}`;
}
