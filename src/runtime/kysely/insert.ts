import {
  ColumnNode,
  DefaultInsertValueNode,
  type InsertQueryNode,
  type OnConflictNode,
  type OnDuplicateKeyNode,
  type OperationNode,
  PrimitiveValueListNode,
  SelectQueryNode,
  ValueListNode,
  ValueNode,
  ValuesNode,
  WhereNode,
} from 'kysely';
import { isNumbered } from '../definition.js';
import { invalid } from '../errors.js';
import type { MappedField } from '../mapping.js';
import { counterOf } from '../wires/keys.js';
import { referenceChecks } from '../wires/references.js';
import { Computed, newRows, type Values } from '../wires/rows.js';
import { isLive } from '../wires/scope.js';
import { defaultOf } from '../wires/stamps.js';
import { within } from './expression.js';
import { columnsOf, type Frame, type Rewritten } from './frame.js';
import { aliased, isValue, separated, spliced, unscopable, valueIn, withoutAlias } from './nodes.js';
import { WriteTarget } from './target.js';

/** A parameter that is not known until the counters table has given the row its key. */
export class PendingKey {
  constructor(
    readonly row: Values,
    readonly index: number,
  ) {}
}

/** A field's name, and its new value. */
export type Assigned = readonly [name: string, value: OperationNode];

type InsertedRows = Pick<InsertQueryNode, 'columns' | 'values' | 'defaultValues'>;

export function insert(node: InsertQueryNode, outer: Frame, isStaged = false): Rewritten<InsertQueryNode> {
  const target = new WriteTarget(node.into, outer);
  const { entity } = target;
  if (node.replace || node.orAction?.action === 'replace')
    throw unscopable("REPLACE, which deletes anyone's row", 'use upsert');
  const names = (node.columns ?? []).map(({ column }) => column.name);
  if (entity.secondaryTables.length > 0 && (!isStaged || names.some((name) => entity.find(name)?.definition.table)))
    throw unscopable(`this form of insert into ${entity.name}, which has secondary tables`, 'use the repository');
  if (!isStaged && node.onDuplicateKey && node.returning && target.inScope().length > 0) {
    throw unscopable("RETURNING after ON DUPLICATE KEY, which could give anyone's row", 'use upsert');
  }
  const rows =
    node.values && !ValuesNode.is(node.values)
      ? selectedRows(node.values, names, target, outer)
      : listedRows(node, target, outer);
  const returning = target.returning(node.returning, 'insert');
  const rewritten: InsertQueryNode = {
    kind: 'InsertQueryNode',
    into: target.table,
    ...rows,
    orAction: node.orAction,
    explain: node.explain,
    onConflict: node.onConflict && onConflict(node.onConflict, target),
    onDuplicateKey: node.onDuplicateKey && onDuplicateKey(node.onDuplicateKey, target),
    returning: returning.node,
  };
  return { node: rewritten, outputs: returning.outputs };
}

/** The fields that each row of a VALUES list sets, without those that are DEFAULT. */
export function cellsOf({ values, columns = [] }: InsertQueryNode): Assigned[][] {
  return (values && ValuesNode.is(values) ? values.values : [ValueListNode.create([])]).map((list) => {
    const nodes = PrimitiveValueListNode.is(list) ? list.values.map(ValueNode.create) : list.values;
    return columns.flatMap(({ column }, index): Assigned[] => {
      const node = nodes[index];
      return node && !DefaultInsertValueNode.is(node) ? [[column.name, node]] : [];
    });
  });
}

function listedRows(node: InsertQueryNode, target: WriteTarget, outer: Frame): InsertedRows {
  const inputs = cellsOf(node).map((cells) =>
    Object.fromEntries(cells.map(([name, cell]) => [name, target.input(name, cell, outer)])),
  );
  if (inputs.length === 0) throw invalid(target.entity, 'values', 'must have at least one row');
  const rows = validated(inputs, target, !(node.onConflict ?? node.onDuplicateKey ?? node.orAction));
  const fields = target.entity.fields.filter(
    (field) => counterOf(field) || rows.some((row) => row[field.index] !== undefined),
  );
  if (fields.length === 0 && rows.length === 1) return { values: spliced(outer.context.dialect.emptyRow) };

  const cell = (row: Values, field: MappedField): OperationNode => {
    if (row[field.index] !== undefined) return target.output(field, row[field.index]);
    if (counterOf(field)) return ValueNode.create(new PendingKey(row, field.index));
    if (outer.context.dialect.defaultKeyword) return DefaultInsertValueNode.create();
    if (field.definition.defaultSql) return spliced(`(${field.definition.defaultSql}\n)`);
    if (field.definition.custom) throw unscopable(`rows of which only some have ${field.name}`, 'use createMany');
    return ValueNode.create(defaultOf(field) ?? null);
  };
  return {
    columns: columnsFor(fields),
    values: ValuesNode.create(rows.map((row) => ValueListNode.create(fields.map((field) => cell(row, field))))),
  };
}

/** INSERT … SELECT. The query becomes a derived table, so that the wires' values can be selected beside its columns. */
function selectedRows(source: OperationNode, names: string[], target: WriteTarget, outer: Frame): InsertedRows {
  const { entity } = target;
  if (!SelectQueryNode.is(source)) throw unscopable('raw SQL in the place of rows', 'build it with selectFrom');
  const { node, outputs } = outer.subquery(source, {
    expected: names.map((name) => entity.find(name)),
    keepsJson: true,
  });
  if (outputs.length !== names.length || new Set(outputs.flatMap(({ name }) => name ?? [])).size !== names.length) {
    throw unscopable('an insert whose query does not give one column, with a name of its own, for each of its columns');
  }
  const made = entity.fields.find((field) => field.definition.generated?.strategy === 'uuid' || counterOf(field));
  if (made && !names.includes(made.name))
    throw unscopable(`an insert from a query that leaves ${made.name} to be generated`, 'use createMany');

  const isOneForOne = !source.setOperations && source.selections?.length === names.length;
  const input = outputs.map(({ name = '', origin }, index) => {
    const selection = isOneForOne ? source.selections?.[index]?.selection : undefined;
    const own = selection && withoutAlias(selection).node;
    return [names[index], own && isValue(own) ? valueIn(own) : new Computed(ColumnNode.create(name), origin)];
  });
  const [row = []] = validated([Object.fromEntries(input)], target);
  const fields = entity.fields.filter((field) => row[field.index] !== undefined);
  const values = fields.map((field) => target.output(field, row[field.index]));
  const list = spliced('select ', separated(values, ', '), ' from ');
  const { mapping, dialect } = outer.context;
  // Citus sends a tenant's query to its shard only if it plans it apart from the insert.
  if (mapping.definition.distribute && dialect.mayHaveShards)
    return {
      columns: columnsFor(fields),
      values: spliced('with hope_db_rows as materialized ', node, ' ', list, 'hope_db_rows'),
    };
  // Without a WHERE, SQLite would take an ON CONFLICT for the ON of a join.
  return { columns: columnsFor(fields), values: spliced(list, aliased(node, 'hope_db_rows'), ' where true') };
}

function validated(inputs: readonly object[], { entity, frame }: WriteTarget, allOrNone = false): Values[] {
  const rows = newRows(entity, frame.context.scope, inputs);
  frame.preparation.references.push(...referenceChecks(entity, frame.context.scope, 'create', rows, allOrNone));
  frame.preparation.inserts.push({ entity, rows });
  return rows;
}

function columnsFor(fields: readonly MappedField[]): ColumnNode[] {
  return fields.map((field) => ColumnNode.create(field.column));
}

function onConflict(node: OnConflictNode, target: WriteTarget): OnConflictNode {
  const { entity, frame } = target;
  // A key in `excluded` comes from the app and may be another tenant's, so it must not count as read in scope.
  const columns = columnsOf(entity).map((column) =>
    entity.declaredKey.some((field) => field === column.origin) ? { ...column, origin: undefined } : column,
  );
  const name = 'excluded';
  frame.sources.push({ name, sqlName: name, columns, used: new Set(), target: entity, qualifiedOnly: true });
  const fields = node.columns && entity.storedKey(node.columns.map(({ column }) => entity.field(column.name)));
  const key = entity.uniqueKeys
    .map((unique) => ({ ...unique, fields: entity.storedKey(unique.fields) }))
    .find((unique) => unique.fields.length === fields?.length && unique.fields.every((one) => fields.includes(one)));
  const isPrimary = key !== undefined && key.name === undefined;
  const staysDeclared = isPrimary && frame.context.dialect.numbersWholeKeys && isNumbered(entity.definition);
  const flag = key?.amongLive && entity.roles.deleted;
  return {
    ...node,
    columns: fields && columnsFor(staysDeclared ? entity.declaredKey : fields),
    indexExpression: within(node.indexExpression, frame),
    indexWhere: flag
      ? WhereNode.create(spliced(isLive(flag.quoted)))
      : frame.at('indexCondition', () => within(node.indexWhere, frame)),
    updates: node.updates && target.assignments('update', node.updates),
    updateWhere:
      node.updates && target.where(node.updateWhere, ...sameTenant(target, (column) => `excluded.${column}`)),
  };
}

/** ON DUPLICATE KEY UPDATE has no WHERE, so a CASE keeps each column's value unless the row is in scope. */
function onDuplicateKey(node: OnDuplicateKeyNode, target: WriteTarget): OnDuplicateKeyNode {
  const conditions = [...target.inScope(), ...sameTenant(target, (column) => `values(${column})`)];
  const guard = (field: MappedField, value: OperationNode): OperationNode =>
    conditions.length === 0
      ? value
      : spliced('case when ', separated(conditions, ' and '), ' then ', value, ` else ${target.column(field)} end`);
  return { ...node, updates: target.assignments('update', node.updates, guard) };
}

/** Even a client that reaches every tenant must not let one tenant's new row overwrite another's. */
function sameTenant(target: WriteTarget, proposed: (column: string) => string): OperationNode[] {
  const tenant = target.frame.context.scope.unscoped && target.entity.roles.tenant_id;
  return tenant ? [spliced(`${target.column(tenant)} = ${proposed(tenant.quoted)}`)] : [];
}
