// `type` takes JDBC's names, and most people know their engine's.

const otherNames: readonly (readonly [type: string, ...others: string[]])[] = [
  ['CLOB', 'TEXT', 'TINYTEXT', 'MEDIUMTEXT', 'LONGTEXT', 'NTEXT', 'NCLOB'],
  ['VARCHAR', 'STRING', 'NVARCHAR', 'VARCHAR2'],
  ['BLOB', 'BYTEA', 'BYTES', 'TINYBLOB', 'MEDIUMBLOB', 'LONGBLOB'],
  ['BOOLEAN', 'BOOL'],
  ['SMALLINT', 'INT2', 'SHORT'],
  ['INTEGER', 'INT', 'INT4', 'INT32', 'MEDIUMINT'],
  ['BIGINT', 'INT8', 'INT64', 'LONG'],
  ['FLOAT', 'REAL', 'FLOAT4'],
  ['DOUBLE', 'FLOAT8', 'DOUBLE_PRECISION'],
  ['DECIMAL', 'NUMBER', 'MONEY'],
  ['TIMESTAMP', 'DATETIME'],
  ['TIMESTAMP_WITH_TIMEZONE', 'TIMESTAMPTZ'],
  ['TIME_WITH_TIMEZONE', 'TIMETZ'],
];

type Hint = readonly [written: string, hint: string];

const instead = (option: string): string => `write ${option} instead`;

/** For `type` in `(hope.persistence.column)`. */
export const columnTypeHints: ReadonlyMap<string, string> = new Map([
  ...otherNames.flatMap(([type, ...names]) => names.map((name): Hint => [name, `did you mean "${type}"?`])),
  ['UUID', instead('(hope.db.column) = { type: UUID }')],
  ...['JSON', 'JSONB'].map((name): Hint => [name, instead('(hope.db.column) = { type: JSON }')]),
  ...['SERIAL', 'BIGSERIAL'].map((name): Hint => [name, instead('id: true generated_value: { strategy: IDENTITY }')]),
]);

/** For `type` in `(hope.db.column)`, which has only what the other lacks. */
export const dbTypeHints: ReadonlyMap<string, string> = new Map([
  ...otherNames.flatMap(([type, ...names]) =>
    [type, ...names].map((name): Hint => [name, instead(`(hope.persistence.column) = { type: ${type} }`)]),
  ),
  ['JSONB', 'did you mean "JSON"?'],
]);
