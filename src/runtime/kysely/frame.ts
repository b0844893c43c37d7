import type { OperationNode, QueryNode } from 'kysely';
import type { ClientContext } from '../context.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import type { EngineType } from '../values/engine-type.js';
import type { ReferenceCheck } from '../wires/references.js';
import type { Values } from '../wires/rows.js';

/** What is known of an expression's values. */
export interface ValueInfo {
  readonly type?: EngineType | undefined;
  /** Set when the expression is just a reference to this field. */
  readonly origin?: MappedField | undefined;
  readonly notNull?: boolean | undefined;
  /** Set when it is JSON, or an array, that the query builds from values of known types. */
  readonly shape?: JsonShape | undefined;
}

export type JsonShape =
  | { readonly kind: 'object'; readonly members: ReadonlyMap<string | undefined, ValueInfo> }
  /** An `array` is PostgreSQL's own, and a `value` is one value as JSON. */
  | { readonly kind: 'list' | 'array' | 'value'; readonly of: ValueInfo };

export interface Typed<Node = OperationNode> extends ValueInfo {
  readonly node: Node;
}

/** A column of a query's result. One without a name also stands for the columns of raw SQL, however many. */
export interface OutputColumn extends ValueInfo {
  readonly name: string | undefined;
  readonly node?: OperationNode;
}

export interface Rewritten<Node = OperationNode> {
  readonly node: Node;
  readonly outputs: readonly OutputColumn[];
}

/** Something that a query reads from, or writes to. */
export interface QuerySource {
  /** What the query calls it. */
  readonly name: string;
  /** What the SQL calls it. */
  readonly sqlName: string;
  readonly columns: readonly OutputColumn[];
  /** The names of the columns that the query has read so far. */
  readonly used: Set<string>;
  /** The primary key, when it is an entity in FROM or JOIN. */
  readonly key?: readonly MappedField[] | undefined;
  /** Set when it is a real table, whose columns have their own names and not those of properties. */
  readonly target?: MappedEntity;
  /** Its columns must be qualified, as with `excluded` in ON CONFLICT. */
  readonly qualifiedOnly?: true;
}

export interface CommonTable {
  readonly sqlName: string;
  columns: readonly OutputColumn[];
}

/** What must be done before a statement runs. */
export interface Preparation {
  readonly references: ReferenceCheck[];
  readonly inserts: { readonly entity: MappedEntity; readonly rows: readonly Values[] }[];
  /** The entity that errors are reported for. */
  written?: MappedEntity;
}

export interface QueryOptions {
  /** The SELECT is a stage of a write. */
  readonly choosesRowsToWrite?: boolean;
  /** The insert is part of a staged write, which fills the secondary tables and keeps RETURNING from the app. */
  readonly isStaged?: true;
  /** The result goes to SQL and not to the app, so JSON that it builds must be as the engine writes it. */
  readonly keepsJson?: boolean;
  /** The types of the columns that the result is written to or combined with. */
  readonly expected?: readonly (EngineType | undefined)[];
  /** Called with the columns of a UNION's first branch, which the recursive branch of a CTE then reads. */
  onOutputs?(outputs: readonly OutputColumn[]): void;
}

/** Where a comparison is written otherwise: under a NOT, and where it must match the condition of a partial index. */
type Position = 'negated' | 'indexCondition';

/** The tables and columns that are visible at one level of a query. */
export class Frame {
  readonly sources: QuerySource[] = [];
  readonly commonTables = new Map<string, CommonTable>();
  outputs: readonly OutputColumn[] = [];
  hasOuterJoin = false;
  keepsJson: boolean;
  #position: Position | undefined;

  constructor(
    readonly context: ClientContext,
    readonly preparation: Preparation,
    /** `query` of query.ts. It is passed in because it imports every clause's file, and they all meet subqueries. */
    private readonly rewrite: (node: QueryNode, outer: Frame, options?: QueryOptions) => Rewritten<QueryNode>,
    readonly parent?: Frame,
  ) {
    this.keepsJson = parent?.keepsJson ?? false;
  }

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  get position(): Position | undefined {
    return this.#position ?? this.parent?.position;
  }

  /** Rewrites an expression that stands in such a position. */
  at<Value>(position: Position, rewrite: () => Value): Value {
    const outer = this.#position;
    this.#position = this.position ?? position;
    const value = rewrite();
    this.#position = outer;
    return value;
  }

  child(): Frame {
    return new Frame(this.context, this.preparation, this.rewrite, this);
  }

  subquery(node: QueryNode, options?: QueryOptions): Rewritten<QueryNode> {
    return this.rewrite(node, this, options);
  }

  commonTable(name: string): CommonTable | undefined {
    return this.commonTables.get(name) ?? this.parent?.commonTable(name);
  }

  source(name: string): QuerySource | undefined {
    return this.sources.find((source) => source.name === name) ?? this.parent?.source(name);
  }

  /** The sources that have a column of this name, at the nearest level where any has. */
  sourcesWith(column: string): { readonly frame: Frame; readonly sources: readonly QuerySource[] } | undefined {
    const sources = this.sources.filter(
      (source) => !source.qualifiedOnly && source.columns.some(({ name }) => name === column),
    );
    if (sources.length > 0) return { frame: this, sources };
    // Raw SQL may have a column of any name, which would hide one further out.
    const isOpen = this.sources.some(({ columns }) => columns.some(({ name }) => name === undefined));
    return isOpen ? undefined : this.parent?.sourcesWith(column);
  }

  /** Renames an alias that would shadow the table being written, which has no alias. Some engines ignore case. */
  safeAlias(name: string): string {
    const hides = this.sources.some(({ target, sqlName }) => target && sqlName.toLowerCase() === name.toLowerCase());
    return hides ? `hope_db_${name}` : (this.parent?.safeAlias(name) ?? name);
  }
}

/** The columns of `selectAll`. A hidden field is left out of its own table, and kept by a subquery that names it. */
export function shownColumns({ columns, key, target }: QuerySource): readonly OutputColumn[] {
  return (key ?? target) ? columns.filter(({ origin }) => !origin?.definition.hidden) : columns;
}

/** A column as a query further out sees it. */
export function asColumn({ name, type, origin, shape }: OutputColumn): OutputColumn {
  return { name, type, origin, shape };
}

export function objectOf(columns: readonly OutputColumn[]): JsonShape {
  return { kind: 'object', members: new Map(columns.map((column) => [column.name, asColumn(column)])) };
}

export function columnsOf(entity: MappedEntity): OutputColumn[] {
  return entity.fields.map((field) => ({
    name: field.name,
    type: field,
    origin: field,
    notNull: field.definition.notNull,
  }));
}
