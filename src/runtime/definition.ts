import { HopeDbError } from '../errors.js';
import type { ScalarName } from '../model/entity.js';
import type { KeyGeneration, WireRole } from '../model/schema.js';

/**
 * What `generate` writes and the runtime reads. Generated clients outlive the version that wrote them, so a format
 * only ever gains optional properties.
 */
export interface Definition extends NamedShapes {
  /** 2 if it has `int64`, `distribute` or a hidden field, which a runtime that knows only 1 would ignore. */
  readonly format: 1 | 2;
  /** 64-bit integers are read as strings, and may be given as strings. */
  readonly int64?: 'string';
  readonly rowLevelSecurity?: true;
  /** In the database, the keys of tenants' tables include the tenant. Here they are as the protos declare them. */
  readonly distribute?: true;
  /** By repository name. */
  readonly entities: { readonly [name: string]: EntityDefinition };
}

/** The messages and enums that shapes name, by full name. */
export interface NamedShapes {
  /** Each with its fields, by property name. */
  readonly messages?: { readonly [name: string]: { readonly [property: string]: Shape } };
  readonly enums?: { readonly [name: string]: readonly string[] };
}

/** What the proto says of a value that is kept as JSON. `json` is any value. */
export type Shape =
  | ScalarName
  | 'timestamp'
  | 'date'
  | 'json'
  | { readonly enum: string }
  | { readonly message: string }
  | { readonly list: Shape }
  | { readonly map: Shape; readonly key: ScalarName };

export interface TableDefinition {
  readonly table: string;
  readonly schema?: string;
  readonly catalog?: string;
  /** By property name, in column order. */
  readonly fields: { readonly [name: string]: FieldDefinition };
}

export interface EntityDefinition extends TableDefinition {
  readonly key?: readonly string[];
  /** The primary key's name, if the protos give one. */
  readonly keyName?: string;
  readonly unique?: readonly UniqueDefinition[];
  /** Unique indexes that are no key: partial ones, those on expressions or prefixes, and those for some engines only. */
  readonly uniqueIndexes?: readonly UniqueDefinition[];
  readonly references?: readonly ReferenceDefinition[];
  /** By property name. */
  readonly relations?: { readonly [name: string]: RelationDefinition };
  /** The names of its checks. */
  readonly checks?: readonly string[];
  /** Properties that have no column. */
  readonly transient?: readonly string[];
  readonly views?: { readonly [name: string]: ViewDefinition };
}

export interface ViewDefinition extends TableDefinition {
  /** The view's name in `$kysely`. */
  readonly as: string;
}

export interface UniqueDefinition {
  readonly name: string;
  readonly fields: readonly string[];
  readonly amongLive?: true;
}

export interface ReferenceDefinition {
  /** The foreign key's, by which an engine's error names it. */
  readonly name?: string;
  /** In the order of `toFields`. */
  readonly fields: readonly string[];
  /** A repository name. */
  readonly to: string;
  /** The target's key, unless they are given. */
  readonly toFields?: readonly string[];
  /** It need only hold when the transaction commits. */
  readonly deferred?: true;
}

/** The rows of `to` whose `toFields` equal a row's `fields`, or that rows of `through` link it to. */
export interface RelationDefinition {
  /** A repository name. */
  readonly to: string;
  /** Without it there is at most one such row, and `fields` is a reference. */
  readonly many?: true;
  readonly fields: readonly string[];
  readonly toFields: readonly string[];
  /** The linking entity, with its references to `fields` and to `toFields`. */
  readonly through?: {
    readonly entity: string;
    readonly fields: readonly string[];
    readonly toFields: readonly string[];
  };
}

export interface FieldDefinition {
  readonly column: string;
  /** As `formatType` writes it: `VARCHAR(80)`. */
  readonly type: string;
  /** The secondary table that holds the column. */
  readonly table?: string;
  readonly notNull?: true;
  /** A literal, in the form that `ColumnDefault` describes. */
  readonly default?: string;
  readonly defaultNow?: true;
  /** The SQL of a default that the database computes. */
  readonly defaultSql?: string;
  /** A generated column. It is neither insertable nor updatable. */
  readonly computed?: true;
  readonly collation?: string;
  /** Declared by `column_definition`, so that only the database knows its default. */
  readonly custom?: true;
  readonly role?: WireRole;
  readonly generated?: KeyGeneration;
  /** The names that may be stored, or each with the code that stands for it. */
  readonly enum?: readonly string[] | readonly (readonly [name: string, code: number])[];
  /** What is stored for those names that are not stored as they are. */
  readonly labels?: readonly (readonly [name: string, label: string])[];
  /** An enum that the engine knows. It sorts in the order of `enum`. */
  readonly nativeEnum?: true;
  /** Holds JSON, though its type is text. */
  readonly json?: true;
  /** For a message, list or map. Without it, any JSON may be written. */
  readonly shape?: Shape;
  /** An unsigned integer. In a DECIMAL without places it is a `bigint` all the same. */
  readonly unsigned?: true;
  readonly insertable?: false;
  readonly updatable?: false;
  readonly searchable?: boolean;
  readonly sortable?: boolean;
  /** Left out of results, filters and sorts, unless it is asked for by name. */
  readonly hidden?: true;
  readonly rules?: Rules;
}

/** Whether the field refuses null. */
export function isRequired({ notNull, rules }: FieldDefinition): boolean {
  return notNull ?? rules?.required ?? false;
}

/** Whether the database has something other than NULL for a row that leaves the field out. */
export function hasDefault({ default: literal, defaultNow, defaultSql, custom, generated }: FieldDefinition): boolean {
  return literal !== undefined || Boolean(defaultNow ?? defaultSql ?? custom ?? generated);
}

/** Whether a new row is refused without a value for the field. */
export function mustBeGiven(field: FieldDefinition): boolean {
  return isRequired(field) && !hasDefault(field) && field.insertable !== false;
}

/** Refuses a definition that this runtime could misread. */
export function checkFormat({ format }: Definition): void {
  if (format === 1 || format === 2) return;
  throw new HopeDbError('the client was generated by a newer hope-db', {
    hint: 'upgrade hope-db, or generate it again',
  });
}

/** The constraints of `hope.swagger.field`. Numbers that need not be whole are exact decimal text. */
export interface Rules {
  readonly required?: true;
  readonly min?: string;
  readonly max?: string;
  readonly above?: string;
  readonly below?: string;
  readonly multipleOf?: string;
  readonly wholeDigits?: number;
  readonly fractionDigits?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  /** Must match the whole value. */
  readonly pattern?: string;
  readonly oneOf?: readonly string[];
  readonly email?: true;
  readonly notEmpty?: true;
  readonly notBlank?: true;
  readonly is?: boolean;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly uniqueItems?: true;
  readonly minProperties?: number;
  readonly maxProperties?: number;
  readonly time?: 'FUTURE' | 'FUTURE_OR_PRESENT' | 'PAST' | 'PAST_OR_PRESENT';
}

/** Whether its key is one column, which the engine numbers. */
export function isNumbered({ key: [first = '', second] = [], fields }: EntityDefinition): boolean {
  const strategy = fields[first]?.generated?.strategy;
  return second === undefined && (strategy === 'identity' || strategy === 'sequence');
}
