import { AliasNode, FromNode, IdentifierNode, type OperationNode, SelectQueryNode, TableNode, ValueNode } from 'kysely';
import type { ClientContext } from '../context.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { deletedFlagIn, isLive, tenantIn } from '../wires/scope.js';
import { expression, within } from './expression.js';
import { asColumn, columnsOf, type Frame, type QuerySource, type Rewritten } from './frame.js';
import { aliased, separated, spliced, unscopable, unwrapped, withoutAlias } from './nodes.js';
import { rawAlias, requireNoTables } from './raw/tables.js';

type FromAndJoins = Pick<SelectQueryNode, 'from' | 'joins'>;
/** A query's FOR UPDATE clauses. */
type Locks = readonly OperationNode[];
type SourceRows = Rewritten & Pick<QuerySource, 'key'>;

/**
 * Swaps each table that is read for a derived table that filters it and renames its columns. Filtering before the
 * join keeps outer joins right, and no condition of the query's can bypass it.
 */
export function readSources({ from, joins }: FromAndJoins, frame: Frame, locks: Locks = []): FromAndJoins {
  frame.hasOuterJoin = joins?.some(({ joinType }) => /Left|Right|Full|Outer/.test(joinType)) ?? false;
  return {
    from: from && FromNode.create(from.froms.map((table) => readSource(table, frame, locks, false))),
    joins: joins?.map((join) => {
      const table = readSource(join.table, frame, locks, /Lateral|Apply/.test(join.joinType));
      return { ...join, table, on: within(join.on, frame) };
    }),
  };
}

function readSource(table: OperationNode, frame: Frame, locks: Locks, lateral: boolean): OperationNode {
  const raw = AliasNode.is(table) && !IdentifierNode.is(table.alias) ? table : undefined;
  const { node: wrapped, alias } = raw
    ? { node: raw.node, alias: rawAlias(raw.alias, frame.context) }
    : withoutAlias(table);
  const node = unwrapped(wrapped);
  const name = alias ?? (TableNode.is(node) ? node.table.identifier.name : undefined);
  const read: SourceRows = TableNode.is(node)
    ? readTable(node, frame, locks)
    : // A function sees the tables before it without LATERAL.
      readRows(node, lateral || !SelectQueryNode.is(node) ? frame : (frame.parent ?? frame));
  if (name === undefined) throw unscopable('raw SQL or a subquery without an alias, in the place of a table');
  if (frame.sources.some((source) => source.name === name))
    throw unscopable(`two tables called ${name}`, 'give one an alias');
  const sqlName = frame.safeAlias(name);
  if (raw && (sqlName !== name || TableNode.is(node) || SelectQueryNode.is(node)))
    throw unscopable(`a raw alias for ${name}`, 'give it a plain alias, of a name that no table has');
  frame.sources.push({ name, sqlName, columns: read.outputs, key: read.key, used: new Set() });
  return raw ? AliasNode.create(read.node, raw.alias) : aliased(read.node, sqlName);
}

/** A subquery in the place of a table. Raw SQL there must name no table, unless the client is unscoped. */
export function readRows(node: OperationNode, frame: Frame): Rewritten {
  if (SelectQueryNode.is(node)) return asTable(frame.subquery(node));
  requireNoTables(node, frame.context);
  return { node: expression(node, frame).node, outputs: [{ name: undefined }] };
}

export function asTable({ node, outputs }: Rewritten): Rewritten {
  return { node, outputs: outputs.map(asColumn) };
}

function readTable(table: TableNode, frame: Frame, locks: Locks): SourceRows {
  const common = table.table.schema ? undefined : frame.commonTable(table.table.identifier.name);
  if (common) return { node: TableNode.create(common.sqlName), outputs: common.columns };

  const { context } = frame;
  const entity = entityNamed(table, context);
  const columns = entity.fields.map((field) => `${field.sql} as ${context.dialect.quote(field.name)}`).join(', ');
  const conditions = inScope(entity, context, (field) => field.sql);
  const isLockedOutside = locks.length > 0 && context.dialect.rowLocks === 'throughDerivedTables';
  const node = spliced(
    // PostgreSQL refuses FOR UPDATE on the nullable side of an outer join, so secondary tables are inner-joined.
    `(select ${columns} from ${isLockedOutside ? entity.joined('join') : entity.from}`,
    ...(conditions.length > 0 ? [' where ', separated(conditions, ' and ')] : []),
    ...(isLockedOutside ? [] : locks.flatMap((lock) => [' ', lock])),
    ')',
  );
  return { node, outputs: columnsOf(entity), key: entity.declaredKey };
}

export function entityNamed({ table }: TableNode, { mapping }: ClientContext): MappedEntity {
  if (table.schema) throw unscopable(`the schema before ${table.identifier.name}`, 'tables know their own schema');
  const entity = mapping.find(table.identifier.name);
  if (!entity)
    throw unscopable(`the unknown table ${table.identifier.name}`, 'tables go by the names of their repositories');
  return entity;
}

/** The conditions that keep an entity's rows within a scope. */
export function inScope(
  entity: MappedEntity,
  { scope }: ClientContext,
  column: (field: MappedField) => string,
): OperationNode[] {
  const tenant = tenantIn(entity, scope);
  const flag = deletedFlagIn(entity, scope);
  return [
    ...(tenant ? [spliced(`${column(tenant.field)} = `, ValueNode.create(tenant.value))] : []),
    ...(flag ? [spliced(isLive(column(flag)))] : []),
  ];
}
