import type { PackedRows } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import type { MappedField, MappedRelation } from '../mapping.js';
import { orderBySql } from '../repository/order.js';
import { type Condition, rangeSql, type SelectClauses } from '../repository/select.js';
import type { Columns, DerivedTables } from './derived.js';
import { joinSql, pathTo } from './path.js';
import { hasRelations, type Related } from './shape.js';

/** Past this, a subquery for each parent costs more than the round trip that it saves. */
const maxParents = 100;

/** An engine also runs a subquery for the rows that an offset skips. */
export function givesFewRows({ limit = Infinity, offset }: Pick<SelectClauses, 'limit' | 'offset'>): boolean {
  return limit <= maxParents && !offset;
}

/** Whether a to-many relation can be one column of its parent's statement, with the same values and at no more cost. */
export function isPackable(packing: PackedRows, { relation, shape }: Related): boolean {
  const suits = ({ type, definition }: MappedField): boolean => !definition.custom && packing.suits(type);
  const { fields } = shape.projection;
  if (shape.context.mapping.definition.distribute && !fields.every(isPrintedAlike)) return false;
  return relation.many && !hasRelations(shape) && fields.every(suits) && isFoundByKey(relation);
}

/** A worker of Citus packs the rows under its own settings, and not under the client's. */
function isPrintedAlike({ family }: MappedField): boolean {
  return ['integer', 'decimal', 'text', 'boolean', 'uuid'].includes(family);
}

/** Only a key is sure to have an index. With none, the table would be read once for each parent. */
function isFoundByKey({ target, targetFields, through }: MappedRelation): boolean {
  const [entity, reference] = through ? [through.entity, through.toOwner] : [target, targetFields];
  const beginsWithReference = (key: readonly MappedField[]): boolean =>
    reference.every((field) => key.slice(0, reference.length).includes(field));
  return entity.uniqueKeys.some(({ fields, amongLive }) => !amongLive && beginsWithReference(fields));
}

/** The subquery that gives a parent's related rows as one value. `context` and `owner` are the parent's. */
export function packedColumn(
  packing: PackedRows,
  context: EntityContext,
  { relation, shape, clauses }: Related,
  owner: Columns,
  tables: DerivedTables,
): Condition {
  const target = tables.add(shape.context);
  const { linkJoin, anchors } = pathTo(context, relation, target.column, tables);
  const where = joinSql(context, owner, anchors);
  const columns = shape.projection.fields.map(target.column);
  return (parameters) => {
    // The derived table must know the columns to sort by before it is written.
    const order = orderBySql(clauses.orders ?? [], parameters, target.column);
    const from = `${target.sql(parameters, clauses.where(parameters))}${linkJoin(parameters)}`;
    return packing.pack(columns, ` from ${from} where ${where}${order}${rangeSql(context.dialect, clauses)}`);
  };
}
