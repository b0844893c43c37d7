import { familyOf, formatType } from '../model/column-type.js';
import {
  type Entity,
  type EntityView,
  type Model,
  type StoredField,
  storedFields,
  type ValueType,
} from '../model/entity.js';
import { sameName } from '../model/lookup.js';
import type { ColumnType, ObjectName } from '../model/schema.js';
import type {
  Definition,
  EntityDefinition,
  FieldDefinition,
  ReferenceDefinition,
  RelationDefinition,
  UniqueDefinition,
  ViewDefinition,
} from '../runtime/definition.js';
import { ClientNames, propertyNames } from './names.js';
import { rulesOf } from './rules.js';

/** What the runtime needs to know of a model. Properties that do not apply are undefined. */
export function clientDefinition(model: Model, names: ClientNames = new ClientNames(model.entities)): Definition {
  return {
    format: 1,
    rowLevelSecurity: model.schema.tables.some((table) => table.rowLevelSecurity) || undefined,
    entities: Object.fromEntries(
      model.entities.map((entity) => [names.of(entity.fullName), entityDefinition(entity, names)]),
    ),
  };
}

function entityDefinition(entity: Entity, names: ClientNames): EntityDefinition {
  const properties = propertyNames(entity.fields);
  const nameOf = (field: Entity['fields'][number]): string => properties.get(field) ?? field.name;
  const views = [...propertyNames(entity.views)].map(([view, name]) => [name, viewDefinition(view, names)] as const);
  return {
    ...placeOf(entity.table.name),
    key: unlessEmpty(entity.key.map(nameOf)),
    fields: Object.fromEntries(storedFields(entity).map((field) => [nameOf(field), fieldDefinition(field, entity)])),
    unique: unlessEmpty(uniqueKeys(entity, nameOf)),
    references: unlessEmpty(references(entity, nameOf, names)),
    transient: unlessEmpty(entity.fields.filter((field) => field.transient).map(nameOf)),
    views: views.length > 0 ? Object.fromEntries(views) : undefined,
  };
}

function fieldDefinition(field: StoredField, entity: Entity): FieldDefinition {
  const { column } = field;
  return {
    column: column.name,
    ...valueDefinition(column.type, field),
    table: sameName(field.table, entity.table.name) ? undefined : field.table.name,
    notNull: !column.nullable || undefined,
    default: column.default?.kind === 'literal' ? column.default.value : undefined,
    defaultNow: column.default?.kind === 'now' || undefined,
    custom: column.definition !== undefined || undefined,
    role: field.role,
    generated: column.generated,
    insertable: field.insertable === false ? false : undefined,
    updatable: field.updatable === false ? false : undefined,
    searchable: field.searchable,
    sortable: field.sortable,
    rules: rulesOf(field.constraints),
  };
}

function viewDefinition(entityView: EntityView, names: ClientNames): ViewDefinition {
  const { name, query } = entityView.view;
  const fields = [...propertyNames(entityView.fields)].flatMap(([{ source }, property], index) => {
    const column = query.columns[index];
    if (!column) return [];
    const definition: FieldDefinition = {
      column: column.name,
      ...valueDefinition(column.type, source),
      notNull: !column.nullable || undefined,
      role: column.role,
      searchable: source?.searchable,
      // An aggregate stays sortable in `page` even where other fields set `sortable: true`, which excludes the rest.
      sortable: column.value.kind === 'aggregate' ? hasAllowList(entityView) : source?.sortable,
    };
    return [[property, definition] as const];
  });
  return { as: names.of(entityView), ...placeOf(name), fields: Object.fromEntries(fields) };
}

function hasAllowList({ fields }: EntityView): true | undefined {
  return fields.some(({ source }) => source?.sortable) || undefined;
}

function valueDefinition(
  type: ColumnType,
  source: StoredField | undefined,
): Pick<FieldDefinition, 'type' | 'enum' | 'json' | 'unsigned'> {
  const values = source?.column.enum;
  const isExact = ['integer', 'decimal'].includes(familyOf(type));
  return {
    type: formatType(type),
    enum:
      values?.stores === 'code'
        ? values.values.map(({ name, number, code = number }) => [name, code] as const)
        : values?.values.map(({ name }) => name),
    json:
      (source && type.name !== 'JSON' && ['json', 'message', 'list', 'map'].includes(source.type.kind)) || undefined,
    unsigned: (source && isExact && isUnsigned(source.type)) || undefined,
  };
}

export function isUnsigned(type: ValueType): boolean {
  return type.kind === 'scalar' && /^(uint|fixed)/.test(type.name);
}

function uniqueKeys(entity: Entity, nameOf: (field: StoredField) => string): UniqueDefinition[] {
  const fields = storedFields(entity);
  return [entity.table, ...entity.secondaryTables].flatMap((table) => {
    const own = [...fields.filter((field) => sameName(field.table, table.name)), ...entity.key];
    const fieldFor = (column: string): StoredField | [] => own.find((field) => field.column.name === column) ?? [];
    return table.indexes
      .filter(({ kind }) => kind !== 'index')
      .map(({ name, columns, amongLive }) => ({ name, fields: columns.flatMap(fieldFor).map(nameOf), amongLive }));
  });
}

function references(entity: Entity, nameOf: (field: StoredField) => string, names: ClientNames): ReferenceDefinition[] {
  const fields = storedFields(entity);
  const targets = new Map(
    fields.flatMap(({ reference }) => (reference ? [[reference.declaredAs, reference.entity] as const] : [])),
  );
  return [...targets].map(([declaredAs, target]) => {
    const partFor = (key: StoredField): StoredField[] =>
      fields.filter(({ reference }) => reference?.declaredAs === declaredAs && reference.field === key.name);
    const to = names.of(target);
    return { fields: (names.entities.get(to)?.key ?? []).flatMap(partFor).map(nameOf), to };
  });
}

function placeOf({ name, schema, catalog }: ObjectName): Omit<RelationDefinition, 'fields'> {
  return { table: name, schema, catalog };
}

function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}
