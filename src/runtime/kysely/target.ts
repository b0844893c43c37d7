import {
  ColumnNode,
  ColumnUpdateNode,
  type OperationNode,
  ReferenceNode,
  ReturningNode,
  TableNode,
  ValueNode,
  WhereNode,
} from 'kysely';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { referenceChecks } from '../wires/references.js';
import { Computed, changedValues, type Values } from '../wires/rows.js';
import { nextVersion, raisedVersion, stampsFor, type WriteAction } from '../wires/stamps.js';
import { columnName, sourceNamed } from './columns.js';
import { expression } from './expression.js';
import { columnsOf, type Frame, type Rewritten } from './frame.js';
import { isValue, separated, spliced, unscopable, valueIn, withoutAlias } from './nodes.js';
import { selectionList } from './selections.js';
import { entityNamed, inScope } from './sources.js';
import { emulated, placesOf } from './values.js';

/** The table that a statement writes to. It keeps its real name, since not every engine allows it an alias. */
export class WriteTarget {
  readonly entity: MappedEntity;
  readonly frame: Frame;
  readonly table: TableNode;
  readonly #used = new Set<string>();

  constructor(table: OperationNode | undefined, outer: Frame) {
    const { node, alias } = table ? withoutAlias(table) : { node: undefined, alias: undefined };
    if (!node || !TableNode.is(node)) throw unscopable('a write to anything but one table');
    this.entity = entityNamed(node, outer.context);
    if (this.entity.isView) throw unscopable(`a write to the view ${this.entity.name}`);
    const { schema, name } = this.entity.table.name;
    this.table = schema === undefined ? TableNode.create(name) : TableNode.createWithSchema(schema, name);
    this.frame = outer.child();
    this.frame.sources.push({
      name: alias ?? this.entity.name,
      sqlName: name,
      columns: columnsOf(this.entity),
      used: this.#used,
      target: this.entity,
    });
    outer.preparation.written = this.entity;
  }

  column(field: MappedField): string {
    return `${this.entity.table.qualifier}.${field.quoted}`;
  }

  inScope(): OperationNode[] {
    return inScope(this.entity, this.frame.context, (field) => this.column(field));
  }

  /** The statement's own condition is in parentheses, so that an OR in it cannot escape the tenant condition. */
  where(own: WhereNode | undefined, ...more: OperationNode[]): WhereNode | undefined {
    const conditions = [
      ...(own ? [spliced('(', expression(own.where, this.frame).node, ')')] : []),
      ...this.inScope(),
      ...more,
    ];
    return conditions.length > 0 ? WhereNode.create(separated(conditions, ' and ')) : undefined;
  }

  returning(
    node: ReturningNode | undefined,
    statement: 'insert' | 'update' | 'delete',
  ): Rewritten<ReturningNode | undefined> {
    if (!node) return { node, outputs: [] };
    const { dialect } = this.frame.context;
    if (!dialect.returning.includes(statement)) {
      const what = `RETURNING here, since ${dialect.title} has none on ${statement.toUpperCase()}`;
      throw unscopable(what, 'use the repository');
    }
    const { selections, outputs } = selectionList(node.selections, this.frame);
    return { node: ReturningNode.create(selections), outputs };
  }

  /** A node as `newRows` and `changedValues` take it: a plain value, or else a `Computed`. */
  input(name: string, node: OperationNode, frame: Frame): unknown {
    if (isValue(node)) return valueIn(node);
    const typed = expression(node, frame, this.entity.find(name));
    return new Computed(typed.node, typed.origin);
  }

  /** The node that writes a value that has been validated. */
  output(field: MappedField, value: Values[number]): OperationNode {
    if (!(value instanceof Computed)) return ValueNode.create(value);
    const places = placesOf(field);
    if (places === undefined || value.origin === field) return value.node;
    return emulated('round', [value.node, ValueNode.createImmediate(places)], this.frame) ?? value.node;
  }

  /** Validates a SET list and adds the columns that the wires set. `guard` may wrap each new value. */
  assignments(
    action: WriteAction,
    updates: readonly ColumnUpdateNode[],
    guard: (field: MappedField, value: OperationNode) => OperationNode = (_, value) => value,
  ): ColumnUpdateNode[] {
    const { entity, frame } = this;
    const inputs = updates.map(({ column, value }) => {
      const name = columnName(column);
      const isOwn = !ReferenceNode.is(column) || !column.table || sourceNamed(column.table, frame).target;
      if (name === undefined || !isOwn) throw unscopable(`setting anything but a field of ${entity.name}`);
      this.#used.clear();
      const input = this.input(name, value, frame);
      return { name, input, reads: new Set(this.#used) };
    });
    const changes = changedValues(entity, Object.fromEntries(inputs.map(({ name, input }) => [name, input])));
    frame.preparation.references.push(...referenceChecks(entity, frame.context.scope, action, [changes]));

    const values = new Map<MappedField, OperationNode>();
    for (const { name } of frame.context.dialect.assignsInTurn ? readersFirst(inputs) : inputs) {
      const field = entity.find(name);
      if (!field || changes[field.index] === undefined) continue;
      if (field.definition.table)
        throw unscopable(`setting ${name} here, since it is in a secondary table`, 'use the repository');
      values.set(field, this.output(field, changes[field.index]));
    }
    for (const [field, stamp] of stampsFor(action, entity, frame.context.scope)) {
      values.set(field, stamp === nextVersion ? spliced(raisedVersion(this.column(field))) : ValueNode.create(stamp));
    }
    if (values.size === 0) throw invalid(entity, 'set', 'must change at least one field');
    return [...values].map(([field, value]) =>
      ColumnUpdateNode.create(ColumnNode.create(field.column), guard(field, value)),
    );
  }
}

/** Orders a SET list so that each expression sees the row as it was, since MySQL assigns from left to right. */
function readersFirst<Item extends { readonly name: string; readonly reads: ReadonlySet<string> }>(
  items: readonly Item[],
): Item[] {
  if (items.length === 0) return [];
  const next = items.find((item) => items.every((other) => other === item || !other.reads.has(item.name)));
  if (next) return [next, ...readersFirst(items.filter((item) => item !== next))];
  const names = items.map(({ name }) => name).join(' and ');
  throw unscopable(`setting ${names} from each other, which this engine does one by one`, 'read the values first');
}
