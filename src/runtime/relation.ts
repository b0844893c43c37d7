import type { RuntimeDialect, Stored } from '../../dialects/api/runtime.js';
import { parseType } from '../model/column-type.js';
import type { ObjectName, WireRole } from '../model/schema.js';
import { type EntityDefinition, type FieldDefinition, isRequired } from './definition.js';
import { invalid } from './errors.js';
import { fromLiteral, literalOf } from './values/codec.js';
import { EngineType } from './values/engine-type.js';
import { InvalidValue } from './values/guards.js';
import { compileRules } from './values/rules.js';

/** A property and its column. */
export class MappedField extends EngineType {
  /** As the engine stores it. */
  readonly column: string;
  readonly quoted: string;
  /** The column in a statement that may also read secondary tables. */
  readonly sql: string;
  readonly #checkRules: ((value: unknown) => void) | undefined;

  constructor(
    readonly owner: Relation,
    readonly name: string,
    /** Its position in `owner.fields`, and so in a row of `Values`. */
    readonly index: number,
    readonly definition: FieldDefinition,
    dialect: RuntimeDialect,
    qualifier: string | undefined,
  ) {
    const type = parseType(definition.type);
    if (!type) throw invalid(owner, name, `has the type ${definition.type}, which needs a newer hope-db`);
    super(type, dialect, definition);
    this.column = dialect.fold(definition.column);
    this.quoted = dialect.quote(this.column);
    this.sql = qualifier ? `${qualifier}.${this.quoted}` : this.quoted;
    this.#checkRules = definition.rules && compileRules(definition.rules);
  }

  /** Validates and encodes a value to write. Throws an `InvalidValue`. */
  store(value: unknown): Stored {
    if (value === null) {
      if (isRequired(this.definition)) throw new InvalidValue('must not be null');
      return null;
    }
    const stored = this.encode(value, true);
    this.#checkRules?.(value);
    return stored;
  }

  fromLiteral(literal: string): unknown {
    return fromLiteral(literal, this.type, this.codec);
  }

  /** Turns a value that the driver read from the column into a parameter that matches it. */
  toParameter(raw: unknown): Stored {
    return raw === null ? null : this.operand(this.fromLiteral(literalOf(raw)));
  }

  protected override refusal(reason: string): Error {
    return invalid(this.owner, this.name, reason);
  }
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
  readonly target: Relation;
}

interface MappedUniqueKey {
  readonly name?: string;
  readonly fields: readonly MappedField[];
  readonly amongLive?: true;
}

/** An entity or a view on one engine. */
export class Relation {
  readonly fields: readonly MappedField[];
  readonly roles: { readonly [Role in WireRole]?: MappedField };
  readonly key: readonly MappedField[];
  readonly table: MappedTable;
  readonly secondaryTables: readonly MappedTable[];
  /** A FROM clause: the table, with its secondary tables left-joined. */
  readonly from: string;
  readonly #byName: ReadonlyMap<string, MappedField>;
  readonly #entityNamed: (name: string) => Relation;
  #tenantReferences: readonly TenantReference[] | undefined;

  constructor(
    readonly name: string,
    readonly definition: EntityDefinition,
    readonly isView: boolean,
    dialect: RuntimeDialect,
    entityNamed: (name: string) => Relation,
  ) {
    const entries = Object.entries(definition.fields);
    const secondaryNames = new Set(entries.flatMap(([, field]) => field.table ?? []));
    const { schema, catalog } = definition;
    const nameOf = (name = definition.table): ObjectName =>
      dialect.foldName({ name, ...(schema && { schema }), ...(catalog && { catalog }) });
    this.fields = entries.map(([property, field], index) => {
      const qualifier = secondaryNames.size > 0 ? dialect.quote(nameOf(field.table).name) : undefined;
      return new MappedField(this, property, index, field, dialect, qualifier);
    });
    const tableOf = (table?: string): MappedTable => ({
      name: nameOf(table),
      sql: qualify(nameOf(table), dialect),
      qualifier: dialect.quote(nameOf(table).name),
      fields: this.fields.filter((field) => field.definition.table === table),
    });
    this.#entityNamed = entityNamed;
    this.#byName = new Map(this.fields.map((field) => [field.name, field]));
    this.roles = Object.fromEntries(
      this.fields.flatMap((field) => (field.definition.role ? [[field.definition.role, field]] : [])),
    );
    this.key = this.#fieldsNamed(definition.key ?? []);
    this.table = tableOf();
    this.secondaryTables = [...secondaryNames].map(tableOf);
    this.from = this.joined('left join');
  }

  find(name: string): MappedField | undefined {
    return this.#byName.get(name);
  }

  field(name: unknown): MappedField {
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
  linkTo({ qualifier }: MappedTable): string {
    return this.key.map(({ quoted }) => `${qualifier}.${quoted} = ${this.table.qualifier}.${quoted}`).join(' and ');
  }

  /** The primary key first. */
  get uniqueKeys(): MappedUniqueKey[] {
    const declared = (this.definition.unique ?? []).map((key) => ({ ...key, fields: this.#fieldsNamed(key.fields) }));
    return this.key.length > 0 ? [{ fields: this.key }, ...declared] : declared;
  }

  /** The references that a foreign key alone would let point into another tenant. */
  get tenantReferences(): readonly TenantReference[] {
    this.#tenantReferences ??= (this.definition.references ?? []).flatMap(({ fields, to }) => {
      const target = this.#entityNamed(to);
      return target.roles.tenant_id ? [{ fields: this.#fieldsNamed(fields), target }] : [];
    });
    return this.#tenantReferences;
  }

  #fieldsNamed(names: readonly string[]): MappedField[] {
    return names.map((name) => this.field(name));
  }
}

function qualify({ schema, name }: ObjectName, dialect: RuntimeDialect): string {
  return schema === undefined ? dialect.quote(name) : `${dialect.quote(schema)}.${dialect.quote(name)}`;
}
