import type { Located, RelationOption, ViewOption } from '../../proto/declarations.js';
import type { Entity, StoredField } from '../entity.js';
import { withoutEntitySuffix } from '../naming.js';
import type { ModelReport } from '../report.js';
import type { Column, ForeignKey, ObjectName, Table } from '../schema.js';
import type { EntityDraft } from './drafts.js';
import { commentOf } from './field.js';
import { columnNames } from './field-lookup.js';
import { type Claim, checkColumnNames, type Namespace } from './namespace.js';
import { EntityParts, type PartPlaces, type TableContext } from './parts/index.js';
import type { Wanted } from './parts/wanted.js';
import { resolveScripts } from './scripts.js';

export interface ResolvedEntity {
  readonly entity: Omit<Entity, 'views'>;
  readonly viewOptions: readonly ViewOption[];
  readonly relationOptions: readonly RelationOption[];
  readonly partPlaces: PartPlaces;
  /** Those of `foreign_keys`, whose targets are yet to be checked. */
  readonly declaredKeys: readonly Wanted<ForeignKey>[];
}

/** Done for every entity before any name is derived, so that a derived name gives way to a declared one. */
export function claimDeclaredNames(draft: EntityDraft, namespace: Namespace): void {
  const { message, table, key } = draft;
  const { indexes = [], checks = [], foreignKeys = [], primaryKeyName } = message.db ?? {};
  namespace.claim('table', table, message.table.name?.place ?? message.place);
  for (const first of secondaryTablesOf(draft)) namespace.claim('table', first.table, first.place);
  // Only MySQL and MariaDB let each table name its indexes by itself.
  const local = indexes.filter(({ dbms }) => dbms.length > 0 && dbms.every((it) => it === 'MYSQL' || it === 'MARIADB'));
  const shared = [
    ...message.table.uniqueConstraints,
    ...message.table.indexes,
    ...indexes.filter((it) => !local.includes(it)),
  ];
  for (const { name } of shared) if (name) namespace.claim('index', { ...table, name: name.value }, name.place);
  namespace.claimWithin(table, named('index', local), named('index', shared));
  if (primaryKeyName) namespace.claim('primary key', { ...table, name: primaryKeyName.value }, primaryKeyName.place);
  const references = draft.constrained.map(({ declaration }) => ({ name: declaration.db?.foreignKeyName }));
  namespace.claimWithin(
    table,
    [...named('check', checks), ...named('foreign key', [...foreignKeys, ...references])],
    named('primary key', [{ name: primaryKeyName }]),
  );
  for (const { column, place } of key) {
    if (column.generated?.strategy !== 'sequence') continue;
    namespace.claim('sequence', { ...table, name: column.generated.name }, place);
  }
}

function named(kind: Claim['kind'], options: readonly { readonly name?: Located }[]): Claim[] {
  return options.flatMap(({ name }) => (name ? { kind, name: name.value, place: name.place } : []));
}

export function resolveEntity(draft: EntityDraft, context: TableContext): ResolvedEntity {
  const { message, wires, fields, key } = draft;
  const { report } = context;
  const parts = new EntityParts(draft, context);
  const description = message.table.description?.value;
  const primaryKeyName = message.db?.primaryKeyName;
  const comment = commentOf(message);
  const errorsBefore = report.errors.length;

  const table: Table = {
    ...buildTable(draft.table, draft, parts, context),
    ...(description && { comment: description }),
    ...(primaryKeyName && { primaryKeyName: primaryKeyName.value }),
    scripts: resolveScripts(message.table.liquibase, report),
  };
  const secondaryTables = secondaryTablesOf(draft).map((first) => {
    if (key.length === 0) report.error(first.place, `secondary table ${first.table.name} needs a primary key to share`);
    return buildTable(first.table, draft, parts, context);
  });
  if (primaryKeyName && key.length === 0)
    report.error(primaryKeyName.place, `${message.name} has no primary key to name`);
  if (report.errors.length === errorsBefore) checkFields(draft, report);

  const entity = {
    name: message.name,
    fullName: message.fullName,
    baseName: withoutEntitySuffix(message.name),
    ...(description && { description }),
    ...(comment && { comment }),
    place: message.place,
    wires,
    table,
    secondaryTables,
    fields,
    key,
    references: parts.references,
  };
  return {
    entity,
    viewOptions: message.table.views,
    relationOptions: message.db?.relations ?? [],
    partPlaces: parts.places,
    declaredKeys: parts.declaredKeys,
  };
}

/** The first field of each secondary table. */
function secondaryTablesOf(draft: EntityDraft): StoredField[] {
  const firsts = new Map<string, StoredField>();
  for (const field of draft.stored) {
    if (field.table !== draft.table && !firsts.has(field.table.name)) firsts.set(field.table.name, field);
  }
  return [...firsts.values()];
}

function buildTable(
  name: ObjectName,
  draft: EntityDraft,
  parts: EntityParts,
  { settings, report }: TableContext,
): Table {
  const { message, key, repeated, collation } = draft;
  const secondary = name !== draft.table;
  const own = draft.stored.filter(({ table }) => table.name === name.name);
  checkColumnNames(secondary ? [...repeated, ...own] : own, report);

  return {
    name,
    entity: message.fullName,
    ...(secondary && { secondary }),
    columns: (secondary ? repeated.map(repeatedKey) : []).concat(own.map(({ column }) => column)),
    primaryKey: columnNames(key),
    ...(collation && { collation }),
    ...parts.of(name, settings.uniqueAmongLive && own.some(({ role }) => role === 'deleted')),
    scripts: [],
    ...(settings.rowLevelSecurity && draft.wires.includes('TENANTABLE') && { rowLevelSecurity: true }),
  };
}

/** A secondary table is given its keys by the primary table, and makes none. */
function repeatedKey({ column: { generated, ...column } }: StoredField): Column {
  const { default: own, ...withoutDefault } = column;
  return own?.kind === 'sql' ? withoutDefault : column;
}

function checkDescription(description: Located | undefined, report: ModelReport): void {
  if (description?.value.includes('\0')) report.error(description.place, 'a description cannot hold a NUL character');
}

function checkFields({ message, fields }: EntityDraft, report: ModelReport): void {
  const names = new Set<string>();
  for (const { name, place } of fields) {
    if (names.has(name)) {
      const at = message.fields.find((field) => field.name === name)?.place ?? place;
      report.error(at, `${message.name} has two fields called ${name}`, 'a wire or a reference may add the other');
    }
    names.add(name);
  }
  checkDescription(message.table.description, report);
  for (const { column } of message.fields) checkDescription(column?.description, report);
  if (fields.length >= message.fields.length && fields.every((field) => field.transient)) {
    report.error(message.place, `${message.name} has no columns`, 'add a field or a wire');
  }
}
