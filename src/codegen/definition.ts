import { definitionOf } from '../model/column.js';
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
import type { Config } from '../project/config.js';
import type {
  Definition,
  EntityDefinition,
  FieldDefinition,
  TableDefinition,
  UniqueDefinition,
  ViewDefinition,
} from '../runtime/definition.js';
import { findClause } from '../sql/column-definition.js';
import { EntityConstraints } from './constraints.js';
import { ClientNames, propertyNames } from './names.js';
import { ClientRelations } from './relations.js';
import { rulesOf } from './rules.js';
import { namedShapes, shapeOfField } from './shapes.js';

/** What the runtime needs to know of a model. Properties that do not apply are undefined. */
export function clientDefinition(
  model: Model,
  names: ClientNames = new ClientNames(model.entities),
  int64: Config['int64'] = 'bigint',
): Definition {
  const fields = model.entities.flatMap(storedFields);
  const relations = new ClientRelations(model, names);
  const distribute = model.schema.tables.some((table) => table.distribution === 'tenant') || undefined;
  return {
    format: int64 === 'string' || distribute || fields.some((field) => field.hidden) ? 2 : 1,
    int64: int64 === 'string' ? int64 : undefined,
    rowLevelSecurity: model.schema.tables.some((table) => table.rowLevelSecurity) || undefined,
    distribute,
    entities: Object.fromEntries(
      model.entities.map((entity) => [names.of(entity.fullName), entityDefinition(entity, names, relations)]),
    ),
    ...namedShapes(fields),
  };
}

function entityDefinition(entity: Entity, names: ClientNames, relations: ClientRelations): EntityDefinition {
  const properties = propertyNames(entity.fields);
  const nameOf = (field: Entity['fields'][number]): string => properties.get(field) ?? field.name;
  const views = [...propertyNames(entity.views)].map(([view, name]) => [name, viewDefinition(view, names)] as const);
  const constraints = new EntityConstraints({ ...entity, ...entity.asDeclared });
  const related = relations.relationsOf(entity);
  const unique = (isKey: boolean): UniqueDefinition[] =>
    constraints.unique.flatMap(({ name, fields, amongLive, ...one }) =>
      one.isKey === isKey ? { name, fields, amongLive } : [],
    );
  return {
    ...placeOf(entity.table.name),
    key: unlessEmpty(entity.key.map(nameOf)),
    fields: Object.fromEntries(storedFields(entity).map((field) => [nameOf(field), fieldDefinition(field, entity)])),
    keyName: entity.table.primaryKeyName,
    unique: unlessEmpty(unique(true)),
    uniqueIndexes: unlessEmpty(unique(false)),
    references: unlessEmpty(relations.referencesOf(entity)),
    relations: related.length > 0 ? Object.fromEntries(related) : undefined,
    checks: unlessEmpty(constraints.checks.map(({ name }) => name)),
    transient: unlessEmpty(entity.fields.filter((field) => field.transient).map(nameOf)),
    views: views.length > 0 ? Object.fromEntries(views) : undefined,
  };
}

function fieldDefinition(field: StoredField, entity: Entity): FieldDefinition {
  const { column } = field;
  return {
    column: column.name,
    ...valueDefinition(column.type, field),
    shape: shapeOfField(field),
    table: sameName(field.table, entity.table.name) ? undefined : field.table.name,
    notNull: !column.nullable || undefined,
    default: column.default?.kind === 'literal' ? column.default.value : undefined,
    defaultNow: column.default?.kind === 'now' || undefined,
    defaultSql: defaultSqlOf(field, entity),
    computed: column.computed && true,
    collation: column.collation,
    custom: column.definition !== undefined || undefined,
    role: field.role,
    generated: column.generated,
    insertable: field.insertable === false || column.computed ? false : undefined,
    updatable: field.updatable === false || column.computed ? false : undefined,
    searchable: field.searchable,
    sortable: field.sortable,
    hidden: field.hidden,
    rules: rulesOf(field.constraints),
  };
}

/** Of a `column_definition`, only a key's default is needed: without RETURNING, it is how a new row is found. */
function defaultSqlOf(field: StoredField, { key }: Entity): string | undefined {
  const definition = definitionOf(field.column);
  if (definition) return key.includes(field) ? findClause(definition, 'default')?.argument : undefined;
  return field.column.default?.kind === 'sql' ? field.column.default.sql : undefined;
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
      collation: source?.column.collation,
      role: column.role,
      hidden: source?.hidden,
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
): Pick<FieldDefinition, 'type' | 'enum' | 'labels' | 'nativeEnum' | 'json' | 'unsigned'> {
  const values = source?.column.enum;
  const isExact = ['integer', 'decimal'].includes(familyOf(type.arrayOf ?? type));
  const labels = values?.values.flatMap(({ name, label }) => (label === undefined ? [] : [[name, label] as const]));
  return {
    type: formatType(type),
    enum:
      values?.stores === 'code'
        ? values.values.map(({ name, number, code = number }) => [name, code] as const)
        : values?.values.map(({ name }) => name),
    labels: values?.stores === 'name' ? unlessEmpty(labels ?? []) : undefined,
    nativeEnum: values?.native !== undefined || undefined,
    json:
      (source && type.name !== 'JSON' && ['json', 'message', 'list', 'map'].includes(source.type.kind)) || undefined,
    unsigned:
      (source && isExact && isUnsigned(source.type.kind === 'list' ? source.type.of : source.type)) || undefined,
  };
}

export function isUnsigned(type: ValueType): boolean {
  return type.kind === 'scalar' && /^(uint|fixed)/.test(type.name);
}

function placeOf({ name, schema, catalog }: ObjectName): Omit<TableDefinition, 'fields'> {
  return { table: name, schema, catalog };
}

function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}
