import { ColumnNode, type OperationNode, ReferenceNode, SelectionNode, TableNode } from 'kysely';
import type { Field, ValueType } from '../relation.js';
import { expression } from './expression.js';
import type { Frame, Output, Source, Typed } from './frame.js';
import { aliased, mapChildren, spliced, unscopable, unwrapped, withoutAlias } from './nodes.js';

export function columnReference(node: ReferenceNode | ColumnNode, frame: Frame): Typed {
  const { column, table } = ColumnNode.is(node) ? { column: node, table: undefined } : node;
  const named = table && !table.table.schema ? frame.source(table.table.identifier.name) : undefined;
  // Raw text may have declared the alias, as Kysely's JSON helpers do. A column alone brings no table into the query.
  if (table && !named) return { node };
  if (!ColumnNode.is(column))
    return { node: named ? ReferenceNode.createSelectAll(TableNode.create(named.sqlName)) : node };
  const { name } = column.column;
  if (named) return columnOf(named, name, frame);

  const holders = frame.holders(name);
  const [source, ...others] = holders?.sources ?? [];
  if (!holders || !source) return { ...frame.outputs.find((output) => output.name === name), node };
  // Beside a real table, a bare name might be taken for one of its own columns.
  const isWrite = holders.frame.sources.some(({ target }) => target);
  if (isWrite && others.length > 0) throw unscopable(`the ambiguous column ${name}`, 'put its table before it');
  const typed = columnOf(source, name, frame);
  return isWrite ? typed : { ...typed, node };
}

export function sourceNamed({ table }: TableNode, frame: Frame): Source {
  const source = table.schema ? undefined : frame.source(table.identifier.name);
  if (!source) throw unscopable(`the name ${table.identifier.name}, which is not one of the query's tables`);
  return source;
}

function columnOf(source: Source, name: string, frame: Frame): Typed {
  source.used.add(name);
  const column = source.columns.find((candidate) => candidate.name === name);
  const node = source.target
    ? realColumn(source, source.target.field(name), frame)
    : ReferenceNode.create(ColumnNode.create(name), TableNode.create(source.sqlName));
  return { ...column, notNull: column?.notNull && !frame.hasOuterJoin, node };
}

function realColumn({ sqlName, qualifiedOnly }: Source, field: Field, { context }: Frame): OperationNode {
  const secondary = field.owner.secondaryTables.find((table) => table.fields.includes(field));
  if (secondary && qualifiedOnly) throw unscopable(`${sqlName}.${field.name}, which is in a secondary table`);
  if (secondary) return spliced(`(select ${field.sql} from ${secondary.sql} where ${field.owner.linkTo(secondary)})`);
  return spliced(`${context.dialect.quote(sqlName)}.${field.quoted}`);
}

/** A select list or a RETURNING. `expected` has the types that its columns go into, if any. */
export function selectionList(
  selections: readonly SelectionNode[],
  frame: Frame,
  expected: readonly (ValueType | undefined)[] = [],
): { readonly selections: SelectionNode[]; readonly outputs: Output[] } {
  const list = { selections: [] as SelectionNode[], outputs: [] as Output[] };
  const add = ({ node, ...meaning }: Typed, name: string | undefined): void => {
    list.selections.push(
      name === undefined
        ? mapChildren(SelectionNode.createSelectAll(), () => node)
        : SelectionNode.create(aliased(node, name)),
    );
    list.outputs.push({ ...meaning, name, node });
  };
  for (const { selection } of selections) {
    const sources = starredSources(selection, frame);
    if (!sources) {
      const { node, alias } = withoutAlias(selection);
      add(expression(node, frame, expected[list.outputs.length]), alias ?? columnName(node));
    }
    for (const source of sources ?? []) {
      if (source.target) {
        for (const { name } of source.target.fields) add(columnOf(source, name, frame), name);
      } else {
        for (const { name = '' } of source.columns) source.used.add(name);
        list.selections.push(SelectionNode.createSelectAllFromTable(TableNode.create(source.sqlName)));
        list.outputs.push(...source.columns.map(({ name, type, origin }) => ({ name, type, origin })));
      }
    }
  }
  return list;
}

export function columnName(wrapped: OperationNode): string | undefined {
  const node = unwrapped(wrapped);
  const column = ReferenceNode.is(node) ? node.column : node;
  return ColumnNode.is(column) ? column.column.name : undefined;
}

function starredSources(node: OperationNode, frame: Frame): readonly Source[] | undefined {
  const { column, table } = ReferenceNode.is(node) ? node : { column: node, table: undefined };
  if (column.kind !== 'SelectAllNode') return undefined;
  return table ? [sourceNamed(table, frame)] : frame.sources.filter((source) => !source.qualifiedOnly);
}
