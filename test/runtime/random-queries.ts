import fc from 'fast-check';
import {
  type Expression,
  type ExpressionBuilder,
  expressionBuilder,
  type Kysely,
  type QueryCreator,
  type SelectQueryBuilder,
  type SqlBool,
  sql,
} from 'kysely';

/** Every table, derived table and CTE of a random query has these columns. */
export interface Pair {
  id: number;
  name: string | null;
}
export type Tables = Record<string, Pair>;

export type Table = 'category' | 'note';
type Source = { table: Table | 'shared' } | { view: true } | { derived: Select };
type Condition =
  | { test: 'name' | 'raw'; name: string }
  | { test: 'id' | 'ids'; id: number }
  | { test: 'or' | 'and'; left: Condition; right: Condition }
  | { test: 'not'; left: Condition }
  | { test: 'in' | 'count'; select: Select }
  | { test: 'exists'; table: Table };

export interface Select {
  cte: { name: Table | 'shared'; select: Select } | undefined;
  from: Source;
  alias: 'a' | 'note' | 'category';
  join:
    | { type: 'innerJoin' | 'leftJoin' | 'rightJoin' | 'fullJoin' | 'crossJoin'; source: Source; on: keyof Pair }
    | undefined;
  where: Condition | undefined;
  setOperation: { type: 'union' | 'unionAll' | 'except' | 'intersect'; select: Select } | undefined;
}

export type Write = { table: Table } & (
  | { kind: 'update' | 'delete'; alias: boolean; where: Condition | undefined }
  | { kind: 'copy'; select: Select }
  | { kind: 'upsert'; id: number }
);

/** MariaDB has no FULL JOIN, and a CTE of its cannot read one from an outer query. */
export function arbitraries(isMysql: boolean): { select: fc.Arbitrary<Select>; write: fc.Arbitrary<Write> } {
  const table = fc.constantFrom('category', 'note');
  const named = fc.constantFrom('category', 'note', 'shared');
  const id = fc.integer({ min: 1, max: 9 });
  const joins = fc.constantFrom('innerJoin', 'leftJoin', 'rightJoin', 'crossJoin', isMysql ? 'leftJoin' : 'fullJoin');
  const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined, freq: 2 });

  const source = (depth: number): fc.Arbitrary<Source> =>
    fc.oneof(
      fc.record({ table: named }),
      fc.record({ table }),
      fc.constant({ view: true } as const),
      ...(depth > 0 ? [fc.record({ derived: select(depth - 1) })] : []),
    );
  const condition = (depth: number): fc.Arbitrary<Condition> => {
    const leaves: fc.Arbitrary<Condition>[] = [
      fc.record({ test: fc.constantFrom('name', 'raw'), name: fc.constantFrom('x', 'y') }),
      fc.record({ test: fc.constantFrom('id', 'ids'), id }),
      fc.record({ test: fc.constant('exists'), table }),
    ];
    if (depth === 0) return fc.oneof(...leaves);
    const inner = condition(depth - 1);
    return fc.oneof(
      ...leaves,
      fc.record({ test: fc.constantFrom('or', 'and'), left: inner, right: inner }),
      fc.record({ test: fc.constant('not'), left: inner }),
      fc.record({ test: fc.constantFrom('in', 'count'), select: select(depth - 1) }),
    );
  };
  const select = (depth: number): fc.Arbitrary<Select> =>
    fc.record({
      cte:
        depth > (isMysql ? 1 : 0)
          ? maybe(fc.record({ name: named, select: select(depth - 1) }))
          : fc.constant(undefined),
      from: source(depth),
      alias: fc.constantFrom('a', 'note', 'category'),
      join: maybe(fc.record({ type: joins, source: source(depth), on: fc.constantFrom('id', 'name') })),
      where: maybe(condition(depth)),
      setOperation:
        depth > 0
          ? maybe(fc.record({ type: fc.constantFrom('union', 'unionAll', 'except', 'intersect'), select: select(0) }))
          : fc.constant(undefined),
    });
  const write: fc.Arbitrary<Write> = fc.oneof(
    fc.record({ table, kind: fc.constantFrom('update', 'delete'), alias: fc.boolean(), where: maybe(condition(1)) }),
    fc.record({ table, kind: fc.constant('copy'), select: select(1) }),
    fc.record({ table, kind: fc.constant('upsert'), id }),
  );
  return { select: select(2), write };
}

/** What each name in sight stands for. */
type Names = Readonly<Record<Table | 'shared', string>>;
type Query = SelectQueryBuilder<Tables, string, Pair>;

const tables: Names = { category: 'category', note: 'note', shared: 'note' };

/** Builds the same query for hope-db and for plain SQLite, where a CTE cannot read a table of its own name. */
export class QueryBuilder {
  #ctes = 0;

  constructor(
    private readonly db: Kysely<Tables>,
    private readonly engine: 'reference' | 'mysql' | 'other',
  ) {}

  select({ cte, from, alias, join, where, setOperation }: Select, outer: Names = tables): Query {
    const cteName = cte && (this.engine === 'reference' ? `cte${this.#ctes++}` : cte.name);
    const names: Names =
      cte && cteName
        ? { ...outer, [cte.name]: cteName, ...(outer.shared === outer[cte.name] && { shared: cteName }) }
        : outer;
    const creator: QueryCreator<Tables> =
      cte && cteName ? this.db.with(cteName, () => this.select(cte.select, outer)) : this.db;
    let query = creator
      .selectFrom(this.#source(from, alias, names))
      .select([`${alias}.id as id`, `${join ? 'b' : alias}.name as name`])
      .$castTo<Pair>();
    if (join?.type === 'crossJoin') query = query.crossJoin(this.#source(join.source, 'b', names));
    else if (join) {
      const parts = [this.#source(join.source, 'b', names), `b.${join.on}`, `${alias}.${join.on}`];
      query = Reflect.apply(query[join.type], query, parts);
    }
    if (where) query = query.where(this.#condition(where, alias, names));
    if (!setOperation) return query;
    const branch = this.select(setOperation.select, names);
    // Plain SQLite 3.53 gives wrong rows for some unions whose last branch has a RIGHT JOIN.
    const isolated = this.db.selectFrom(branch.as('branch')).select(['branch.id', 'branch.name']);
    return query[setOperation.type](this.engine === 'reference' ? isolated : branch);
  }

  write(write: Write): { execute(): Promise<unknown> } {
    if (write.kind === 'copy') {
      return this.db
        .insertInto(write.table)
        .columns(['name'])
        .expression(this.db.selectFrom(this.select(write.select).as('s')).select('name'));
    }
    if (write.kind === 'upsert') {
      const insert = this.db.insertInto(write.table).values({ id: write.id, name: 'new' });
      const changes = { name: 'upserted' };
      return this.engine === 'mysql'
        ? insert.onDuplicateKeyUpdate(changes)
        : insert.onConflict((oc) => oc.column('id').doUpdateSet(changes));
    }
    const [target, alias] = write.alias ? [`${write.table} as t`, 't'] : [write.table, write.table];
    const where = write.where ? this.#condition(write.where, alias, tables) : sql<SqlBool>`true`;
    return write.kind === 'update'
      ? this.db.updateTable(target).set({ name: 'updated' }).where(where)
      : this.db.deleteFrom(target).where(where);
  }

  #source(source: Source, alias: string, names: Names) {
    if ('table' in source) return `${names[source.table]} as ${alias}`;
    if ('derived' in source) return this.select(source.derived, names).as(alias);
    return this.db
      .selectFrom('productSummary')
      .select(['id', sql.ref<string>('title').as('name')])
      .as(alias);
  }

  #condition(condition: Condition, alias: string, names: Names): Expression<SqlBool> {
    const eb: ExpressionBuilder<Tables, string> = expressionBuilder();
    const [id, name] = [eb.ref(`${alias}.id`), eb.ref(`${alias}.name`)];
    switch (condition.test) {
      case 'name':
        return eb(name, '=', condition.name);
      case 'raw':
        return sql<SqlBool>`${name} = ${condition.name} or ${id} > 1`;
      case 'id':
        return eb(id, '>=', condition.id);
      case 'ids':
        return eb(id, 'not in', [condition.id, 1]);
      case 'or':
      case 'and':
        return eb[condition.test](
          [condition.left, condition.right].map((side) => eb.parens(this.#condition(side, alias, names))),
        );
      case 'not':
        return eb.not(eb.parens(this.#condition(condition.left, alias, names)));
      case 'in':
        return eb(id, 'in', eb.selectFrom(this.select(condition.select, names).as('s')).select('s.id'));
      case 'count':
        return eb(
          id,
          '<',
          eb.selectFrom(this.select(condition.select, names).as('s')).select(eb.fn.countAll<number>().as('n')),
        );
      case 'exists': {
        const own = alias === condition.table ? 'e' : condition.table;
        return eb.exists(
          eb
            .selectFrom(`${names[condition.table]} as ${own}`)
            .select(`${own}.id`)
            .where(`${own}.name`, '=', name)
            .where(`${own}.id`, '>', id),
        );
      }
    }
  }
}
