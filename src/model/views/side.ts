import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import { type Entity, type EntityView, type StoredField, storedFields } from '../entity.js';
import { sameName } from '../lookup.js';
import { keyColumnsOf } from '../parts.js';
import type { ColumnType, Table } from '../schema.js';
import type { Join, Query, Source, SourceColumn } from '../view.js';
import { ViewError } from './view-error.js';

export type ViewedEntity = Omit<Entity, 'views'>;

/** One entity or view that a view reads from. */
export interface Side {
  readonly alias: string;
  readonly entity: ViewedEntity;
  /** For messages. */
  readonly title: string;
  readonly fields: readonly SideField[];
  /** Whether no two rows of one tenant agree on a field. */
  isUniqueOn(field: SideField): boolean;
  /** `used` names the columns that the view takes from this side. */
  source(used: ReadonlySet<string>): Source;
}

export interface SideField {
  readonly name: string;
  readonly value: SourceColumn;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly isTenant: boolean;
  readonly source?: StoredField;
}

export function entitySide(entity: ViewedEntity, alias: string): Side {
  const stored = storedFields(entity);
  return {
    alias,
    entity,
    title: entity.name,
    fields: stored.map((field) => ({
      name: field.name,
      value: { kind: 'column', source: alias, column: field.column.name },
      type: field.column.type,
      nullable: field.column.nullable || !sameName(field.table, entity.table.name),
      isTenant: field.role === 'tenant_id',
      source: field,
    })),
    isUniqueOn: ({ value }) => isUniqueColumn(entity, value.column),
    source: (used) => entitySource(entity, alias, used),
  };
}

/** If `query` is the view's query plus a hidden join column, it is read as a subquery in place of the view. */
export function viewSide(entity: ViewedEntity, target: EntityView, query: Query, alias: string): Side {
  const plain = query.columns.filter(({ value, role }) => value.kind !== 'aggregate' && !role);
  const isSummary = query.distinct || query.columns.some(({ value }) => value.kind === 'aggregate');
  return {
    alias,
    entity,
    title: `view "${target.name}" of ${entity.name}`,
    fields: target.view.query.columns.map(({ name, type, nullable, role }, position) => ({
      name: target.fields[position]?.name ?? name,
      value: { kind: 'column', source: alias, column: name },
      type,
      nullable,
      isTenant: role === 'tenant_id',
      source: target.fields[position]?.source,
    })),
    isUniqueOn: ({ value, source }) =>
      isSummary
        ? plain.every(({ name }) => name === value.column)
        : source !== undefined && isUniqueColumn(entity, source.column.name),
    source: () =>
      query === target.view.query ? { alias, kind: 'view', name: target.view.name } : { alias, kind: 'query', query },
  };
}

/** A name is a field's, a declared reference's (which may stand for several fields), or a column's. */
export function findFields(side: Side, name: string): SideField[] {
  const namings: ((field: SideField) => string | undefined)[] = [
    (field) => field.name,
    (field) => field.source?.reference?.declaredAs,
    (field) => field.value.column,
  ];
  const matches = namings.map((nameOf) => side.fields.filter((field) => nameOf(field) === name));
  return matches.find((fields) => fields.length > 0) ?? [];
}

export function fieldsNamed(side: Side, { value: name, place }: Located): SideField[] {
  const fields = findFields(side, name);
  if (fields.length > 0) return fields;
  if (isTransient(side, name)) throw new ViewError(`"${name}" of ${side.title} has no column`, place);
  const names = side.fields.map((field) => field.name);
  throw new ViewError(`${side.title} has no field "${name}"`, place, didYouMean(name, names));
}

export function fieldNamed(side: Side, name: Located): SideField {
  const fields = fieldsNamed(side, name);
  if (fields[0] && fields.length === 1) return fields[0];
  const hint = `name one of ${fields.map((field) => field.name).join(', ')}`;
  throw new ViewError(`"${name.value}" of ${side.title} stands for several columns`, name.place, hint);
}

export function isTransient({ entity }: Side, name: string): boolean {
  return entity.fields.some((field) => field.transient && field.name === name);
}

function isUniqueColumn(entity: ViewedEntity, column: string): boolean {
  const tenant = storedFields(entity).find((field) => field.role === 'tenant_id')?.column.name;
  return [entity.table, ...entity.secondaryTables]
    .flatMap((table) => [
      table.primaryKey,
      ...table.indexes.flatMap((key) => (key.kind === 'index' ? [] : [keyColumnsOf(key) ?? []])),
    ])
    .some((key) => key.includes(column) && key.every((name) => name === column || name === tenant));
}

/** The primary table alone, or joined to those secondary tables that hold a used field. */
function entitySource(
  { table, secondaryTables, fields }: ViewedEntity,
  alias: string,
  columns: ReadonlySet<string>,
): Source {
  const stored = storedFields({ fields });
  const used = stored.filter(({ column }) => columns.has(column.name));
  const deleted = stored.find((field) => field.role === 'deleted');
  const primary = { kind: 'table', name: table.name, ...(deleted && { deletedFlag: deleted.column.name }) } as const;
  const needed = secondaryTables.filter(({ name }) => used.some((field) => sameName(field.table, name)));
  if (needed.length === 0) return { alias, ...primary };

  const aliasOf = (position: number): string => (position < 0 ? 'main' : `part${position + 1}`);
  const joinTo = (secondary: Table, position: number): Join => ({
    type: 'left',
    source: { alias: aliasOf(position), kind: 'table', name: secondary.name },
    on: table.primaryKey.map((column, part) => ({
      left: { kind: 'column', source: aliasOf(-1), column },
      right: { kind: 'column', source: aliasOf(position), column: secondary.primaryKey[part] ?? column },
    })),
  });
  const query: Query = {
    from: { alias: aliasOf(-1), ...primary },
    joins: needed.map(joinTo),
    columns: used.map(({ table: home, column: { name, type, nullable } }) => {
      const position = needed.findIndex((secondary) => sameName(secondary.name, home));
      const value: SourceColumn = { kind: 'column', source: aliasOf(position), column: name };
      return { name, type, nullable: nullable || position >= 0, value };
    }),
  };
  return { alias, kind: 'query', query };
}
