import { ColumnNode, type OperationNode, ReferenceNode, TableNode } from 'kysely';
import type { MappedField } from '../mapping.js';
import { type Frame, objectOf, type QuerySource, shownColumns, type Typed } from './frame.js';
import { aliased, separated, spliced, unscopable, unwrapped } from './nodes.js';

export function columnReference(node: ReferenceNode | ColumnNode, frame: Frame): Typed {
  const { column, table } = ColumnNode.is(node) ? { column: node, table: undefined } : node;
  const named = table && !table.table.schema ? frame.source(table.table.identifier.name) : undefined;
  // Raw SQL may have declared the alias, as Kysely's JSON helpers do. This is safe: a column reference adds no table.
  if (table && !named) return { node };
  if (!ColumnNode.is(column))
    return { node: named ? ReferenceNode.createSelectAll(TableNode.create(named.sqlName)) : node };
  const { name } = column.column;
  if (named) return columnOf(named, name, frame);

  const found = frame.sourcesWith(name);
  const [source, ...others] = found?.sources ?? [];
  if (!found || !source) return { ...frame.outputs.find((output) => output.name === name), node };
  // In a write, the engine could resolve an unqualified name to a real column of the table being written.
  const isWrite = found.frame.sources.some(({ target }) => target);
  if (isWrite && others.length > 0) throw unscopable(`the ambiguous column ${name}`, 'put its table before it');
  const typed = columnOf(source, name, frame);
  return isWrite ? typed : { ...typed, node };
}

export function sourceNamed({ table }: TableNode, frame: Frame): QuerySource {
  const source = table.schema ? undefined : frame.source(table.identifier.name);
  if (!source) throw unscopable(`the name ${table.identifier.name}, which is not one of the query's tables`);
  return source;
}

export function columnOf(source: QuerySource, name: string, frame: Frame): Typed {
  source.used.add(name);
  const column = source.columns.find((candidate) => candidate.name === name);
  const node = source.target
    ? realColumn(source, source.target.field(name), frame)
    : ReferenceNode.create(ColumnNode.create(name), TableNode.create(source.sqlName));
  return { ...column, notNull: column?.notNull && !frame.hasOuterJoin, node };
}

/** A table's row as one value, with the columns that `selectAll` gives. Only PostgreSQL has such values. */
export function wholeRow(source: QuerySource, frame: Frame): Typed {
  const columns = shownColumns(source);
  const shape = objectOf(columns);
  const table = TableNode.create(source.sqlName);
  if (!source.target && columns.length === source.columns.length) return { node: table, shape };
  const list = columns.map(({ name = '' }) => aliased(columnOf(source, name, frame).node, name));
  // An outer join that finds no row gives NULL, and not a row of NULLs.
  const found = source.target ? [] : [' where num_nonnulls(', table, '.*) > 0'];
  return {
    node: spliced('(select hope_db_row from (select ', separated(list, ', '), ...found, ') as hope_db_row)'),
    shape,
  };
}

function realColumn({ sqlName, qualifiedOnly }: QuerySource, field: MappedField, { context }: Frame): OperationNode {
  const secondary = field.owner.secondaryTables.find((table) => table.fields.includes(field));
  if (secondary && qualifiedOnly) throw unscopable(`${sqlName}.${field.name}, which is in a secondary table`);
  if (secondary) return spliced(`(select ${field.sql} from ${secondary.sql} where ${field.owner.linkTo(secondary)})`);
  return spliced(`${context.dialect.quote(sqlName)}.${field.quoted}`);
}

export function columnName(wrapped: OperationNode): string | undefined {
  const node = unwrapped(wrapped);
  const column = ReferenceNode.is(node) ? node.column : node;
  return ColumnNode.is(column) ? column.column.name : undefined;
}
