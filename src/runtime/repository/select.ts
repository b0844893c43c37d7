import type { Result, RuntimeDialect, Statement, Stored } from '../../../dialects/api/runtime.js';
import { groupBy } from '../../group-by.js';
import { type EntityContext, tenantSpanned } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedEntity, MappedField, MappedTable } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { literalOf } from '../values/codec.js';
import { keyText } from '../wires/rows.js';
import type { Lookup } from '../wires/scope.js';
import { Filter } from './filter.js';
import { all, any } from './logic.js';
import { columnList, type Options, type Projection } from './options.js';
import { type Order, orderBySql } from './order.js';
import { scopedWhere } from './scoped-where.js';

/** A WHERE condition. It is a function because parameters must be added in the order of the statement's text. */
export interface Condition {
  (parameters: Parameters): string;
  readonly lookup?: Lookup | undefined;
  /** Set if it holds only for this tenant's rows, and tests for that. */
  readonly tenant?: unknown;
}

/** A lock waits for rows that are locked already, unless it skips them or fails. `toUpdate` locks as an UPDATE would. */
export type Lock = boolean | 'toUpdate' | 'skipLocked' | 'noWait';

/** A select list, which is a function if it has parameters. */
type Columns = string | Condition;

export interface SelectClauses {
  /** Follows the entity's own tables. */
  readonly joins?: Condition;
  readonly where: Condition;
  readonly orders?: readonly Order[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly lock?: Lock;
}

export function selectStatement(context: EntityContext, columns: Columns, clauses: SelectClauses): Statement {
  const { dialect, entity } = context;
  const { joins, where, orders = [], lock } = clauses;
  const parameters = new Parameters(dialect);
  let sql = `select ${typeof columns === 'string' ? columns : columns(parameters)} from ${entity.from}`;
  if (joins) sql += joins(parameters);
  sql += whereSql(context, where, parameters);
  sql += orderBySql(orders, parameters);
  sql += rangeSql(dialect, clauses);
  if (lock) sql += lockSql(dialect, entity.table, lock);
  return parameters.statement(sql);
}

export function rangeSql(dialect: RuntimeDialect, { limit, offset }: SelectClauses): string {
  if (offset) return ` limit ${limit ?? dialect.noLimit} offset ${offset}`;
  return limit === undefined ? '' : ` limit ${limit}`;
}

export function lockSql(dialect: RuntimeDialect, { qualifier }: MappedTable, lock: Exclude<Lock, false>): string {
  const sql = dialect.lockRows(qualifier);
  if (lock === 'toUpdate') return dialect.lockToUpdate?.(qualifier) ?? sql;
  if (lock === true || dialect.rowLocks === 'none') return sql;
  return `${sql} ${lock === 'noWait' ? 'nowait' : 'skip locked'}`;
}

export function select(context: EntityContext, columns: Columns, clauses: SelectClauses): Promise<Result> {
  return context.channel.run(selectStatement(context, columns, clauses));
}

/** Adds the tenant and soft-delete conditions. Every statement of a repository takes its WHERE from here. */
export function whereSql(context: EntityContext, condition: Condition, parameters: Parameters): string {
  return scopedWhere(context, condition(parameters), parameters, condition.lookup, condition.tenant);
}

export function matching(context: EntityContext, options: Options, forPage = false): Condition {
  return (parameters) => new Filter(context, options, parameters, forPage).sql();
}

export function allOf(conditions: readonly Condition[]): Condition {
  const best = conditions.find(({ lookup }) => lookup === 'uniqueKey') ?? conditions.find(({ lookup }) => lookup);
  const tenant = conditions.find((condition) => condition.tenant !== undefined)?.tenant;
  const sql = (parameters: Parameters): string => all(conditions.map((condition) => condition(parameters)));
  return Object.assign(sql, { lookup: best?.lookup, tenant });
}

/** Says what a condition finds its rows by, which changes how the tenant is tested but never which rows match. */
export function lookingUp(lookup: Lookup | undefined, condition: Condition): Condition {
  const marked = (parameters: Parameters): string => condition(parameters);
  marked.lookup = lookup;
  return marked;
}

export function withKeys(entity: MappedEntity, keys: readonly (readonly unknown[])[]): Condition {
  if (entity.distributedBy) return withDistributedKeys(entity, keys, (field) => field.sql);
  return keys.length > 1 ? lookingUp('uniqueKey', among(entity.key, keys)) : among(entity.key, keys);
}

/** The same for a statement on any one of the entity's tables, which all have its key. */
export function withKeysInTable(entity: MappedEntity, keys: readonly (readonly unknown[])[]): Condition {
  if (entity.distributedBy) return withDistributedKeys(entity, keys, (field) => field.quoted);
  const columns = entity.key.map((field) => field.quoted);
  return (parameters) => parameters.among(columns, keys);
}

/** Each tenant is tested once and on its own, which is how Citus finds its shard. */
function withDistributedKeys(
  entity: MappedEntity,
  keys: readonly (readonly unknown[])[],
  column: (field: MappedField) => string,
): Condition {
  const at = tenantPlace(entity);
  const [columns, others] = [entity.key.map(column), entity.key.toSpliced(at, 1)];
  const groups = byTenant(entity, keys);
  const sql = (parameters: Parameters): string => {
    const ofTenant = (own: readonly (readonly unknown[])[]): string => {
      const rest = own.map((key) => key.toSpliced(at, 1));
      const tests = others.length > 0 ? [parameters.among(others.map(column), rest, others)] : [];
      return all([...tests, `${columns[at]} = ${parameters.add(own[0]?.[at])}`]);
    };
    return any(groups.map(ofTenant));
  };
  return Object.assign(sql, { tenant: groups.length === 1 ? (keys[0]?.[at] ?? undefined) : undefined });
}

/** One group, unless the table is distributed. */
export function byTenant<Key extends readonly unknown[]>(entity: MappedEntity, keys: readonly Key[]): Key[][] {
  const at = tenantPlace(entity);
  return [...groupBy(keys, (key) => (at < 0 ? '' : literalOf(key[at]))).values()];
}

function tenantPlace({ key, distributedBy }: MappedEntity): number {
  return distributedBy ? key.indexOf(distributedBy) : -1;
}

/** The fields equal those of any of the rows, of which there may be any number. */
export function withValues(fields: readonly MappedField[], rows: readonly (readonly unknown[])[]): Condition {
  return lookingUp('reference', among(fields, rows));
}

function among(fields: readonly MappedField[], rows: readonly (readonly unknown[])[]): Condition {
  const columns = fields.map((field) => field.sql);
  return (parameters) => parameters.among(columns, rows, fields);
}

export async function selectRows(context: EntityContext, fields: Projection, clauses: SelectClauses): Promise<Row[]> {
  return (await select(context, fields.sql, clauses)).rows.map(fields.decode);
}

export async function selectKeys(context: EntityContext, where: Condition, lock: Lock): Promise<Stored[][]> {
  if (lock && tenantSpanned(context) && where.tenant === undefined) return lockByTenant(context, where, lock);
  const { rows } = await select(context, columnList(context.entity.key), { where, lock });
  return rows.map((raw) => keyIn(context.entity, raw));
}

/** Citus locks rows in one shard at a time. As after any wait for a lock, a row that no longer matches is left out. */
async function lockByTenant(context: EntityContext, where: Condition, lock: Lock): Promise<Stored[][]> {
  const { entity } = context;
  const locked = new Set<string>();
  for (const own of byTenant(entity, await selectKeys(context, where, false))) {
    const { rows } = await select(context, columnList(entity.key), { where: withKeys(entity, own), lock });
    for (const raw of rows) locked.add(keyText(keyIn(entity, raw)));
  }
  return locked.size > 0 ? (await selectKeys(context, where, false)).filter((key) => locked.has(keyText(key))) : [];
}

/** The key columns at the start of a row that the driver gave, as parameters. */
export function keyIn(entity: MappedEntity, raw: readonly unknown[]): Stored[] {
  return entity.key.map((field, index) => field.toParameter(raw[index]));
}
