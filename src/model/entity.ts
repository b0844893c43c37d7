import type { Diagnostic, Place } from '../errors.js';
import type { Constraints, Located, MockRule, ProtoFile } from '../proto/declarations.js';
import type { Column, EnumValue, ObjectName, Schema, Table, WireRole } from './schema.js';
import type { View } from './view.js';

/** Everything that the protos say: the Schema, and what code, lint and docs need beyond it. */
export interface Model {
  readonly schema: Schema;
  /** In order of full name. */
  readonly entities: readonly Entity[];
  readonly manyToMany: readonly ManyToMany[];
  readonly warnings: readonly ModelWarning[];
  /** Every file that was read, with or without entities. */
  readonly sources: readonly Pick<ProtoFile, 'file' | 'imports'>[];
  /**
   * Where a table or view is declared, or one of its columns or parts. What a wire made is placed at its table.
   * Undefined for anything that is not in the schema.
   */
  placeOf(object: ObjectName, part?: TableMember): Place | undefined;
  /** Where the SQL file of this name first has a word, or else its statement. */
  placeInSqlFile?(fileName: string, word?: string): Place | undefined;
}

/** As much of a Model as a comparison with the changelog needs. */
export type Declared = Pick<Model, 'schema' | 'warnings' | 'placeOf' | 'placeInSqlFile'>;

export type TableMember =
  | { readonly column: string }
  | { readonly index: string }
  | { readonly foreignKey: string }
  | { readonly check: string };

export type WarningRule =
  | 'default-outside-enum'
  | 'decimal-without-precision'
  | 'uuid-on-integer'
  | 'repeated-entity'
  | 'column-without-table'
  | 'ignored-option'
  | 'inflated-aggregate';

export interface ModelWarning extends Diagnostic {
  readonly severity: 'warning';
  /** The id by which lint gives the warning another level or silences it. */
  readonly rule: WarningRule;
  readonly place: Place;
}

export const wires = ['IDENTIFIABLE', 'VERSIONABLE', 'AUDITABLE', 'DELETABLE', 'TENANTABLE'] as const;
export type Wire = (typeof wires)[number];

/** A message with the `table` option. */
export interface Entity {
  /** The message's own name: `ProductEntity`. */
  readonly name: string;
  /** `shop.domain.ProductEntity`, as in `Table.entity`. */
  readonly fullName: string;
  /** The name less an `Entity` suffix: `Product`. Entities of different packages may share one. */
  readonly baseName: string;
  readonly description?: string;
  /** The comments above the message and beside it. */
  readonly comment?: string;
  readonly place: Place;
  /** With ALL and NONE expanded. */
  readonly wires: readonly Wire[];
  readonly table: Table;
  readonly secondaryTables: readonly Table[];
  /**
   * The tables as they were before `distribute` put the tenant into their keys, if it did. `fields`, `key` and `references` agree
   * with these, so that the setting changes nothing in an app's code.
   */
  readonly asDeclared?: OwnTables;
  /** In column order, with wire fields and transient ones. */
  readonly fields: readonly Field[];
  /** The fields of the primary key, in its order. */
  readonly key: readonly StoredField[];
  /** Those of reference fields, and then the `foreign_keys`. */
  readonly references: readonly Reference[];
  readonly views: readonly EntityView[];
}

export type OwnTables = Pick<Entity, 'table' | 'secondaryTables'>;

/** Fields of an entity that hold a unique key of another, or of itself. */
export interface Reference {
  /** In the order of `targetFields`. */
  readonly fields: readonly StoredField[];
  /** A full name. */
  readonly target: string;
  readonly targetFields: readonly StoredField[];
  readonly deferred?: true;
}

/** One of `relations`. It belongs to the target of `from`, and leads to the target of `to`. */
export interface ManyToMany {
  readonly name: Located;
  /** The full name of the entity that has the two references. */
  readonly through: string;
  readonly from: Reference;
  readonly to: Reference;
}

export type Field = StoredField | TransientField;

interface FieldBase {
  /** The proto field's name, or the wire field's. The reference `category` gives `category_id`. */
  readonly name: string;
  /** For a reference, the type of the key that it holds. */
  readonly type: ValueType;
  readonly description?: string;
  /** The comments above the field and beside it. */
  readonly comment?: string;
  /** A field that only a wire made is placed at its entity. */
  readonly place: Place;
  readonly constraints?: Constraints;
  readonly mock?: MockRule;
}

/** A property without a column. */
export interface TransientField extends FieldBase {
  readonly transient: true;
}

/** A field with exactly one column. A reference to a composite key gives one of these for each part of the key. */
export interface StoredField extends FieldBase {
  readonly transient: false;
  /** The primary table, or the secondary table that holds the column. */
  readonly table: ObjectName;
  /** Has the SQL type, default, enum storage and key generation. A list, map or message may be JSON in a text type. */
  readonly column: Column;
  readonly role?: WireRole;
  readonly reference?: FieldReference;
  /** These four are left out where the proto does not set them. */
  readonly insertable?: boolean;
  readonly updatable?: boolean;
  readonly searchable?: boolean;
  readonly sortable?: boolean;
  readonly hidden?: true;
  /** Names the relation from the target of the field's reference back to this entity. */
  readonly inverse?: Located;
}

export interface FieldReference {
  /** The field as declared: `category`. The parts of a composite reference share it. */
  readonly declaredAs: string;
  /** The full name of the target. */
  readonly entity: string;
  /** The name of the target's key field that this field holds. */
  readonly field: string;
}

/** Protobuf's scalars, each with the type that its column has unless the field declares one. */
export const scalarColumnTypes = {
  string: 'VARCHAR',
  bool: 'BOOLEAN',
  bytes: 'BLOB',
  float: 'FLOAT',
  double: 'DOUBLE',
  int32: 'INTEGER',
  sint32: 'INTEGER',
  sfixed32: 'INTEGER',
  uint32: 'BIGINT',
  fixed32: 'BIGINT',
  int64: 'BIGINT',
  sint64: 'BIGINT',
  sfixed64: 'BIGINT',
  uint64: 'DECIMAL',
  fixed64: 'DECIMAL',
} as const;
export type ScalarName = keyof typeof scalarColumnTypes;
export const scalarNames = Object.keys(scalarColumnTypes) as readonly ScalarName[];

/** What a field holds as the proto sees it. A wrapper such as `google.protobuf.Int32Value` is its scalar. */
export type ValueType =
  | { readonly kind: 'scalar'; readonly name: ScalarName }
  /** `google.protobuf.Timestamp`, and the times that wires add. */
  | { readonly kind: 'timestamp' }
  /** `google.type.Date`. */
  | { readonly kind: 'date' }
  /** Any JSON value: `google.protobuf.Struct` and other messages of Google's whose files are not read. */
  | { readonly kind: 'json' }
  | { readonly kind: 'enum'; readonly enum: EnumShape }
  | { readonly kind: 'message'; readonly message: MessageShape }
  | { readonly kind: 'list'; readonly of: ValueType }
  | { readonly kind: 'map'; readonly key: ScalarName; readonly of: ValueType };

/** There is one object for each enum, so identity tells enums apart. */
export interface EnumShape {
  readonly name: string;
  readonly fullName: string;
  readonly place: Place;
  readonly values: readonly EnumValue[];
}

/** There is one object for each message. A recursive message is a cycle of objects, so track what was visited. */
export interface MessageShape {
  readonly name: string;
  readonly fullName: string;
  readonly fields: readonly ShapeField[];
}

export type ShapeField = Pick<FieldBase, 'name' | 'type'>;

export interface EntityView {
  /** The name in code. */
  readonly name: string;
  readonly description?: string;
  readonly place: Place;
  readonly view: View;
  /** One for each column of the view, in the same order. */
  readonly fields: readonly ViewField[];
}

export interface ViewField {
  /** A field name, such as `category_name`. */
  readonly name: string;
  /** The field whose values the column repeats, plainly or through MIN or MAX. */
  readonly source?: StoredField;
}

export function tablesOf({ table, secondaryTables }: OwnTables): Table[] {
  return [table, ...secondaryTables];
}

export function storedFields(entity: Pick<Entity, 'fields'>): StoredField[] {
  return entity.fields.filter((field) => !field.transient);
}
