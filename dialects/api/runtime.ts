import type { QueryCompiler, TransactionSettings } from 'kysely';
import type { ColumnType, KeyGeneration, ObjectName } from '../../src/model/schema.js';
import type { Lexicon } from '../../src/sql/tokens.js';

/**
 * A value as a column holds it. Decimals, dates, times and JSON are the text that `ColumnDefault` describes, except
 * that a timestamp always has three or six decimal places.
 */
export type Stored = string | number | bigint | boolean | Uint8Array | null;

export interface Statement {
  readonly sql: string;
  readonly parameters?: readonly unknown[];
}

export interface Result {
  /** Numbers that a double cannot hold, dates, times and JSON come as text, or as SQLite stores them. */
  readonly rows: readonly (readonly unknown[])[];
  /** The rows that a write matched, whether or not their values changed. */
  readonly affected: number;
  readonly insertId?: bigint;
  /** With a type wherever the engine gives one and the driver's value needs decoding. */
  columns(): readonly { readonly name: string; readonly type?: ColumnType }[];
}

/** Connections for an app's queries. It changes no setting on them that outlasts a transaction. */
export interface Pool {
  readonly dialect: RuntimeDialect;
  acquire(): Promise<Session>;
  /** Leaves the app's own pool open. */
  close(): Promise<void>;
}

export interface Session {
  run(statement: Statement): Promise<Result>;
  /** In a transaction, other statements may run between two chunks. */
  stream(statement: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result>;
  /** Whether a statement's error has aborted the transaction around it. */
  abortedBy(error: unknown): boolean;
  /** A session that is `broken` may still be in a transaction, and is not used again. */
  release(broken?: boolean): void;
}

/** What the runtime needs to know of an engine's SQL. */
export interface RuntimeDialect {
  readonly title: string;
  readonly lexicon: Lexicon;
  /** The client adds it from its definition, so that every type that it makes for the engine reads integers alike. */
  readonly int64?: 'string';
  /** The name of a column or index as the engine stores it. */
  fold(name: string): string;
  /** The name of a table or view as the engine stores it, in at most two parts. */
  foldName(name: ObjectName): ObjectName;
  /** Quotes without folding. */
  quote(name: string): string;
  /** A query that gives a row if a table is there and may be read. */
  whetherReadable(table: string): string;
  /** A query for the names of the tables that match a LIKE pattern, need no schema, and may be read by this user. */
  readableLike(pattern: string): string;
  /**
   * A query for those columns of these tables that have one of the comments. A row has the table's schema as it was
   * given or '', its name, the comment and the column.
   */
  columnsWithComments?(tables: readonly ObjectName[], comments: readonly string[]): string;
  /**
   * A query with a row for each of these tables that exists and has a primary key: 1 if that column is in the key, after
   * another, and otherwise 0.
   */
  whetherKeyed(columns: readonly (readonly [table: ObjectName, column: string])[]): string;
  /** The placeholder for a parameter, counted from 1. */
  parameter(position: number): string;
  /** Turns a value of a type into what the driver should send, where the two differ. */
  binder(type: ColumnType): ((value: NonNullable<Stored>) => NonNullable<Stored>) | undefined;
  /** Turns such a value into one that means the same in its column, and that the driver is quicker to send in bulk. */
  bulkBinder?(type: ColumnType): ((value: unknown) => unknown) | undefined;
  /** The type as far as the engine's own name for it says more. `isCustom` is for a `column_definition`. */
  limitsOf?(type: ColumnType, isCustom: boolean): TypeLimits;
  /** Whether it has arrays, enum types and UUIDs, and takes no text in their place. */
  readonly hasRichTypes?: true;
  /** The condition that the subject is read as this JSON is. `item` is set for a list that stands in for an array. */
  sameJson(json: string, item: ColumnType | undefined): Template;
  /** Set on an engine that cannot turn a row into JSON, and whose JSON would alter some values. */
  readonly jsonBuilder?: JsonBuilder;
  /** Set for a type of which several stored values are read as one. `name` is the column's, for errors. */
  normalizer?(type: ColumnType, name: string): Normalizer | undefined;
  readonly columnForms?: ColumnForms;
  /** Cuts a timestamp to the millisecond. */
  readonly toMilliseconds: Template;

  readonly maxParameters: number;
  /** The length of the longest SQL that stays prepared, on an engine that is slow to prepare many parameters. */
  readonly longestPrepared?: number;
  readonly longLists: LongLists;
  /** Only for an engine whose parameters are numbered, and so may be added in any order. */
  readonly packedRows?: PackedRows;
  /** Whether a column of any integer type holds all 64-bit integers. */
  readonly hasOneIntegerType?: true;
  /** Whether it numbers only a primary key of one column, which therefore stays so under `distribute`. */
  readonly numbersWholeKeys?: true;
  /** Whether Citus may be what runs its statements. */
  readonly mayHaveShards?: true;
  /** Has the transaction visit shards in turn, without which Citus writes no shared table after reading several. */
  readonly visitShardsInTurn?: string;
  /** The same condition, with a hint that many rows meet it. For a planner that gathers no statistics by itself. */
  metByMany?(condition: string): string;
  /** Whether UPDATE and DELETE refuse a subquery on their own table, and evaluate others between two rows' changes. */
  readonly filtersWhileWriting?: true;
  readonly returning: readonly ('insert' | 'update' | 'delete')[];
  /** Whether the `insertId` of several rows is that of the first, and not of the last. */
  readonly reportsFirstInsertId?: true;
  /** Follows INSERT INTO and a table, for a row that names no column. */
  readonly emptyRow: string;
  /** Whether DEFAULT may stand for a value in VALUES. */
  readonly defaultKeyword: boolean;
  readonly columnArrays?: ColumnArrays;
  /** Set if the engine has INSERT … ON CONFLICT. */
  readonly nativeUpsert?: NativeUpsert;
  /** Raises a generator past a key that was given by hand. An auto-increment does so by itself. */
  skipKeysTo?(key: Stored, table: ObjectName, column: string, generation: KeyGeneration): Statement | undefined;

  /** A match with a LIKE pattern in which a backslash escapes. */
  like(pattern: string, ignoresCase: boolean): Match;
  /** A column as text that `like` can match, where it is not so already. */
  matchable?(type: ColumnType, collation: string | undefined): Template | undefined;
  /** Joins text, on an engine where `||` means OR. */
  readonly concatFunction?: string;
  /** Whether an expression in UPDATE's SET list sees the new values of the columns before it, as in MySQL. */
  readonly assignsInTurn?: true;
  /** How to sort NULL after every value: it does so unasked, with NULLS LAST, or by sorting on IS NULL first. */
  readonly nullsLast: 'default' | 'clause' | 'test';
  /** The value of LIMIT that means no limit, for engines that take no OFFSET without one. */
  readonly noLimit: string;
  /** Ends a SELECT that locks the rows that it reads from a table. */
  lockRows(table: string): string;
  /** A lighter `lockRows` for rows that keep their keys. It lets others write references to them, as an UPDATE does. */
  lockToUpdate?(table: string): string;
  /** Which tables FOR UPDATE locks rows of. An engine whose transactions lock the whole database has no use for it. */
  readonly rowLocks: 'none' | 'ownTables' | 'throughDerivedTables';
  /** Whether a branch of a UNION that has a RIGHT or FULL join must be read through a derived table. */
  readonly isolatesRightJoins?: true;
  /** Set on an engine that has no exact decimals of its own. */
  readonly decimals?: EmulatedDecimals;

  createCompiler(): QueryCompiler;
  begin(settings: TransactionSettings): readonly string[];
  /** A statement that sets the tenant for row-level security, until the transaction ends. */
  confine?(tenant: string, unscoped: boolean, isDistributed?: boolean): string;
  /** A query that gives the session's role and the reason, if row-level security does not apply to it. */
  readonly roleExemptFromPolicies?: string;
  /** `isOwnTable` tells a table of the app's from a shard of one, whose name may look the same. */
  violation(error: unknown, isOwnTable: (name: string) => boolean): Violation | undefined;
  /**
   * For an engine whose error does not say: the foreign key of these tables that the statement breaks, or else that
   * the open transaction has broken. It runs in a transaction or savepoint that is then rolled back.
   */
  findViolation?(
    run: Session['run'],
    tables: readonly string[],
    statement: Statement | undefined,
  ): Promise<ForeignKeyViolation | undefined>;
  /** Whether the engine ended the transaction to break a deadlock. */
  isDeadlock?(error: unknown): boolean;
  /** Whether, by default, a transaction's plain SELECTs all see the rows as they were at its first one. */
  readonly repeatsReads?: true;
  /** Lets the open transaction write rows of `table` before the rows of `target` that they refer to. */
  deferReferences(run: Session['run'], table: ObjectName, target: ObjectName): Promise<ForwardReferences>;
}

export interface JsonBuilder {
  /** The aggregate that gives a JSON array of the subject, which is empty for no rows. */
  readonly list: Template;
  /** The subject in a form that JSON keeps exactly, if it needs one. Bytes are hexadecimal, and JSON is a string. */
  exact(type: ColumnType, isJson: boolean): Template | undefined;
  /** Whether a derived table keeps its order only if it has a LIMIT. */
  readonly dropsOrder?: true;
  /** Whether a derived table cannot see the query around it. `list` then takes ORDER BY and LIMIT. */
  readonly lacksLateralTables?: boolean;
}

/** A quicker stand-in for VALUES, which takes one array for each column. */
export interface ColumnArrays {
  suits(column: InsertedColumn): boolean;
  /** A select list that gives the rows in order. The arrays are the statement's first parameters. */
  selectList(table: string, columns: readonly InsertedColumn[]): string;
  parameter(values: readonly unknown[]): Stored;
}

export interface NativeUpsert {
  /**
   * A query that gives a row if the statement would treat this table otherwise than separate INSERTs and UPDATEs do.
   * A BEFORE INSERT trigger, for one, would also fire for the rows that are then updated.
   */
  obstacles(table: ObjectName): string;
  /** Whether an error is about the rows or the key, so that separate INSERTs and UPDATEs may yet succeed. */
  isRefusal(error: unknown): boolean;
}

export interface ForwardReferences {
  /** Runs the writes to the table. */
  around(write: () => Promise<void>): Promise<void>;
  /** Must be called once all rows are there. It, or else the commit, fails if a reference leads nowhere. */
  settle(): Promise<void>;
}

/** What follows a subject to test it against any number of values. Undefined if each value needs a parameter. */
export interface LongLists {
  /** Whether `values` is quicker than a parameter for each, however few they are. */
  readonly suitsShortLists?: true;
  values(values: readonly unknown[], type: ColumnType): Template | undefined;
  /** For several columns in parentheses. */
  rows(rows: readonly (readonly unknown[])[], columns: readonly ListedColumn[]): Template | undefined;
}

/** The rows of a subquery as one value, which saves them a statement of their own. */
export interface PackedRows {
  /** Whether a type's values are short, and `unpack` gives them exactly as a `Result` would. */
  suits(type: ColumnType): boolean;
  /** `rest` is all that follows the subquery's select list. Its order is kept. */
  pack(columns: readonly string[], rest: string): string;
  unpack(packed: unknown): Result['rows'];
}

export interface ListedColumn {
  readonly table: string;
  readonly quoted: string;
  readonly type: ColumnType;
}

export interface TypeLimits {
  readonly timePrecision?: number;
  /** An integer that may be signed or unsigned. The engine refuses what does not fit. */
  readonly eitherSign?: true;
}

export interface InsertedColumn {
  readonly quoted: string;
  readonly type: ColumnType;
  readonly definition: { readonly nativeEnum?: true };
}

/** Stands in a Template for the column or expression that it is about. */
export const subject = null;

/** SQL text, with the places of its subject and its parameters. */
export type Template = readonly (string | typeof subject | { readonly value: Stored })[];

export interface Normalizer {
  /** The subject as hope-db would have stored the value that is read from it. */
  readonly normalized: Template;
  /**
   * A condition that an index can serve, and that holds wherever the normalized subject is from `low` to `high`. Null
   * leaves one end open. It can be narrower for a column that `isUniform`.
   */
  candidates(low: Stored, high: Stored, isUniform: boolean): Template | undefined;
}

/** What is known of the values in one database's columns. */
export interface ColumnForms {
  /** Whether a column is known to need no normalizing, so that its index can give the order of its values. */
  isUniform(table: string, column: string, type: ColumnType): boolean;
  /** Called when a value was read that contradicts that. */
  forget(): void;
  /** Runs `work` with no column taken for uniform. A finding may be out of date, which a write cannot risk. */
  assumingNothing<Value>(work: () => Value): Value;
  /** The COLLATE clause that a text column's normalized form needs to compare as the column does, or ''. */
  collateClause(table: string, column: string): string;
}

export interface Match {
  /** The SQL before the text, between it and the pattern, and after the pattern. */
  readonly around: readonly [string, string, string];
  readonly pattern: string;
}

export type DecimalOperation = 'key' | 'round' | '+' | '-' | '*' | '/' | 'sum' | 'avg' | 'min' | 'max';

export interface EmulatedDecimals {
  /** Whether values are kept as text, which is equal when they are but does not sort as they do. */
  isText(type: ColumnType): boolean;
  /** The name of an exact function. `key` gives a value that sorts as the number does, and `round` takes a scale. */
  functionFor(operation: DecimalOperation): string;
}

/** A unique key is known by whichever of its name and columns the engine reports. A name that was cut ends in `…`. */
export type Violation =
  | { readonly kind: 'unique'; readonly name?: string; readonly columns?: readonly string[] }
  | ForeignKeyViolation
  | { readonly kind: 'check'; readonly name: string };

/** With as much as the engine reports of the table that refers, and of its key. */
export interface ForeignKeyViolation {
  readonly kind: 'foreignKey';
  readonly table?: string;
  readonly name?: string;
  readonly columns?: readonly string[];
}
