import type { Result, Statement, Stored } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { Filter } from './filter.js';
import { all } from './logic.js';
import { columnList, type Options, type Projection } from './options.js';
import { type Order, orderBySql } from './order.js';
import { scopedWhere } from './scoped-where.js';

/** A WHERE condition. It is a function because parameters must be added in the order of the statement's text. */
export type Condition = (parameters: Parameters) => string;

/** A lock waits for rows that are locked already, unless it skips them or fails. */
export type Lock = boolean | 'skipLocked' | 'noWait';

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
  const { joins, where, orders = [], limit, offset, lock } = clauses;
  const parameters = new Parameters(dialect);
  let sql = `select ${typeof columns === 'string' ? columns : columns(parameters)} from ${entity.from}`;
  if (joins) sql += joins(parameters);
  sql += whereSql(context, where, parameters);
  sql += orderBySql(orders, parameters);
  if (limit !== undefined || offset) sql += ` limit ${limit ?? dialect.noLimit}`;
  if (offset) sql += ` offset ${offset}`;
  if (lock) sql += dialect.lockRows(entity.table.qualifier);
  if (typeof lock === 'string' && dialect.rowLocks !== 'none') sql += lock === 'noWait' ? ' nowait' : ' skip locked';
  return parameters.statement(sql);
}

export function select(context: EntityContext, columns: Columns, clauses: SelectClauses): Promise<Result> {
  return context.channel.run(selectStatement(context, columns, clauses));
}

/** Adds the tenant and soft-delete conditions. Every statement of a repository takes its WHERE from here. */
export function whereSql(context: EntityContext, condition: Condition, parameters: Parameters): string {
  return scopedWhere(context, condition(parameters), parameters);
}

export function matching(context: EntityContext, options: Options, forPage = false): Condition {
  return (parameters) => new Filter(context, options, parameters, forPage).sql();
}

export function allOf(conditions: readonly Condition[]): Condition {
  return (parameters) => all(conditions.map((condition) => condition(parameters)));
}

export function withKeys(entity: MappedEntity, keys: readonly (readonly unknown[])[]): Condition {
  return withValues(entity.key, keys);
}

/** The fields equal those of any of the rows, of which there may be any number. */
export function withValues(fields: readonly MappedField[], rows: readonly (readonly unknown[])[]): Condition {
  const columns = fields.map((field) => field.sql);
  return (parameters) => parameters.among(columns, rows, fields);
}

export async function selectRows(context: EntityContext, fields: Projection, clauses: SelectClauses): Promise<Row[]> {
  return (await select(context, fields.sql, clauses)).rows.map(fields.decode);
}

export async function selectKeys(context: EntityContext, where: Condition, lock: boolean): Promise<Stored[][]> {
  const { rows } = await select(context, columnList(context.entity.key), { where, lock });
  return rows.map((raw) => keyIn(context.entity, raw));
}

/** The key columns at the start of a row that the driver gave, as parameters. */
export function keyIn(entity: MappedEntity, raw: readonly unknown[]): Stored[] {
  return entity.key.map((field, index) => field.toParameter(raw[index]));
}
