import { hash } from 'node:crypto';
import type { Dialect } from '../../dialects/api/dialect.js';
import { groupBy } from '../group-by.js';
import { scalarTypes } from '../model/entities/well-known.js';
import { type Entity, type ModelWarning, tablesOf } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import { camelCase, withoutEntitySuffix } from '../model/naming.js';
import { inverseOf } from '../model/references.js';
import type { ResolvedModel } from '../model/resolve.js';
import type { Table } from '../model/schema.js';
import type { ProtoSource } from '../project/load-model.js';
import type { MessageDeclaration, ProtoFile } from '../proto/declarations.js';

/** What a proto file gives, and every way in which it and another file can bear on each other. */
export interface Outline {
  readonly file: string;
  readonly hash: string;
  /** Each message and enum by its full name, with a digest of what a field of that type takes from it. */
  readonly declares: readonly (readonly [fullName: string, digest: string])[];
  /** The types of its fields. A name without its package also catches a new declaration that shadows the old. */
  readonly uses: readonly string[];
  /** The base names of the entities that its views, `foreign_keys` and `relations` name. They may read all of one. */
  readonly reads: readonly string[];
  /** In lower case and without a schema, so that two which clash on any engine are equal here. */
  readonly names: readonly string[];
  /** Names that tables may share, each with what they must agree on. */
  readonly shares: readonly (readonly [name: string, terms: string])[];
  /** The keys of its tables, by entity. */
  readonly entities: readonly { readonly fullName: string; readonly tables: readonly string[] }[];
  readonly views: readonly string[];
  readonly warnings: readonly ModelWarning[];
  /** Its tables and views are those of the Snapshot, which can therefore stand in for them. */
  readonly agrees?: boolean;
  /** Or they are so after one more changelog file, which has this hash. */
  readonly agreesAfter?: string;
}

/** A file that this run has resolved. */
export interface ResolvedFile {
  readonly source: ProtoSource;
  readonly entities: readonly Entity[];
  readonly outline: Outline;
}

export function outlineFiles(sources: readonly ProtoSource[], model: ResolvedModel, dialect?: Dialect): ResolvedFile[] {
  const fileOf = ({ place }: { readonly place: { readonly file: string } }): string => place.file;
  const [entitiesIn, warningsIn] = [groupBy(model.entities, fileOf), groupBy(model.warnings, fileOf)];
  const contestedIn = groupBy(model.contested, fileOf);

  return sources.map((source) => {
    const proto = source.parse();
    const entities = entitiesIn.get(proto.file) ?? [];
    const tables = entities.flatMap(tablesOf);
    const views = entities.flatMap((entity) => entity.views.map(({ view }) => view.name));
    const names = [
      ...[...proto.messages, ...proto.enums].map(({ fullName }) => `.${fullName}`),
      ...tables.flatMap((table) => [...namesIn(table), ...(dialect?.derivedNames?.(table) ?? [])]),
      ...proto.messages.flatMap(keyNamesIn),
      ...[...views, ...(contestedIn.get(proto.file) ?? [])].map(({ name }) => name),
      ...entities.flatMap(inversesOf).map(({ name }) => name),
      ...proto.messages.flatMap(
        ({ fullName, db }) => db?.relations.map((it) => member(fullName, it.name?.value)) ?? [],
      ),
    ];
    const outline: Outline = {
      file: proto.file,
      hash: source.hash(),
      declares: declarationsIn(proto, entities),
      uses: [...new Set(proto.messages.flatMap((message) => typesUsedBy(message, proto)))],
      reads: readsIn(proto),
      names: names.map((name) => name.toLowerCase()),
      shares: tables.flatMap(sharedBy),
      entities: entities.map((it) => ({ fullName: it.fullName, tables: tablesOf(it).map(({ name }) => keyOf(name)) })),
      views: views.map(keyOf),
      warnings: warningsIn.get(proto.file) ?? [],
    };
    return { source, entities, outline };
  });
}

export function readsIn({ messages }: ProtoFile): string[] {
  return [...new Set(messages.flatMap(entitiesReadBy))];
}

export function lastPartOf(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

export function baseNameOf(name: string): string {
  return withoutEntitySuffix(lastPartOf(name));
}

/** The properties that an entity's references give to their targets, as `names` has them. */
export function inversesOf({ references }: Entity): { target: string; name: string }[] {
  return references.flatMap((reference) => {
    const inverse = inverseOf(reference);
    return inverse ? { target: reference.target, name: member(reference.target, inverse.value) } : [];
  });
}

/** The properties that no reference may give to an entity. They are too many to keep, and no other file can take one. */
export function fieldNamesOf({ fullName, fields }: Entity): string[] {
  return fields.flatMap((field) => [
    member(fullName, field.name),
    ...(!field.transient && field.reference ? [member(fullName, field.reference.declaredAs)] : []),
  ]);
}

function member(entity: string, name = ''): string {
  return `${entity}#${camelCase(name)}`.toLowerCase();
}

function declarationsIn({ messages, enums }: ProtoFile, entities: readonly Entity[]): Outline['declares'] {
  const byName = new Map(entities.map((entity) => [entity.fullName, entity]));
  const seenOf = (message: MessageDeclaration): unknown => {
    const entity = byName.get(message.fullName);
    if (!entity) return { fields: message.fields.map(({ type, mapKey }) => [type.value, mapKey]) };
    // A message may contain itself, and a key takes nothing from one but its being there.
    const key = entity.key.map(({ name, column, type }) => [
      name,
      column,
      type.kind,
      type.kind === 'scalar' && type.name,
    ]);
    return { table: entity.table.name, key, enums: entity.key.map(({ type }) => type.kind === 'enum' && type.enum) };
  };
  const digestOf = (seen: unknown): string => hash('sha256', JSON.stringify(seen), 'base64').slice(0, 22);
  return [
    ...messages.map((message) => [message.fullName, digestOf(seenOf(message))] as const),
    ...enums.map(({ fullName, values }) => {
      const stored = values.map(({ name, number, code, label }) => [name, number, code, label?.value]);
      return [fullName, digestOf(stored)] as const;
    }),
  ];
}

/** An entity's nested types are left out: nothing can shadow them, and many entities have a `Status` of their own. */
function typesUsedBy({ fullName, fields, table }: MessageDeclaration, { messages, enums }: ProtoFile): string[] {
  const isNested = (type: string): boolean =>
    table !== undefined &&
    [enums, messages].some((declared) => declared.some((it) => it.fullName === `${fullName}.${type}`));
  return fields.flatMap(({ type: { value } }) => (scalarTypes.has(value) || isNested(value) ? [] : lastPartOf(value)));
}

function entitiesReadBy({ table, db }: MessageDeclaration): string[] {
  const named = [
    ...(table?.views ?? []).flatMap(({ references, aggregatedFields }) =>
      [...references, ...aggregatedFields.flatMap(({ fields }) => fields)].map(({ entity }) => entity),
    ),
    ...(db?.foreignKeys ?? []).map(({ entity }) => entity),
    ...(db?.relations ?? []).flatMap(({ through, entity }) => [through, entity]),
  ];
  return named.flatMap((name) => (name ? baseNameOf(name.value) : []));
}

function namesIn({ name, primaryKeyName, indexes, foreignKeys, checks = [] }: Table): string[] {
  const parts = [name, ...indexes, ...foreignKeys, ...checks].map((part) => part.name);
  return primaryKeyName === undefined ? parts : [...parts, primaryKeyName];
}

/** A unique key that repeats another, or the primary key, is not made. Its name is taken all the same. */
function keyNamesIn({ table }: MessageDeclaration): string[] {
  return table ? [...table.uniqueConstraints, ...table.indexes].flatMap(({ name }) => name?.value ?? []) : [];
}

function sharedBy({ name: { catalog, schema }, columns }: Table): [string, string][] {
  const shared: [string, string][] = catalog === undefined ? [] : [['\0catalog', catalog]];
  const share = (name: string, terms: unknown): unknown =>
    shared.push([name.toLowerCase(), JSON.stringify([catalog, schema, name, terms])]);
  for (const { generated, type, enum: values } of columns) {
    if (generated?.strategy === 'sequence') share(generated.name, type);
    if (values?.native !== undefined) share(values.native, values.values);
  }
  return shared;
}
