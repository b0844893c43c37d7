import type { Place } from '../../errors.js';
import type { ViewOption } from '../../proto/declarations.js';
import type { Entity, StoredField } from '../entity.js';
import { withoutEntitySuffix } from '../naming.js';
import type { ModelReport } from '../report.js';
import type { Column, ForeignKey, Index, ObjectName, Table } from '../schema.js';
import type { ModelSettings } from '../settings.js';
import type { EntityDraft } from './drafts.js';
import { commentOf } from './field.js';
import { columnNames, type WantedIndex, wantedIndexes } from './indexes.js';
import { checkColumnNames, type Namespace } from './namespace.js';
import { resolveScripts } from './scripts.js';

export interface ResolvedEntity {
  readonly entity: Omit<Entity, 'views'>;
  readonly viewOptions: readonly ViewOption[];
  readonly indexPlaces: ReadonlyMap<string, Place>;
}

interface TableContext {
  readonly settings: ModelSettings;
  readonly namespace: Namespace;
  readonly report: ModelReport;
}

/** Done for every entity before any name is derived, so that a derived name gives way to a declared one. */
export function claimDeclaredNames(draft: EntityDraft, namespace: Namespace): void {
  const { message, table, key } = draft;
  namespace.claim('table', table, message.table.name?.place ?? message.place);
  for (const first of secondaryTablesOf(draft)) namespace.claim('table', first.table, first.place);
  for (const { name } of [...message.table.uniqueConstraints, ...message.table.indexes]) {
    if (name) namespace.claim('index', { ...table, name: name.value }, name.place);
  }
  for (const { column, place } of key) {
    if (column.generated?.strategy !== 'sequence') continue;
    namespace.claim('sequence', { ...table, name: column.generated.name }, place);
  }
}

export function resolveEntity(draft: EntityDraft, context: TableContext): ResolvedEntity {
  const { message, wires, fields, key } = draft;
  const { report } = context;
  const wanted = wantedIndexes(draft, report);
  const indexPlaces = new Map<string, Place>();
  const description = message.table.description?.value;
  const comment = commentOf(message);
  const errorsBefore = report.errors.length;

  const table: Table = {
    ...buildTable(draft.table, draft, wanted, indexPlaces, context),
    ...(description && { comment: description }),
    scripts: resolveScripts(message.table.liquibase, report),
  };
  const secondaryTables = secondaryTablesOf(draft).map((first) => {
    if (key.length === 0) report.error(first.place, `secondary table ${first.table.name} needs a primary key to share`);
    return buildTable(first.table, draft, wanted, indexPlaces, context);
  });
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
  };
  return { entity, viewOptions: message.table.views, indexPlaces };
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
  wanted: readonly WantedIndex[],
  indexPlaces: Map<string, Place>,
  { settings, namespace, report }: TableContext,
): Table {
  const { message, key } = draft;
  const secondary = name !== draft.table;
  const own = draft.stored.filter(({ table }) => table.name === name.name);
  const fields = secondary ? [...key, ...own] : own;
  checkColumnNames(fields, report);

  const primaryKey = columnNames(key);
  const softDeletes = settings.uniqueAmongLive && own.some(({ role }) => role === 'deleted');
  const indexes: Index[] = [];
  const addIndex = ({ kind, columns, place, name: declared }: Omit<WantedIndex, 'table'>): void => {
    const indexName = declared ?? namespace.derive(kind === 'uniqueKey' ? 'UK' : 'IDX', name, columns, place);
    indexes.push({ name: indexName, kind, columns, ...(softDeletes && kind !== 'index' && { amongLive: true }) });
    indexPlaces.set(indexName, place);
  };
  for (const index of wanted) if (index.table === name.name) addIndex(index);

  const foreignKeys: ForeignKey[] = [];
  if (secondary) {
    const link = { columns: primaryKey, target: draft.table, targetColumns: primaryKey };
    foreignKeys.push({ name: namespace.derive('FK', name, primaryKey, message.place), ...link, cascade: true });
  }
  for (const { declaration, fields: parts, target } of draft.constrained) {
    if (!target || parts[0]?.table.name !== name.name) continue;
    const columns = columnNames(parts);
    const keyName = namespace.derive('FK', name, columns, declaration.place);
    foreignKeys.push({ name: keyName, columns, target: target.table, targetColumns: columnNames(target.key) });
    // An `amongLive` index leaves out soft-deleted rows, so it cannot serve as the foreign key's index.
    const usable = [primaryKey, ...indexes.filter((index) => !index.amongLive).map((index) => index.columns)];
    const covered = usable.some((leading) => columns.every((column, position) => leading[position] === column));
    if (!covered) addIndex({ kind: 'index', columns, place: declaration.place });
  }

  return {
    name,
    entity: message.fullName,
    ...(secondary && { secondary }),
    columns: fields.map(({ column }) => (secondary && column.generated ? notGenerated(column) : column)),
    primaryKey,
    indexes,
    foreignKeys,
    scripts: [],
    ...(settings.rowLevelSecurity && draft.wires.includes('TENANTABLE') && { rowLevelSecurity: true }),
  };
}

function notGenerated({ generated, ...column }: Column): Column {
  return column;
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
  for (const description of [message.table.description, ...message.fields.map((field) => field.column?.description)]) {
    if (description?.value.includes('\0')) report.error(description.place, 'a description cannot hold a NUL character');
  }
  if (fields.length >= message.fields.length && fields.every((field) => field.transient)) {
    report.error(message.place, `${message.name} has no columns`, 'add a field or a wire');
  }
}
