import type { Statement, Stored } from '../../../dialects/api/runtime.js';
import type { Context } from '../context.js';
import type { Row } from '../decode.js';
import type { Relation } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { hiddenBy, isLive, type Scope, tenantIn } from '../wires/scope.js';
import { all, always, Filter } from './filter.js';
import { type Options, type Projection, readSelection } from './options.js';
import { type Order, orderBySql } from './order.js';

/** Some rows of a relation. It is a function since parameters are numbered in the order of the statement. */
export type Condition = (parameters: Parameters) => string;

export interface Selection {
  readonly columns: string;
  readonly where: Condition;
  readonly orders?: readonly Order[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly lock?: boolean;
}

export function selectStatement({ dialect, scope }: Context, relation: Relation, selection: Selection): Statement {
  const { columns, where, orders = [], limit, offset, lock } = selection;
  const parameters = new Parameters(dialect);
  let sql = `select ${columns} from ${relation.from}${whereSql(relation, scope, where, parameters)}`;
  sql += orderBySql(orders, parameters);
  if (limit !== undefined || offset) sql += ` limit ${limit ?? dialect.noLimit}`;
  if (offset) sql += ` offset ${offset}`;
  return parameters.statement(lock ? sql + dialect.lockRows(relation.table.qualifier) : sql);
}

/** Every statement of a repository takes its WHERE from here, and so stays in scope. */
export function whereSql(relation: Relation, scope: Scope, condition: Condition, parameters: Parameters): string {
  const tenant = tenantIn(relation, scope);
  const flag = hiddenBy(relation, scope);
  const sql = all([
    condition(parameters),
    tenant ? `${tenant.field.sql} = ${parameters.add(tenant.value)}` : always,
    flag ? isLive(flag.sql) : always,
  ]);
  return sql === always ? '' : ` where ${sql}`;
}

export function matching(relation: Relation, options: Options, forPage = false): Condition {
  return (parameters) => ('where' in options ? new Filter(relation, parameters, forPage).sql(options.where) : always);
}

export function withKeys(entity: Relation, keys: readonly (readonly unknown[])[]): Condition {
  return (parameters) =>
    parameters.among(
      entity.key.map((field) => field.sql),
      keys,
    );
}

export async function selectOne(
  context: Context,
  entity: Relation,
  where: Condition,
  { sql, decode }: Projection = readSelection(entity),
): Promise<Row | undefined> {
  const { rows } = await context.channel.run(selectStatement(context, entity, { columns: sql, where }));
  return rows[0] && decode(rows[0]);
}

/** The key at the start of a row that was read, ready to be sent back. */
export function keyIn(entity: Relation, raw: readonly unknown[]): Stored[] {
  return entity.key.map((field, index) => field.resend(raw[index]));
}
