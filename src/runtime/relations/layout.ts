import { type EntityContext, forRelated } from '../context.js';
import { type Row, type RowDecoder, rowDecoder } from '../decode.js';
import type { MappedRelation } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import type { Condition } from '../repository/select.js';
import { type Columns, columnName, DerivedTables, ownColumns } from './derived.js';
import { isPackable, packedColumn } from './packed.js';
import { Parents } from './parents.js';
import { joinSql, pathTo } from './path.js';
import type { Related, Shape } from './shape.js';

/** Rows or a count that a later statement must load. */
export type Pending =
  | { readonly parents: Parents; readonly related: Related }
  | { readonly parents: Parents; readonly counted: MappedRelation; readonly context: EntityContext };

/** What a statement may read besides its own rows: nothing, to-one relations and counts, or to-many relations too. */
type Reach = 'own' | 'joined' | 'packed';

type Getter = (raw: readonly unknown[], row: Row) => unknown;

// Well within the 61 tables that MySQL joins and the 1,664 columns that PostgreSQL selects.
const maxTables = 16;
const maxColumns = 1000;

/**
 * The columns and joins of one statement, and how its rows become objects. It joins to-one relations, packs to-many
 * ones and computes counts where it may. What it leaves out is `pending` for the rows that it has decoded.
 */
export class Layout {
  readonly pending: Pending[] = [];
  readonly decode: RowDecoder;
  readonly #columns: (string | Condition)[];
  readonly #joins: Condition[];
  readonly #tables: DerivedTables;
  readonly #reach: Reach;

  /** With `parents`, the statement is for their relation. */
  constructor(shape: Shape, reach: Reach, parents?: Parents) {
    const { scope, mapping } = shape.context;
    // Across shards, Citus refuses many mixtures of outer joins and subqueries.
    this.#reach = scope.unscoped && mapping.definition.distribute ? 'own' : reach;
    this.#columns = [...(parents?.columns ?? [])];
    this.#joins = parents ? [parents.joins] : [];
    this.#tables = parents?.tables ?? new DerivedTables();
    this.decode = this.#decoder(shape, ownColumns);
  }

  readonly columns = (parameters: Parameters): string =>
    this.#columns
      .map((column, index) => `${typeof column === 'string' ? column : column(parameters)} as ${columnName(index)}`)
      .join(', ');

  readonly joins = (parameters: Parameters): string => this.#joins.map((join) => join(parameters)).join('');

  /** Selects columns, unless they are selected already, and gives the function that takes them from a row. */
  pick(columns: readonly string[]): (raw: readonly unknown[]) => unknown[] {
    const positions = columns.map((sql) => this.#positionOf(sql));
    return (raw) => positions.map((position) => raw[position]);
  }

  #positionOf(sql: string): number {
    const position = this.#columns.indexOf(sql);
    return position < 0 ? this.#columns.push(sql) - 1 : position;
  }

  #decoder({ context, projection: { fields }, related, counted }: Shape, columns: Columns): RowDecoder {
    const positions = fields.map((field) => this.#positionOf(columns(field)));
    const relations = related.map((one) => [one.relation.name, this.#related(context, one, columns)] as const);
    const counts = counted?.map((relation) => [relation.name, this.#count(context, relation, columns)] as const);
    const others = [...related.map(({ relation }) => relation.name), ...(counted ? ['$count'] : [])];
    const decode = rowDecoder(fields, positions, others);
    return (raw) => {
      const row = decode(raw);
      for (const [name, get] of relations) row[name] = get(raw, row);
      if (counts) {
        const numbers: Row = {};
        for (const [name, get] of counts) numbers[name] = get(raw, numbers);
        row.$count = numbers;
      }
      return row;
    };
  }

  #related(context: EntityContext, related: Related, owner: Columns): Getter {
    const { relation, shape } = related;
    const packing = this.#reach === 'packed' && context.dialect.packedRows;
    if (packing && this.#hasRoomFor(1) && isPackable(packing, related)) {
      const position = this.#columns.push(packedColumn(packing, context, related, owner, this.#tables)) - 1;
      return (raw) => packing.unpack(raw[position]).map(shape.projection.decode);
    }
    // SQLite would read the whole of a derived table that has joins of its own.
    if (
      relation.many ||
      relation.target.secondaryTables.length > 0 ||
      !this.#hasRoomFor(shape.projection.fields.length)
    ) {
      const parents = new Parents(context, relation);
      return this.#later({ parents, related }, owner, () => (relation.many ? [] : null));
    }
    const target = this.#tables.add(shape.context);
    const { anchors } = pathTo(context, relation, target.column, this.#tables);
    const on = joinSql(context, owner, anchors);
    this.#joins.push((parameters) => ` left join ${target.sql(parameters)} on ${on}`);
    const decode = this.#decoder(shape, target.column);
    const key = this.pick(relation.targetFields.map(target.column));
    return (raw) => (key(raw).includes(null) ? null : decode(raw));
  }

  #count(context: EntityContext, relation: MappedRelation, owner: Columns): Getter {
    const targetContext = forRelated(context, relation.target);
    if (!this.#hasRoomFor(1)) {
      const parents = new Parents(context, relation);
      return this.#later({ parents, counted: relation, context: targetContext }, owner, () => 0);
    }
    const target = this.#tables.add(targetContext);
    const { linkJoin, anchors } = pathTo(context, relation, target.column, this.#tables);
    const where = joinSql(context, owner, anchors);
    const count: Condition = (parameters) =>
      `(select count(*) from ${target.sql(parameters)}${linkJoin(parameters)} where ${where})`;
    const position = this.#columns.push(count) - 1;
    return (raw) => Number(raw[position]);
  }

  /** `none` gives the value for a parent that turns out to have no related row. */
  #later(pending: Pending, owner: Columns, none: () => unknown): Getter {
    const key = this.pick(pending.parents.fields.map(owner));
    this.pending.push(pending);
    return (raw, row) => {
      pending.parents.add(row, key(raw));
      return none();
    };
  }

  #hasRoomFor(columns: number): boolean {
    return this.#reach !== 'own' && this.#tables.count < maxTables && this.#columns.length + columns <= maxColumns;
  }
}
