import { formatType, type TypeFamily } from '../../src/model/column-type.js';
import type { ColumnType, Dbms } from '../../src/model/schema.js';
import { plainType } from '../shared/sql/plain-type.js';

/** Liquibase targets that have no dialect in hope-db, and that accept the same SQL between Liquibase's change types. */
export interface DbmsGroup {
  readonly name: string;
  readonly title: string;
  readonly dbms: readonly [Dbms, ...Dbms[]];
  /** Liquibase's name for a type, which it translates for each engine. */
  type(type: ColumnType): string;
  /** Whether there is a boolean type, with TRUE and FALSE. */
  readonly booleans: boolean;
  readonly fullJoin: boolean;
  /** Follows a SELECT that reads no table. */
  readonly fromNothing: string;
  /** Goes before the quote of a string. */
  readonly textPrefix: string;
  /** SQL for the length of a text, trailing spaces included. */
  length(value: string): string;
  bytes(hex: string): string;
  /** The families whose literals start with a keyword, as in `DATE '2040-01-31'`. */
  readonly typedLiterals: readonly TypeFamily[];
  /** Whether a default is set with the standard's SET DEFAULT. Liquibase refuses addDefaultValue on HSQLDB. */
  readonly setsDefaults: boolean;
  /** Whether a foreign key can be deferred, and whether it can have an ON UPDATE. */
  readonly defersKeys: boolean;
  readonly actsOnUpdate: boolean;
  /** The time in UTC where the engine can give that. */
  readonly now: string;
}

const standard: DbmsGroup = {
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
  defersKeys: false,
  actsOnUpdate: true,
  now: 'CURRENT_TIMESTAMP',
};

/** Liquibase would choose BOOLEAN, which only the newest Oracle has, and would store a TIME as a DATE. */
const oracleTypes: Partial<Record<ColumnType['name'], string>> = {
  BIT: 'NUMBER(1)',
  BOOLEAN: 'NUMBER(1)',
  TIME: 'VARCHAR(15)',
};

const oracle: DbmsGroup = {
  ...standard,
  name: 'oracle',
  title: 'Oracle',
  dbms: ['oracle'],
  // Oracle counts a length in bytes unless it says CHAR.
  type: (type) => oracleTypes[type.name] ?? liquibaseType(type).replace(/^((?:VAR)?CHAR\(\d+)/, '$1 CHAR'),
  booleans: false,
  fullJoin: true,
  fromNothing: ' FROM DUAL',
  bytes: (hex) => `HEXTORAW('${hex}')`,
  typedLiterals: ['date', 'timestamp'],
  setsDefaults: false,
  defersKeys: true,
  actsOnUpdate: false,
  now: 'SYS_EXTRACT_UTC(SYSTIMESTAMP)',
};

/** On SQL Server, TINYINT is unsigned and TIMESTAMP is a row version. */
const transactSqlTypes: Partial<Record<ColumnType['name'], string>> = {
  TINYINT: 'SMALLINT',
  TIMESTAMP: 'DATETIME2',
  TIMESTAMP_WITH_TIMEZONE: 'DATETIME2',
};

const transactSql: DbmsGroup = {
  name: 'mssql',
  title: 'SQL Server and Sybase',
  dbms: ['mssql', 'sybase'],
  type: (type) =>
    transactSqlTypes[signed(type).name] ??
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
  defersKeys: false,
  actsOnUpdate: true,
  now: 'GETUTCDATE()',
};

export const dbmsGroups: readonly DbmsGroup[] = [standard, oracle, transactSql];

const widerIntegers: Partial<Record<ColumnType['name'], ColumnType>> = {
  TINYINT: { name: 'SMALLINT' },
  SMALLINT: { name: 'INTEGER' },
  INTEGER: { name: 'BIGINT' },
  BIGINT: { name: 'DECIMAL', precision: 20, scale: 0 },
};

function signed(type: ColumnType): ColumnType {
  return (type.unsigned && widerIntegers[type.name]) || type;
}

function liquibaseType(declared: ColumnType): string {
  const type = signed(declared);
  switch (type.name) {
    case 'UUID':
      return 'CHAR(36)';
    case 'JSON':
      return 'CLOB';
    case 'BINARY':
    case 'VARBINARY':
      return 'BLOB';
    case 'TIME_WITH_TIMEZONE':
      return 'VARCHAR(21)';
    case 'TIMESTAMP_WITH_TIMEZONE':
      return 'TIMESTAMP';
    case 'BIT':
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INTEGER':
    case 'BIGINT':
    case 'FLOAT':
    case 'DOUBLE':
    case 'DECIMAL':
    case 'NUMERIC':
    case 'CHAR':
    case 'VARCHAR':
    case 'ROWID':
    case 'LONGVARCHAR':
    case 'CLOB':
    case 'LONGVARBINARY':
    case 'BLOB':
    case 'DATE':
    case 'TIME':
    case 'TIMESTAMP':
      return formatType(plainType(type));
  }
}
