import { type BinaryOperationNode, type OperationNode, ReferenceNode } from 'kysely';
import type { MappedField } from '../mapping.js';
import { columnName, columnOf } from './columns.js';
import type { Frame, QuerySource } from './frame.js';
import { spliced, unwrapped } from './nodes.js';

/** A column of a distributed table, as one query reads it. */
interface Side {
  readonly source: QuerySource;
  readonly field: MappedField;
  readonly tenant: MappedField;
}

/**
 * A key of a distributed table is unique only within its tenant. So where an unscoped client joins two of them along a
 * reference, their tenants must be equal too. `equality` is what `written` has become.
 */
export function withSameTenant(written: BinaryOperationNode, equality: OperationNode, frame: Frame): OperationNode {
  const { scope, mapping } = frame.context;
  if (!scope.unscoped || !mapping.definition.distribute) return equality;
  const [a, b] = [sideOf(written.leftOperand, frame), sideOf(written.rightOperand, frame)];
  if (!a || !b || a.source === b.source || !holdOneKey(a.field, b.field)) return equality;
  const [left, right] = [columnOf(a.source, a.tenant.name, frame), columnOf(b.source, b.tenant.name, frame)];
  return spliced('(', equality, ' and ', left.node, ' = ', right.node, ')');
}

function sideOf(wrapped: OperationNode, frame: Frame): Side | undefined {
  const node = unwrapped(wrapped);
  const name = columnName(node);
  if (name === undefined) return undefined;
  const table = ReferenceNode.is(node) ? node.table?.table.identifier.name : undefined;
  const source = table === undefined ? frame.sourcesWith(name)?.sources[0] : frame.source(table);
  if (!source || !(source.key ?? source.target) || source.qualifiedOnly) return undefined;
  const field = source.columns.find((column) => column.name === name)?.origin;
  const tenant = field?.owner.distributedBy;
  return field && tenant && { source, field, tenant };
}

function holdOneKey(a: MappedField, b: MappedField): boolean {
  if (referredBy(a).includes(b) || referredBy(b).includes(a)) return true;
  const isWholeKey = (field: MappedField): boolean =>
    field.owner.declaredKey.length === 1 && field.owner.declaredKey[0] === field;
  return [a, ...referredBy(a)].some((key) => isWholeKey(key) && (key === b || referredBy(b).includes(key)));
}

function referredBy(field: MappedField): MappedField[] {
  return field.owner.tenantReferences.flatMap(({ fields, targetFields }) => targetFields[fields.indexOf(field)] ?? []);
}
