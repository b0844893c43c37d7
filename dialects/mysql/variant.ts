import type { Variant } from '../api/dialect.js';

/** All that differs between MySQL and MariaDB. Other files ask for one of these facts, and never for a name. */
export interface MysqlVariant extends Variant {
  readonly oldestVersion: string;
  /** Binary and without padding, so that text is equal exactly when it is on the other engines. */
  readonly collation: string;
  readonly maxScale: number;
  readonly maxKeyColumns: number;
  /** What InnoDB counts against a page for a value that it may store elsewhere. */
  readonly offPageBytes: number;
  readonly statementTimeoutVariable: string;
  /** What the catalog reports for a foreign key that has no ON DELETE or ON UPDATE. */
  readonly defaultReferentialAction: string;
  /** The statements that take RETURNING. */
  readonly returning: readonly ('insert' | 'delete')[];

  /** Without sequences, a SEQUENCE key generator becomes AUTO_INCREMENT. */
  readonly hasSequences: boolean;
  /** `SET STATEMENT … FOR`, which sets a variable for one statement. */
  readonly hasSetStatement: boolean;
  readonly hasExecuteImmediate: boolean;
  /** A derived table can refer to the query around it. */
  readonly hasLateralTables: boolean;
  /** CREATE OR REPLACE for a routine or trigger, which keeps a routine's grants. */
  readonly replacesRoutines: boolean;
  /** `BEGIN NOT ATOMIC`, which allows SIGNAL outside a stored program. */
  readonly hasAnonymousBlocks: boolean;
  /** A CHECK can belong to a column, as the one behind MariaDB's JSON does, and CHECK_CONSTRAINTS names its table. */
  readonly hasColumnChecks: boolean;
  /** RENAME COLUMN also renames the column in generated columns and CHECK constraints, instead of failing. */
  readonly renamesInExpressions: boolean;
  /** The checks of a database share their names. Otherwise only those of a table do. */
  readonly namesChecksPerDatabase: boolean;
  /** Otherwise the server adds an ascending index of its own. */
  readonly descendingKeysServeForeignKeys: boolean;
  /** A unique key USING HASH, which may be of any length. */
  readonly hasHashKeys: boolean;
  /** A generated column can be NOT NULL, and a stored one can be in the primary key. */
  readonly hasRequiredComputedColumns: boolean;
  /** A generated column may use a column whose foreign key has ON DELETE CASCADE, even if it is stored. */
  readonly computesFromCascadingKeys: boolean;
  /** ON UPDATE CASCADE from a nullable column to a NOT NULL one is refused, unless the key is added in place. */
  readonly refusesToCascadeNull: boolean;
  /** With a binary log, ADD COLUMN is refused for a default such as UUID(), which a replica would compute otherwise. */
  readonly refusesToAddVolatileDefault: boolean;

  /** COLUMN_DEFAULT holds SQL, with strings in quotes, and not the bare value. */
  readonly reportsDefaultsAsSql: boolean;
  /** The catalog gives an expression's bytes as Latin-1, with a backslash before each quote and backslash. */
  readonly escapesExpressions: boolean;
  /** A part of an index can be an expression, which STATISTICS then has a column for. */
  readonly hasFunctionalIndexes: boolean;
  /** Without the TRIGGER privilege, a user does not even see that a table has triggers. */
  readonly hidesTriggers: boolean;
  /** The `partial_revokes` setting, under which `_` and `%` in a granted database's name are no wildcards. */
  readonly hasPartialRevokes: boolean;

  /** ADD COLUMN copies the table for any expression as its default, and not only for the current time. */
  readonly copiesToAddExpressionDefault: boolean;
  readonly copiesToDropAutoIncrement: boolean;
  /** With an indexed virtual column, ALTER TABLE blocks writers to add or drop a column, or to rebuild the table. */
  readonly copiesWithIndexedVirtualColumn: boolean;
  /** A VARCHAR or VARBINARY of under 128 bytes can grow past 255 without a copy of the table. */
  readonly widensShortColumnsInPlace: boolean;
  /** A table is copied to restate a stored generated column, or to be rebuilt while it has one. */
  readonly copiesWithStoredColumn: boolean;
  /** A new collation for an indexed column rebuilds only its indexes, and one for an ENUM copies the table. */
  readonly recollatesIndexesInPlace: boolean;
  /** The first version that lets writes go on while ALTER TABLE copies a table. */
  readonly copiesOnlineFrom?: string;
}

export const mysqlVariant: MysqlVariant = {
  name: 'mysql',
  title: 'MySQL',
  dbms: 'mysql',
  siblingDbms: 'mariadb',
  oldestVersion: '8.0.23',
  collation: 'utf8mb4_0900_bin',
  maxScale: 30,
  maxKeyColumns: 16,
  offPageBytes: 41,
  statementTimeoutVariable: 'max_execution_time',
  defaultReferentialAction: 'NO ACTION',
  returning: [],
  hasSequences: false,
  hasSetStatement: false,
  hasExecuteImmediate: false,
  hasLateralTables: true,
  replacesRoutines: false,
  hasAnonymousBlocks: false,
  hasColumnChecks: false,
  renamesInExpressions: false,
  namesChecksPerDatabase: true,
  descendingKeysServeForeignKeys: false,
  hasHashKeys: false,
  hasRequiredComputedColumns: true,
  computesFromCascadingKeys: false,
  refusesToCascadeNull: false,
  refusesToAddVolatileDefault: true,
  reportsDefaultsAsSql: false,
  escapesExpressions: true,
  hasFunctionalIndexes: true,
  hidesTriggers: true,
  hasPartialRevokes: true,
  copiesToAddExpressionDefault: true,
  copiesToDropAutoIncrement: true,
  copiesWithIndexedVirtualColumn: false,
  widensShortColumnsInPlace: false,
  copiesWithStoredColumn: false,
  recollatesIndexesInPlace: false,
};

export const mariadbVariant: MysqlVariant = {
  name: 'mariadb',
  title: 'MariaDB',
  dbms: 'mariadb',
  siblingDbms: 'mysql',
  oldestVersion: '10.6',
  collation: 'utf8mb4_nopad_bin',
  maxScale: 38,
  maxKeyColumns: 32,
  offPageBytes: 21,
  statementTimeoutVariable: 'max_statement_time',
  defaultReferentialAction: 'RESTRICT',
  returning: ['insert', 'delete'],
  hasSequences: true,
  hasSetStatement: true,
  hasExecuteImmediate: true,
  hasLateralTables: false,
  replacesRoutines: true,
  hasAnonymousBlocks: true,
  hasColumnChecks: true,
  renamesInExpressions: true,
  namesChecksPerDatabase: false,
  descendingKeysServeForeignKeys: true,
  hasHashKeys: true,
  hasRequiredComputedColumns: false,
  computesFromCascadingKeys: true,
  refusesToCascadeNull: true,
  refusesToAddVolatileDefault: false,
  reportsDefaultsAsSql: true,
  escapesExpressions: false,
  hasFunctionalIndexes: false,
  hidesTriggers: false,
  hasPartialRevokes: false,
  copiesToAddExpressionDefault: false,
  copiesToDropAutoIncrement: false,
  copiesWithIndexedVirtualColumn: true,
  widensShortColumnsInPlace: true,
  copiesWithStoredColumn: true,
  recollatesIndexesInPlace: true,
  copiesOnlineFrom: '11.2',
};

/** `version` is what the server's VERSION() returns. */
export function variantOf(version: string): MysqlVariant {
  return /mariadb/i.test(version) ? mariadbVariant : mysqlVariant;
}
