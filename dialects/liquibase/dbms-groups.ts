import { formatType, rowIdLength, type TypeFamily } from '../../src/model/column-type.js';
import type { ColumnType, Dbms } from '../../src/model/schema.js';

/** Engines that hope-db reaches only through Liquibase, and that take the same SQL around its change types. */
export interface Flavor {
  readonly name: string;
  readonly title: string;
  readonly dbms: readonly [Dbms, ...Dbms[]];
  /** In Liquibase's words, which it translates for each engine. */
  type(type: ColumnType): string;
  /** Whether there is a boolean type, with TRUE and FALSE. */
  readonly booleans: boolean;
  readonly fullJoin: boolean;
  /** Follows a SELECT that reads no table. */
  readonly fromNothing: string;
  /** Goes before the quote of a string. */
  readonly textPrefix: string;
  /** Counts trailing spaces too. */
  length(value: string): string;
  bytes(hex: string): string;
  /** The families whose literals have the family's name before them. */
  readonly typedLiterals: readonly TypeFamily[];
  /** Whether a default is set with the standard's SET DEFAULT. Liquibase refuses its own change on HSQLDB. */
  readonly setsDefaults: boolean;
  /** The time in UTC where the engine can give that. */
  readonly now: string;
}

const standard: Flavor = {
  name: 'standard',
  title: 'H2, HSQLDB, Db2, Derby and Informix',
  dbms: ['h2', 'hsqldb', 'db2', 'derby', 'informix'],
  type: liquibaseType,
  booleans: true,
  fullJoin: false,
  fromNothing: ' FROM (VALUES (0)) nothing (x)',
  textPrefix: '',
  length: (value) => `LENGTH(${value})`,
  bytes: (hex) => `X'${hex}'`,
  typedLiterals: ['date', 'time', 'timestamp'],
  setsDefaults: true,
  now: 'CURRENT_TIMESTAMP',
};

/** Liquibase would take a BOOLEAN that only the newest version has, and a DATE for a time. */
const oracleTypes: Partial<Record<ColumnType['name'], string>> = {
  BIT: 'NUMBER(1)',
  BOOLEAN: 'NUMBER(1)',
  TIME: 'VARCHAR(15)',
};

const oracle: Flavor = {
  ...standard,
  name: 'oracle',
  title: 'Oracle',
  dbms: ['oracle'],
  // Lengths count bytes unless they say otherwise.
  type: (type) => oracleTypes[type.name] ?? liquibaseType(type).replace(/^((?:VAR)?CHAR\(\d+)/, '$1 CHAR'),
  booleans: false,
  fullJoin: true,
  fromNothing: ' FROM DUAL',
  bytes: (hex) => `HEXTORAW('${hex}')`,
  typedLiterals: ['date', 'timestamp'],
  setsDefaults: false,
  now: 'SYS_EXTRACT_UTC(SYSTIMESTAMP)',
};

/** TINYINT has no sign there, and TIMESTAMP is a row version. */
const transactSqlTypes: Partial<Record<ColumnType['name'], string>> = {
  TINYINT: 'SMALLINT',
  TIMESTAMP: 'DATETIME2',
  TIMESTAMP_WITH_TIMEZONE: 'DATETIME2',
};

const transactSql: Flavor = {
  name: 'mssql',
  title: 'SQL Server and Sybase',
  dbms: ['mssql', 'sybase'],
  type: (type) =>
    transactSqlTypes[type.name] ??
    liquibaseType(type)
      .replace(/^(VAR)?CHAR/, 'N$&')
      .replace(/^CLOB$/, 'NVARCHAR(MAX)'),
  booleans: false,
  fullJoin: true,
  fromNothing: '',
  textPrefix: 'N',
  length: (value) => `(LEN(${value} + '.') - 1)`,
  bytes: (hex) => `0x${hex}`,
  typedLiterals: [],
  setsDefaults: false,
  now: 'GETUTCDATE()',
};

export const flavors: readonly Flavor[] = [standard, oracle, transactSql];

function liquibaseType(type: ColumnType): string {
  switch (type.name) {
    case 'BIT':
      return 'BOOLEAN';
    case 'FLOAT':
      return 'DOUBLE';
    case 'NUMERIC':
      return formatType({ ...type, name: 'DECIMAL' });
    case 'LONGVARCHAR':
    case 'JSON':
      return 'CLOB';
    case 'BINARY':
    case 'VARBINARY':
    case 'LONGVARBINARY':
      return 'BLOB';
    case 'ROWID':
      return `VARCHAR(${rowIdLength})`;
    case 'TIME_WITH_TIMEZONE':
      return 'VARCHAR(21)';
    case 'TIMESTAMP_WITH_TIMEZONE':
      return 'TIMESTAMP';
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INTEGER':
    case 'BIGINT':
    case 'DOUBLE':
    case 'DECIMAL':
    case 'CHAR':
    case 'VARCHAR':
    case 'CLOB':
    case 'BLOB':
    case 'DATE':
    case 'TIME':
    case 'TIMESTAMP':
      return formatType(type);
  }
}
