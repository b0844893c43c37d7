import type { Statement } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedRelation } from '../mapping.js';
import { Parameters } from '../parameters.js';
import { orderBySql } from '../repository/order.js';
import { allOf, type SelectClauses, select, selectRows, whereSql } from '../repository/select.js';
import { Layout } from './layout.js';
import { givesFewRows } from './packed.js';
import type { Parents } from './parents.js';
import { hasRelations, type Related, type Shape } from './shape.js';

/** Reads rows with their relations, in at most one more statement for each entry of `with` and `count`. */
export function selectShaped(shape: Shape, clauses: SelectClauses): Promise<Row[]> {
  return hasRelations(shape)
    ? selectWithRelations(shape, clauses)
    : selectRows(shape.context, shape.projection, clauses);
}

async function selectWithRelations(shape: Shape, clauses: SelectClauses): Promise<Row[]> {
  // A join would lock the related rows too on MariaDB, and on PostgreSQL give them as they were before the wait.
  const layout = new Layout(shape, clauses.lock ? 'own' : givesFewRows(clauses) ? 'packed' : 'joined');
  const { rows } = await select(shape.context, layout.columns, { joins: layout.joins, ...clauses });
  return complete(layout, rows);
}

/** Decodes the rows of a layout's statement, and loads what that left out. */
export async function complete(layout: Layout, raws: readonly (readonly unknown[])[]): Promise<Row[]> {
  const rows = raws.map(layout.decode);
  await loadPending(layout);
  return rows;
}

async function loadPending(layout: Layout): Promise<void> {
  for (const pending of layout.pending) {
    if (pending.parents.isEmpty) continue;
    if ('related' in pending) await loadRows(pending.parents, pending.related);
    else await loadCounts(pending.parents, pending.counted, pending.context);
  }
}

async function loadRows(parents: Parents, { relation, shape, clauses }: Related): Promise<void> {
  const { context } = shape;
  const isCut = clauses.limit !== undefined || Boolean(clauses.offset);
  // Joins and counts would be made for the rows that are cut off too.
  const layout = new Layout(shape, isCut ? 'own' : 'joined', parents);
  const ofParents = { joins: layout.joins, ...clauses, where: allOf([parents.where, clauses.where]) };
  const { rows } = await (isCut
    ? context.channel.run(cutForEachParent(context, layout, parents, ofParents))
    : select(context, layout.columns, ofParents));
  for (const raw of rows) {
    // Decoded for each parent, so that no two share an object.
    for (const parent of parents.of(raw)) {
      const siblings = parent[relation.name];
      if (Array.isArray(siblings)) siblings.push(layout.decode(raw));
      else parent[relation.name] ??= layout.decode(raw);
    }
  }
  await loadPending(layout);
}

function cutForEachParent(context: EntityContext, layout: Layout, parents: Parents, clauses: SelectClauses): Statement {
  const { where, orders = [], limit, offset = 0 } = clauses;
  const parameters = new Parameters(context.dialect);
  const columns = layout.columns(parameters);
  const rank = `row_number() over (partition by ${parents.columns.join(', ')}${orderBySql(orders, parameters)})`;
  const from = `${context.entity.from}${layout.joins(parameters)}${whereSql(context, where, parameters)}`;
  const range = limit === undefined ? `> ${offset}` : `between ${offset + 1} and ${offset + limit}`;
  const ranked = `select ${columns}, ${rank} as hope_db_rank from ${from}`;
  return parameters.statement(
    `select * from (${ranked}) hope_db_ranked where hope_db_rank ${range} order by hope_db_rank`,
  );
}

async function loadCounts(parents: Parents, { name }: MappedRelation, context: EntityContext): Promise<void> {
  const parameters = new Parameters(context.dialect);
  const key = parents.columns.join(', ');
  const from = `${context.entity.from}${parents.joins(parameters)}${whereSql(context, parents.where, parameters)}`;
  const { rows } = await context.channel.run(
    parameters.statement(`select ${key}, count(*) from ${from} group by ${key}`),
  );
  for (const raw of rows) for (const counts of parents.of(raw)) counts[name] = Number(raw.at(-1));
}
