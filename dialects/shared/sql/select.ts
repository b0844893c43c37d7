import { HopeDbError } from '../../../src/errors.js';
import {
  columnsUsed,
  type Join,
  type Query,
  type Source,
  type SourceColumn,
  type Value,
} from '../../../src/model/view.js';
import type { Dialect } from '../../api/dialect.js';
import { tooManyFullJoins } from './full-joins.js';

/** The sources of a query so far. */
interface Joined {
  readonly from: string;
  readonly where: readonly string[];
  /** Columns that are no longer reached through their source's alias, by `keyOfColumn`. */
  readonly moved: ReadonlyMap<string, string>;
}

/** The SELECT of a view. */
export function selectSql(query: Query, dialect: Dialect): string {
  const { quote } = dialect.sql;
  // An export also writes views for engines whose limits nobody has checked.
  const problem = !dialect.views.fullJoin && tooManyFullJoins(query, `a view of ${query.from.alias}`, dialect.title);
  if (problem) throw new HopeDbError(problem.message, { hint: problem.hint });
  const joined = joinSources(query, dialect);
  const sqlOf = (value: Value): string => valueSql(value, joined, dialect);

  const selected = query.columns.map(({ name, type, value }) => {
    if (value.kind !== 'aggregate') return `${sqlOf(value)} AS ${quote(name)}`;
    const operands = value.of.map((operand) => sqlOf(operand.value));
    return `${dialect.views.aggregate(value, operands, type)} AS ${quote(name)}`;
  });
  const plain = query.columns.flatMap(({ value }) => (value.kind === 'aggregate' ? [] : [sqlOf(value)]));
  const grouped = plain.length > 0 && plain.length < selected.length;

  return [
    `SELECT${query.distinct ? ' DISTINCT' : ''}\n  ${selected.join(',\n  ')}`,
    fromAndWhere(joined),
    ...(grouped ? [`GROUP BY ${plain.join(', ')}`] : []),
  ].join('\n');
}

function joinSources(query: Query, dialect: Dialect): Joined {
  const { quote } = dialect.sql;
  const used = columnsUsed(query);
  const keepsRight = ({ type }: Join): boolean => type === 'right' || type === 'full';

  /**
   * Deleted rows are filtered in the ON or WHERE that follows, unless a join would keep the rows that fail it, or
   * the WHERE would drop rows that a join added. Then they are filtered inside a derived table.
   */
  function sourceSql(source: Source, filterInside: boolean): { sql: string; conditions: string[] } {
    const alias = quote(source.alias);
    if (source.kind === 'query')
      return { sql: `${derived(selectSql(source.query, dialect))} ${alias}`, conditions: [] };
    const name = dialect.sql.qualify(source.name);
    if (source.kind === 'view' || !source.deletedFlag) return { sql: `${name} ${alias}`, conditions: [] };
    const isLive = `${quote(source.deletedFlag)} IS NOT TRUE`;
    if (!filterInside) return { sql: `${name} ${alias}`, conditions: [`${alias}.${isLive}`] };
    const columns = used.filter((value) => value.source === source.alias).map((value) => quote(value.column));
    return { sql: `(SELECT ${columns.join(', ')} FROM ${name} WHERE ${isLive}) ${alias}`, conditions: [] };
  }

  const first = sourceSql(query.from, query.joins.some(keepsRight));
  let joined: Joined = { from: first.sql, where: first.conditions, moved: new Map() };
  const aliases = new Set([query.from.alias]);

  for (const join of query.joins) {
    const left = joined;
    const { sql, conditions } = sourceSql(join.source, keepsRight(join));
    const on = [...equalities(join, left, dialect), ...conditions].join(' AND ');
    const joinAs = (type: Join['type']): Joined => ({
      ...left,
      from: `${left.from}\n${type.toUpperCase()} JOIN ${sql} ON ${on}`,
    });
    aliases.add(join.source.alias);

    if (join.type !== 'full' || dialect.views.fullJoin) {
      joined = joinAs(join.type);
    } else {
      // A FULL join is the LEFT join, and those rows of the RIGHT join that found no partner.
      const unmatched = join.on.slice(0, 1).map((pair) => `${valueSql(pair.left, left, dialect)} IS NULL`);
      const columns = used.filter((value) => aliases.has(value.source));
      joined = unionOf([joinAs('left'), { ...joinAs('right'), where: unmatched }], columns, dialect);
    }
  }
  return joined;
}

function equalities({ on }: Join, joined: Joined, dialect: Dialect): string[] {
  const sqlOf = (value: Value): string => valueSql(value, joined, dialect);
  return on.map(({ left, right, ifPresent }) => {
    const equal = `${sqlOf(left)} = ${sqlOf(right)}`;
    return ifPresent ? `(${sqlOf(ifPresent)} IS NULL OR ${equal})` : equal;
  });
}

function unionOf(halves: readonly Joined[], columns: readonly SourceColumn[], dialect: Dialect): Joined {
  const selects = halves.map((half) => {
    const selected = columns.map((column, position) => `${valueSql(column, half, dialect)} AS c${position + 1}`);
    return `SELECT ${selected.join(', ')}\n${fromAndWhere(half)}`;
  });
  return {
    from: `${derived(selects.join('\nUNION ALL\n'))} hope_db_full`,
    where: [],
    moved: new Map(columns.map((column, position) => [keyOfColumn(column), `hope_db_full.c${position + 1}`])),
  };
}

function valueSql(value: Value, joined: Joined, dialect: Dialect): string {
  if (value.kind === 'coalesce')
    return `COALESCE(${value.of.map((part) => valueSql(part, joined, dialect)).join(', ')})`;
  return (
    joined.moved.get(keyOfColumn(value)) ?? `${dialect.sql.quote(value.source)}.${dialect.sql.quote(value.column)}`
  );
}

function fromAndWhere({ from, where }: Joined): string {
  return `FROM ${from}${where.length > 0 ? `\nWHERE ${where.join(' AND ')}` : ''}`;
}

function derived(select: string): string {
  return `(\n${select}\n)`;
}

function keyOfColumn({ source, column }: SourceColumn): string {
  return `${source}\0${column}`;
}
