import { type DeleteQueryNode, FromNode, type UpdateQueryNode, UsingNode } from 'kysely';
import { isLive } from '../wires/scope.js';
import type { Frame, Rewritten } from './frame.js';
import { spliced, unscopable } from './nodes.js';
import { limitOf, orderBy } from './order.js';
import { readSources } from './sources.js';
import { WriteTarget } from './target.js';

type EditNode = UpdateQueryNode | DeleteQueryNode;

export function update(node: UpdateQueryNode, outer: Frame): Rewritten<UpdateQueryNode> {
  const target = new WriteTarget(node.table, outer);
  const sources = readSources(node, target.frame);
  const { node: returning, outputs } = target.returning(node.returning, 'update');
  const updates = target.assignments('update', node.updates ?? []);
  const where = target.where(node.where);
  const rewritten: UpdateQueryNode = { kind: 'UpdateQueryNode', table: target.table, updates, where, returning };
  return { node: Object.assign(rewritten, sources, ending(node, target)), outputs };
}

/** Under DELETABLE, a delete becomes an update of the rows that are live. */
export function remove(node: DeleteQueryNode, outer: Frame): Rewritten<EditNode> {
  const [table, ...others] = node.from.froms;
  if (others.length > 0) throw unscopable('a write to anything but one table');
  const target = new WriteTarget(table, outer);
  const read = node.using && FromNode.create(node.using.tables);
  const { from, joins } = readSources({ from: read, joins: node.joins }, target.frame);
  const flag = target.entity.roles.deleted;
  const { node: returning, outputs } = target.returning(node.returning, flag ? 'update' : 'delete');
  const common = { joins, returning, ...ending(node, target) };
  if (!flag) {
    const using = from && UsingNode.create(from.froms);
    const where = target.where(node.where);
    const tables = FromNode.create([target.table]);
    return { node: { kind: 'DeleteQueryNode', from: tables, using, where, ...common }, outputs };
  }
  const onlyLive = outer.context.scope.withDeleted ? [spliced(isLive(target.column(flag)))] : [];
  const where = target.where(node.where, ...onlyLive);
  const updates = target.assignments('delete', []);
  return { node: { kind: 'UpdateQueryNode', table: target.table, updates, from, where, ...common }, outputs };
}

function ending(node: EditNode, { frame }: WriteTarget): Pick<UpdateQueryNode, 'orderBy' | 'limit' | 'explain'> {
  return {
    orderBy: node.orderBy && orderBy(node.orderBy, frame),
    limit: limitOf(node.limit, frame),
    explain: node.explain,
  };
}
