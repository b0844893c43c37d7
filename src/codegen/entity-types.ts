import { parseType } from '../model/column-type.js';
import type { Entity, EntityView, Field } from '../model/entity.js';
import {
  type EntityDefinition,
  type FieldDefinition,
  hasDefault,
  isRequired,
  type TableDefinition,
} from '../runtime/definition.js';
import { propertyNames } from './names.js';
import { declareInterface, docComment, propertyKey, unionOf } from './source.js';
import { optionalMember, type ValueTypes } from './value-types.js';

/** An entity `Product` also declares `ProductInsert`, `ProductUpdate` and so on. */
export const entitySuffixes = ['Insert', 'Update', 'Table', 'Types'];
export const viewSuffixes = ['View', 'Types'];

interface RowProperty {
  readonly name: string;
  readonly definition: FieldDefinition;
  /** Without null. */
  readonly type: string;
  readonly comment: string | undefined;
}

/** The declarations for one entity. `views` has the source text of each member of its `views` type. */
export function entityTypes(
  name: string,
  entity: Entity,
  definition: EntityDefinition,
  views: readonly string[],
  values: ValueTypes,
): string[] {
  const named = [...propertyNames(entity.fields)];
  const properties = named.flatMap(([field, property]) =>
    field.transient ? [] : propertyOf(property, definition, values, field),
  );
  const transients = named.flatMap(([field, property]) =>
    field.transient ? [...docComment(commentOn(field)), optionalMember(property, values.ofTransient(field.type))] : [],
  );
  const key = (definition.key ?? []).flatMap((part) => properties.filter((property) => property.name === part));
  const withRole = (role: string): RowProperty | undefined =>
    properties.find((property) => property.definition.role === role);
  const tenant = withRole('tenant_id');
  const insertable = properties.filter(
    ({ definition: { role, insertable } }) => (role ?? 'id') === 'id' && insertable !== false,
  );
  const updatable = properties.filter(
    (property) => !property.definition.role && property.definition.updatable !== false && !key.includes(property),
  );
  const uniqueFields = [definition.key ?? [], ...(definition.unique ?? []).map(({ fields }) => fields)].flat();

  const traits = [
    `row: ${name};`,
    `insert: ${name}Insert;`,
    `update: ${name}Update;`,
    key.length > 0 && `key: ${key.length === 1 ? key.map(inputType) : objectOf(key)};`,
    namesTrait('unique', uniqueFields),
    tenant && `tenant: ${objectOf([tenant])};`,
    withRole('version') && 'versioned: true;',
    withRole('deleted') && 'deletable: true;',
    namesTrait('transient', definition.transient ?? []),
    ...queryTraits(properties, key),
    views.length > 0 && `views: { ${views.join('; ')} };`,
  ].filter((trait) => typeof trait === 'string');
  return [
    declareInterface(name, [...rowMembers(properties), ...transients], entity.description ?? entity.comment),
    declareInterface(`${name}Insert`, orNothing(insertable.map(insertMember))),
    declareInterface(`${name}Update`, orNothing(updatable.map((property) => inputMember(property, false)))),
    declareInterface(`${name}Types`, traits),
    `export type ${name}Table = hope.Table<${name}Types>;`,
  ];
}

export function viewTypes(name: string, view: EntityView, definition: TableDefinition, values: ValueTypes): string[] {
  const properties = [...propertyNames(view.fields)].flatMap(([{ source }, property]) =>
    propertyOf(property, definition, values, source),
  );
  return [
    declareInterface(name, rowMembers(properties), view.description),
    declareInterface(`${name}Types`, [`row: ${name};`, ...queryTraits(properties, [])]),
    `export type ${name}View = hope.View<${name}>;`,
  ];
}

function propertyOf(name: string, entity: TableDefinition, values: ValueTypes, source?: Field): RowProperty[] {
  const definition = entity.fields[name];
  if (!definition) return [];
  return [{ name, definition, type: values.ofColumn(definition, source?.type), comment: source && commentOn(source) }];
}

/** Fields that a wire adds get no comment, which would be the same in every entity. */
function commentOn(field: Field): string | undefined {
  return field.transient || field.column.field ? (field.description ?? field.comment) : undefined;
}

function rowMembers(properties: readonly RowProperty[]): string[] {
  return properties.flatMap(({ name, type, definition, comment }) => [
    ...docComment(comment),
    `${propertyKey(name)}: ${type}${definition.notNull ? '' : ' | null'};`,
  ]);
}

function inputType({ type }: RowProperty): string {
  if (type === 'bigint[]') return '(bigint | number)[]';
  return type === 'bigint' ? 'bigint | number' : type;
}

function insertMember(property: RowProperty): string {
  return inputMember(property, isRequired(property.definition) && !hasDefault(property.definition));
}

function inputMember(property: RowProperty, required: boolean): string {
  const type = `${inputType(property)}${isRequired(property.definition) ? '' : ' | null'}`;
  return required ? `${propertyKey(property.name)}: ${type};` : optionalMember(property.name, type);
}

/** An interface without members would accept anything. */
function orNothing(members: string[]): string[] {
  return members.length > 0 ? members : ['[name: string]: undefined;'];
}

function objectOf(properties: readonly RowProperty[]): string {
  return `{ ${properties.map((property) => `${propertyKey(property.name)}: ${inputType(property)}`).join('; ')} }`;
}

function queryTraits(properties: readonly RowProperty[], key: readonly RowProperty[]): string[] {
  const namesOf = (test: (field: FieldDefinition) => unknown): string[] =>
    properties.filter(({ definition }) => test(definition)).map(({ name }) => name);
  const searchable = namesOf((field) => field.searchable);
  const traits = {
    json: namesOf((field) => field.json ?? /^JSON\b/.test(field.type)),
    list: namesOf((field) => parseType(field.type)?.arrayOf),
    unsearchable: namesOf((field) => field.searchable === false),
    unsortable: namesOf((field) => field.sortable === false),
    pageSearchable: searchable.length > 0 ? [...key.map(({ name }) => name), ...searchable] : [],
  };
  return Object.entries(traits).flatMap(([trait, names]) => namesTrait(trait, names) ?? []);
}

function namesTrait(trait: string, names: readonly string[]): string | undefined {
  return names.length > 0 ? `${trait}: ${unionOf([...new Set(names)])};` : undefined;
}
