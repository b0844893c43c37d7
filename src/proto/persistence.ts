import { closedMessage } from './message-reader.js';
import { columnTypeHints } from './type-hints.js';
import { boolean, enumeration, located, nonEmptyText, text, uint32, type ValueOf } from './value-readers.js';

// The `hope.persistence` options, with ApiHug's keys in camel case. A key that was not written is left out, and so is
// an empty name, which protobuf cannot tell from none. A repeated key is always a list.

export type TableOption = ValueOf<typeof readTable>;
export type UniqueConstraintOption = TableOption['uniqueConstraints'][number];
export type LiquibaseOption = ValueOf<typeof liquibase>;
export type ViewOption = ValueOf<typeof view>;
export type ReferenceOption = ValueOf<typeof reference>;
export type AggregatedFieldOption = ValueOf<typeof aggregatedField>;
export type EntityFieldOption = AggregatedFieldOption['fields'][number];
export type ColumnOption = ValueOf<typeof readColumn>;

const wireNumbers = { ALL: 0, AUDITABLE: 1, DELETABLE: 2, IDENTIFIABLE: 3, TENANTABLE: 4, VERSIONABLE: 5, NONE: 6 };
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
};

const sqlTypeNumbers = {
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
};
export type SqlTypeName = keyof typeof sqlTypeNumbers;

const aggregateNumbers = { COUNT: 0, SUM: 1, AVG: 2, MIN: 3, MAX: 4, DISTINCT: 5, COUNT_DISTINCT: 6 };
export type AggregateName = keyof typeof aggregateNumbers;

const joinNumbers = { INNER: 0, LEFT: 1, RIGHT: 2, FULL: 3 };
export type JoinName = keyof typeof joinNumbers;

const name = located(nonEmptyText);
const names = { each: located(text) };

const reference = closedMessage('reference', {
  entity: name,
  view: name,
  includes: names,
  excludes: names,
  joinType: enumeration(joinNumbers),
  leftField: name,
  rightField: name,
});

const aggregatedField = closedMessage('aggregate', {
  fields: { each: closedMessage('aggregate field', { entity: name, field: name }) },
  type: enumeration(aggregateNumbers),
  alias: name,
});

const view = closedMessage('view', {
  name,
  view: name,
  description: name,
  includes: names,
  excludes: names,
  aggregatedFields: { each: aggregatedField },
  references: { each: reference },
});

const liquibase = closedMessage('liquibase', {
  version: located(uint32),
  comment: nonEmptyText,
  dbms: { each: enumeration(dbmsNumbers) },
  negative: boolean,
  sql: { each: text },
});

const keyParts = { name, table: name, columnList: names };

export const readTable = closedMessage('table', {
  name,
  catalog: name,
  schema: name,
  description: name,
  uniqueConstraints: { each: closedMessage('unique constraint', keyParts) },
  indexes: { each: closedMessage('index', { ...keyParts, unique: boolean }) },
  views: { each: view },
  wires: { each: located(enumeration(wireNumbers)) },
  liquibase: { each: liquibase },
});

export const readColumn = closedMessage('column', {
  name,
  // An empty one is kept: it takes away the comment of the wire whose place the field has.
  description: located(text),
  unique: located(boolean),
  nullable: located(boolean),
  insertable: boolean,
  updatable: boolean,
  searchable: boolean,
  sortable: boolean,
  columnDefinition: name,
  table: name,
  length: located(uint32),
  precision: located(uint32),
  scale: located(uint32),
  id: located(boolean),
  enumType: located(
    enumeration({ STRING: 0, CODE: 1 }, new Map([['ORDINAL', 'ApiHug has withdrawn ORDINAL: use CODE or STRING']])),
  ),
  generatedValue: closedMessage('generated_value', {
    strategy: enumeration({ TABLE: 0, SEQUENCE: 1, IDENTITY: 2, UUID: 3, AUTO: 4 }),
    generator: name,
  }),
  transient: boolean,
  /** An empty string here is a default. */
  defaultValue: located(text),
  type: located(enumeration(sqlTypeNumbers, columnTypeHints)),
});
