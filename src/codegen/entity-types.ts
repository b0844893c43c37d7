import { familyOf, parseType } from '../model/column-type.js';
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
import { holdsInt64, optionalMember, type ValueTypes } from './value-types.js';

/** An entity `Product` also declares `ProductInsert`, `ProductUpdate` and so on. */
export const entitySuffixes = ['Insert', 'Update', 'Table', 'Types'];
export const viewSuffixes = ['View', 'Types'];

interface RowProperty {
  readonly name: string;
  readonly definition: FieldDefinition;
  /** Without null. */
  readonly type: string;
  /** What a write accepts, without null. */
  readonly input: string;
  readonly comment: string | undefined;
}

/** The declarations for one entity. `views` and `relations` have the source text of each member of those traits. */
export function entityTypes(
  name: string,
  entity: Entity,
  definition: EntityDefinition,
  { views, relations }: { readonly views: readonly string[]; readonly relations: readonly string[] },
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
    key.length > 0 && `key: ${key.length === 1 ? key.map(({ input }) => input) : objectOf(key)};`,
    namesTrait('unique', uniqueFields),
    tenant && `tenant: ${objectOf([tenant])};`,
    withRole('version') && 'versioned: true;',
    withRole('deleted') && 'deletable: true;',
    namesTrait('transient', definition.transient ?? []),
    namesTrait(
      'stamps',
      namesOf(properties.filter(({ definition: { role } }) => role && role !== 'id' && role !== 'tenant_id')),
    ),
    namesTrait('numeric', namesOf(updatable.filter((property) => key.length > 0 && isAmount(property, definition)))),
    ...queryTraits(properties, key, values),
    ...objectTrait('relations', relations),
    views.length > 0 && `views: { ${views.join('; ')} };`,
  ].filter((trait) => typeof trait === 'string');
  return [
    declareInterface(
      name,
      [...rowMembers(properties.filter(isVisible)), ...transients],
      entity.description ?? entity.comment,
    ),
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
    declareInterface(name, rowMembers(properties.filter(isVisible)), view.description),
    declareInterface(`${name}Types`, [`row: ${name};`, ...queryTraits(properties, [], values)]),
    `export type ${name}View = hope.View<${name}${properties.every(isVisible) ? '' : ` & ${name}Types['hidden']`}>;`,
  ];
}

function propertyOf(name: string, entity: TableDefinition, values: ValueTypes, source?: Field): RowProperty[] {
  const definition = entity.fields[name];
  if (!definition) return [];
  const type = values.ofColumn(definition, source?.type);
  const int64Input = type.endsWith('[]') ? `(${values.int64Input})[]` : values.int64Input;
  const input = holdsInt64(definition) ? int64Input : type;
  return [{ name, definition, type, input, comment: source && commentOn(source) }];
}

/** Fields that a wire adds get no comment, which would be the same in every entity. */
function commentOn(field: Field): string | undefined {
  return field.transient || field.column.field ? (field.description ?? field.comment) : undefined;
}

function isVisible({ definition }: RowProperty): boolean {
  return !definition.hidden;
}

function namesOf(properties: readonly RowProperty[]): string[] {
  return properties.map(({ name }) => name);
}

function rowMembers(properties: readonly RowProperty[]): string[] {
  return properties.flatMap(({ name, type, definition, comment }) => [
    ...docComment(comment),
    `${propertyKey(name)}: ${type}${definition.notNull ? '' : ' | null'};`,
  ]);
}

/** A number that can be stepped. One that refers to a row is a name, and no amount. */
function isAmount({ name, definition }: RowProperty, { references = [] }: EntityDefinition): boolean {
  const type = parseType(definition.type);
  if (!type || type.arrayOf || definition.enum || references.some(({ fields }) => fields.includes(name))) return false;
  return ['integer', 'decimal', 'float'].includes(familyOf(type));
}

function insertMember(property: RowProperty): string {
  return inputMember(property, isRequired(property.definition) && !hasDefault(property.definition));
}

function inputMember(property: RowProperty, required: boolean): string {
  const type = `${property.input}${isRequired(property.definition) ? '' : ' | null'}`;
  return required ? `${propertyKey(property.name)}: ${type};` : optionalMember(property.name, type);
}

/** An interface without members would accept anything. */
function orNothing(members: string[]): string[] {
  return members.length > 0 ? members : ['[name: string]: undefined;'];
}

function objectOf(properties: readonly RowProperty[]): string {
  return `{ ${properties.map((property) => `${propertyKey(property.name)}: ${property.input}`).join('; ')} }`;
}

function queryTraits(properties: readonly RowProperty[], key: readonly RowProperty[], values: ValueTypes): string[] {
  const namesWhere = (test: (field: FieldDefinition) => unknown): string[] =>
    namesOf(properties.filter(({ definition }) => test(definition)));
  const searchable = namesWhere((field) => field.searchable);
  const traits = {
    json: namesWhere((field) => field.json ?? /^JSON\b/.test(field.type)),
    list: namesWhere((field) => parseType(field.type)?.arrayOf),
    int64: values.readsInt64AsString ? namesWhere(holdsInt64) : [],
    unsearchable: namesWhere((field) => field.searchable === false),
    unsortable: namesWhere((field) => field.sortable === false),
    pageSearchable: searchable.length > 0 ? [...namesOf(key), ...searchable] : [],
  };
  return [
    ...objectTrait('hidden', rowMembers(properties.filter((property) => !isVisible(property)))),
    ...Object.entries(traits).flatMap(([trait, names]) => namesTrait(trait, names) ?? []),
  ];
}

function objectTrait(trait: string, members: readonly string[]): string[] {
  return members.length > 0 ? [`${trait}: {`, ...members.map((member) => `  ${member}`), '};'] : [];
}

function namesTrait(trait: string, names: readonly string[]): string | undefined {
  return names.length > 0 ? `${trait}: ${unionOf([...new Set(names)])};` : undefined;
}
