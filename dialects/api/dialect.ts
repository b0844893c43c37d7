import type { SchemaIndex, Transition } from '../../src/diff/transition/transition.js';
import type { Diagnostic } from '../../src/errors.js';
import type { Column, ColumnType, Dbms, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { Aggregate, View } from '../../src/model/view.js';
import type { Expression } from '../../src/sql/expression.js';
import type { Lexicon } from '../../src/sql/tokens.js';
import type { Catalog, CatalogTable } from './catalog.js';
import type { FillSql } from './fills.js';
import type { Plan, PlanContext, Step, Trial } from './plan.js';
import type { ObjectSql, ObjectWork } from './sql-objects.js';

export type { PlanContext };

export const dialectNames = ['postgres', 'mysql', 'mariadb', 'sqlite'] as const;
export type DialectName = (typeof dialectNames)[number];

/**
 * One product among those that share an engine's folder, as MariaDB shares MySQL's. Each folder extends this with what
 * its variants differ in, and makes a Dialect from one with `createDialect`.
 */
export interface Variant {
  readonly name: DialectName;
  /** For messages: "PostgreSQL". */
  readonly title: string;
  readonly dbms: Dbms;
  /** The variant that people take for the same engine, although a `dbms` list must name each. */
  readonly siblingDbms?: Dbms;
}

/** All that hope-db knows of one engine. It is pure, and loads no driver. */
export interface Dialect extends Variant {
  readonly sql: SqlSyntax;
  readonly values: ValueSql;
  /** Missing for an engine that hope-db knows only through Liquibase. */
  readonly operands?: OperandSql;
  /** Missing as `operands` is. */
  readonly fills?: FillSql;
  readonly views: ViewSql;
  readonly session: SessionSql;
  readonly objects: ObjectSql;

  /** Whether DDL can be rolled back. */
  readonly transactionalDdl: boolean;
  /** How many tables and views one transaction may touch. */
  readonly tablesPerTransaction: number;
  /** A migration that holds up the writes to one table holds up those to all. */
  readonly hasOneWriter?: true;
  /** A CREATE INDEX CONCURRENTLY that fails or is killed leaves an invalid index behind. */
  readonly leavesInvalidIndexes?: true;
  /**
   * Standalone steps that are hand-written or block nothing run without a lock timeout. Not for an engine on which
   * all DDL is standalone, since an ALTER TABLE that waits for its lock holds up every query behind it.
   */
  readonly untimedStandaloneSteps?: true;

  /** How many rows the engine expects of a query, without running it. `read` takes the first row of the answer. */
  readonly rowEstimate?: { explain(query: string): string; read(row: Readonly<Record<string, unknown>>): number };

  /** What this engine could not build: names, keys or rows that are too long, and names that clash. */
  limits(schema: Schema): LimitProblem[];

  /** The names that a table takes beside those in the Schema, if `limits` holds them against other tables' names. */
  derivedNames?(table: Table): string[];

  /** Views that the engine would create and then fail to read. They do no harm midway through a changelog. */
  unreadableViews?(views: readonly View[]): LimitProblem[];

  /** Each `column_definition` that names a column which is gone. An old changelog file may leave one, and still runs. */
  staleDefinitions?(table: Table): LimitProblem[];

  /** Throws a `HopeDbError` for a transition that the engine cannot make. */
  plan(transition: Transition, context: PlanContext): Plan;

  /** For an engine that cannot roll back the steps before one that it refuses. */
  trials?(transition: Transition, work: ObjectWork, catalog?: Catalog): Trial[];

  /** For a table that the plan blocks: other ways to make the change, a sentence each, that keep the table open. */
  waysAround?(table: ObjectName, plan: Plan, transition: Transition): string[];

  /**
   * Only for a database that has Citus: those of a Schema's tables that should be distributed and are not, and the steps
   * of one transaction that distributes them.
   */
  distribute?(tables: readonly Table[], catalog: Catalog): { readonly tables: Table[]; readonly steps: Step[] };

  /** Splits hand-written SQL at the semicolons that end statements, and not those in strings, comments or bodies. */
  splitStatements(sql: string): string[];

  /** Whether a hand-written statement cannot run in a transaction. */
  isStandalone(statement: string): boolean;

  /** A script for the engine's own client, with the session settings and delimiters that it needs. */
  script(statements: readonly string[]): string;

  /**
   * A table as introspection reports it once it is built: folded names, merged types, no comments on SQLite.
   * Where there are two right ways to build it, `actual` says which was taken.
   */
  normalize(table: Table, actual?: Table): Table;

  /** What is no drift in the managed tables of a database, and yet will make an operation such as a restore fail. */
  warningsAbout?(tables: readonly CatalogTable[]): Diagnostic[];

  /** What hand-written statements seem to expect of the Schema's objects, and will not get on this engine. */
  warningsAboutSql?(statements: readonly string[], schema: SchemaIndex): Diagnostic[];
}

export interface LimitProblem {
  /** A table or view. */
  readonly subject: ObjectName;
  readonly column?: string;
  readonly index?: string;
  readonly message: string;
  readonly hint?: string;
}

export interface SqlSyntax {
  readonly lexicon: Lexicon;
  /** The name of a column, index or key as the engine stores it. */
  fold(name: string): string;
  /** The name of a table or view as the engine stores it. */
  foldName(name: ObjectName): ObjectName;
  /** Folds and quotes. */
  quote(name: string): string;
  qualify(name: ObjectName): string;
  /** A string literal. */
  text(value: string): string;
  /** A literal of a type, from the canonical text that `ColumnDefault` describes. */
  literal(value: string, type: ColumnType): string;
  /** The expression for a column's default, if it has one. */
  defaultValue(column: Column): string | undefined;
  type(type: ColumnType): string;
  /** The placeholder for a parameter, counted from 1. */
  parameter(position: number): string;
  /** Follows the closing parenthesis of CREATE TABLE, with its leading space. */
  readonly tableOptions: string;
}

/** SQL over the values of a column whose type changes. `value` is an expression of type `from`. */
export interface ValueSql {
  /** The value as a `to`. Need only be right for values that fit. */
  convert(value: string, from: ColumnType, to: ColumnType): string;
  /**
   * A condition, never an error, that is true when a value that is not NULL would be refused, cut, rounded or
   * otherwise altered. It is `TRUE` between types that have no values in common.
   */
  misfit(value: string, from: ColumnType, to: ColumnType): string;
  /** Missing for an engine that hope-db knows only through Liquibase. */
  readonly json?: JsonSql;
  /** Whether an item of an `array` column meets a condition, as text that equals only itself. Missing as `json` is. */
  hasItem?(array: string, condition: (item: string) => string): string;
  /** For an engine whose arrays are not JSON: see `withItemsRenamed`. */
  renameItems?(array: string, type: ColumnType, renames: readonly ItemRename[]): string;
}

export interface ItemRename {
  readonly from: string;
  readonly to: string;
}

/** What a row check needs to evaluate an expression over columns that are not yet what they will be. */
export interface OperandSql {
  /** `value`, so that it computes and compares as it would in the column. */
  asColumn(value: string, column: Pick<Column, 'type' | 'collation' | 'computed'>): string;
  /** A check or an index's `where` as the engine is given it, where that is not as it is declared. */
  asCondition?(expression: Expression, table: Table): Expression;
  /**
   * Where a native enum is a type of its own: the expression for when these columns give their labels as text, or
   * undefined if it could then mean something else.
   */
  overLabels?(expression: Expression, columns: readonly Column[]): Expression | undefined;
}

export type JsonKind = 'array' | 'object' | 'string' | 'number' | 'boolean' | 'null';

/** Conditions on `json`, an expression of type JSON. */
export interface JsonSql {
  /** Whether its outermost value is of one of these kinds. */
  isOneOf(json: string, kinds: readonly JsonKind[]): string;
  /** Whether an item of an array, or a value of an object, is of none of these kinds. */
  hasItemOutside(json: string, container: 'array' | 'object', kinds: readonly JsonKind[]): string;
}

/** The session state that hand-written statements leave, for a run that resumes them on a new connection. */
export interface SessionSql {
  /** The statements, such as SET, whose effect on the session still holds. They are safe to run again. */
  settingsAmong(ran: readonly string[]): string[];
  /** Names a value, such as LAST_INSERT_ID(), that `ran` set and `remaining` would silently misread in a new session. */
  lostState(ran: readonly string[], remaining: readonly string[]): string | undefined;
}

/** Where engines differ in the SELECT of a view. */
export interface ViewSql {
  readonly fullJoin: boolean;
  /** An aggregate over `operands`, which are SQL for `aggregate.of`, giving a value of type `result`. */
  aggregate(aggregate: Aggregate, operands: readonly string[], result: ColumnType): string;
}
