import type { OperationNode } from 'kysely';
import type { Context } from '../context.js';
import type { Relation } from '../mapping.js';
import type { Field, ValueType } from '../relation.js';
import type { ReferenceCheck } from '../wires/references.js';
import type { Values } from '../wires/rows.js';

/** What is known of an expression's values. */
export interface Meaning {
  readonly type?: ValueType | undefined;
  /** The field that it repeats, unchanged. */
  readonly origin?: Field | undefined;
  readonly notNull?: boolean | undefined;
}

export interface Typed<Node = OperationNode> extends Meaning {
  readonly node: Node;
}

/** A column of a query's result. */
export interface Output extends Meaning {
  readonly name: string | undefined;
  readonly node?: OperationNode;
}

export interface Rewritten<Node = OperationNode> {
  readonly node: Node;
  readonly outputs: readonly Output[];
}

/** Something that a query reads from, or writes to. */
export interface Source {
  /** What the query calls it. */
  readonly name: string;
  /** What the SQL calls it. */
  readonly sqlName: string;
  readonly columns: readonly Output[];
  /** The names of the columns that the query has read so far. */
  readonly used: Set<string>;
  /** Set when it is an entity that is read. */
  readonly key?: readonly Field[] | undefined;
  /** Set when it is a real table, whose columns have their own names and not those of properties. */
  readonly target?: Relation;
  /** Like `excluded`, it is only reached by its name. */
  readonly qualifiedOnly?: true;
}

export interface CommonTable {
  readonly sqlName: string;
  columns: readonly Output[];
}

/** What must be done before a statement runs. */
export interface Preparation {
  readonly checks: ReferenceCheck[];
  readonly inserts: { readonly entity: Relation; readonly rows: readonly Values[] }[];
  /** The entity that errors are reported for. */
  written?: Relation;
}

/** The names that are in sight at one level of a query. */
export class Frame {
  readonly sources: Source[] = [];
  readonly commonTables = new Map<string, CommonTable>();
  outputs: readonly Output[] = [];
  hasOuterJoin = false;

  constructor(
    readonly context: Context,
    readonly preparation: Preparation,
    readonly parent?: Frame,
  ) {}

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  child(): Frame {
    return new Frame(this.context, this.preparation, this);
  }

  commonTable(name: string): CommonTable | undefined {
    return this.commonTables.get(name) ?? this.parent?.commonTable(name);
  }

  source(name: string): Source | undefined {
    return this.sources.find((source) => source.name === name) ?? this.parent?.source(name);
  }

  /** The sources that have a column of this name, at the nearest level where any has. */
  holders(column: string): { readonly frame: Frame; readonly sources: readonly Source[] } | undefined {
    const sources = this.sources.filter(
      (source) => !source.qualifiedOnly && source.columns.some(({ name }) => name === column),
    );
    return sources.length > 0 ? { frame: this, sources } : this.parent?.holders(column);
  }

  /** A write's target goes by its table's name, which no alias below it may hide. Some engines ignore case. */
  safeAlias(name: string): string {
    const hides = this.sources.some(({ target, sqlName }) => target && sqlName.toLowerCase() === name.toLowerCase());
    return hides ? `hope_db_${name}` : (this.parent?.safeAlias(name) ?? name);
  }
}

export function columnsOf(relation: Relation): Output[] {
  return relation.fields.map((field) => ({
    name: field.name,
    type: field,
    origin: field,
    notNull: field.definition.notNull,
  }));
}
