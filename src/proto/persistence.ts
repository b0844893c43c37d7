import type { Place } from '../errors.js';
import type { Located } from './located.js';

// The `hope.persistence` options, with ApiHug's keys in camel case. A key that was not written is left out, and so is
// an empty name, which protobuf cannot tell from none. A repeated key is always a list.

export interface TableOption {
  readonly place: Place;
  readonly name?: Located;
  readonly catalog?: Located;
  readonly schema?: Located;
  readonly description?: Located;
  readonly uniqueConstraints: readonly UniqueConstraintOption[];
  readonly indexes: readonly IndexOption[];
  readonly views: readonly ViewOption[];
  readonly wires: readonly Located<WireName>[];
  readonly liquibase: readonly LiquibaseOption[];
}

export interface UniqueConstraintOption {
  readonly place: Place;
  readonly name?: Located;
  readonly table?: Located;
  readonly columnList: readonly Located[];
}

export interface IndexOption extends UniqueConstraintOption {
  readonly unique?: boolean;
}

export interface LiquibaseOption {
  readonly place: Place;
  readonly version?: Located<number>;
  readonly comment?: string;
  readonly dbms: readonly DbmsName[];
  readonly negative?: boolean;
  readonly sql: readonly string[];
}

export interface ColumnOption {
  readonly place: Place;
  readonly name?: Located;
  readonly description?: Located;
  readonly unique?: Located<boolean>;
  readonly nullable?: Located<boolean>;
  readonly insertable?: boolean;
  readonly updatable?: boolean;
  readonly searchable?: boolean;
  readonly sortable?: boolean;
  readonly columnDefinition?: Located;
  readonly table?: Located;
  /** Sizes are whole numbers from 0. */
  readonly length?: Located<number>;
  readonly precision?: Located<number>;
  readonly scale?: Located<number>;
  readonly id?: Located<boolean>;
  readonly enumType?: Located<EnumTypeName>;
  readonly generatedValue?: GeneratedValueOption;
  readonly transient?: boolean;
  /** An empty string here is a default. */
  readonly defaultValue?: Located;
  readonly type?: Located<SqlTypeName>;
}

export interface GeneratedValueOption {
  readonly place: Place;
  readonly strategy?: StrategyName;
  readonly generator?: Located;
}

export interface ViewOption {
  readonly place: Place;
  readonly name?: Located;
  readonly view?: Located;
  readonly description?: Located;
  readonly includes: readonly Located[];
  readonly excludes: readonly Located[];
  readonly aggregatedFields: readonly AggregatedFieldOption[];
  readonly references: readonly ReferenceOption[];
}

export interface AggregatedFieldOption {
  readonly place: Place;
  readonly fields: readonly EntityFieldOption[];
  readonly type?: AggregateName;
  readonly alias?: Located;
}

export interface EntityFieldOption {
  readonly place: Place;
  readonly entity?: Located;
  readonly field?: Located;
}

export interface ReferenceOption {
  readonly place: Place;
  readonly entity?: Located;
  readonly view?: Located;
  readonly includes: readonly Located[];
  readonly excludes: readonly Located[];
  readonly joinType?: JoinName;
  readonly leftField?: Located;
  readonly rightField?: Located;
}

export const wireNumbers = {
  ALL: 0,
  AUDITABLE: 1,
  DELETABLE: 2,
  IDENTIFIABLE: 3,
  TENANTABLE: 4,
  VERSIONABLE: 5,
  NONE: 6,
} as const;
export type WireName = keyof typeof wireNumbers;

/** A name's number is also its position in the Schema's `dbmsNames`. */
export const dbmsNumbers = {
  MYSQL: 0,
  POSTGRESQL: 1,
  ORACLE: 2,
  SQLSERVER: 3,
  DB2: 4,
  H2: 5,
  HSQLDB: 6,
  SQLITE: 7,
  SYBASE: 8,
  INFORMIX: 9,
  DERBY: 10,
  MARIADB: 11,
} as const;
type DbmsName = keyof typeof dbmsNumbers;

export const enumTypeNumbers = { STRING: 0, CODE: 1 } as const;
type EnumTypeName = keyof typeof enumTypeNumbers;

export const strategyNumbers = { TABLE: 0, SEQUENCE: 1, IDENTITY: 2, UUID: 3, AUTO: 4 } as const;
type StrategyName = keyof typeof strategyNumbers;

export const sqlTypeNumbers = {
  UN_KNOWN: 0,
  BIT: 1,
  TINYINT: 2,
  SMALLINT: 3,
  INTEGER: 4,
  BIGINT: 5,
  FLOAT: 6,
  DOUBLE: 7,
  NUMERIC: 8,
  DECIMAL: 9,
  CHAR: 10,
  VARCHAR: 11,
  LONGVARCHAR: 12,
  DATE: 13,
  TIME: 14,
  TIMESTAMP: 15,
  BINARY: 16,
  VARBINARY: 17,
  LONGVARBINARY: 18,
  BLOB: 19,
  CLOB: 20,
  BOOLEAN: 21,
  ROWID: 22,
  TIME_WITH_TIMEZONE: 28,
  TIMESTAMP_WITH_TIMEZONE: 29,
} as const;
export type SqlTypeName = keyof typeof sqlTypeNumbers;

export const aggregateNumbers = { COUNT: 0, SUM: 1, AVG: 2, MIN: 3, MAX: 4, DISTINCT: 5, COUNT_DISTINCT: 6 } as const;
export type AggregateName = keyof typeof aggregateNumbers;

export const joinNumbers = { INNER: 0, LEFT: 1, RIGHT: 2, FULL: 3 } as const;
export type JoinName = keyof typeof joinNumbers;
