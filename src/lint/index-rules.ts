import { type Entity, type Model, storedFields } from '../model/entity.js';
import { columnWithRole, displayName, sameName } from '../model/lookup.js';
import { isMadeWherever, keyColumnsOf, keysOf } from '../model/parts.js';
import type { Index, Table } from '../model/schema.js';
import { columnsIn } from '../sql/expression.js';
import { qualifiedName } from './column-rules.js';
import type { LintViolation } from './rules.js';

export function indexViolations(entity: Entity, model: Model): LintViolation[] {
  return [
    ...missingPrimaryKey(entity),
    ...missingTenantIndex(entity),
    ...[entity.table, ...entity.secondaryTables].flatMap((table) => [
      ...table.indexes.flatMap((index) => redundancy(index, table, model) ?? []),
      ...unindexedColumns(entity, table),
    ]),
  ];
}

export function describeIndex({ name, columns }: Index): string {
  return `${name} (${columns.join(', ')})`;
}

/** The columns that each index leads with, up to its first expression. One with a condition leaves rows out. */
export function orderings({ primaryKey, indexes }: Table): (readonly string[])[] {
  const leading = (index: Index): string[] => {
    const columns = keysOf(index).map(({ column }) => column);
    const end = columns.indexOf(undefined);
    return columns.slice(0, end < 0 ? undefined : end).filter((column) => column !== undefined);
  };
  return [primaryKey, ...indexes.filter(({ where }) => where === undefined).map(leading)];
}

function missingPrimaryKey({ table, place }: Entity): LintViolation[] {
  if (table.primaryKey.length > 0) return [];
  const message = `${displayName(table.name)} has no primary key, so nothing tells its rows apart`;
  const hint = 'add the IDENTIFIABLE wire, or set id: true on a field';
  return [{ rule: 'no-primary-key', message, hint, place, table: table.name }];
}

function missingTenantIndex({ table, place }: Entity): LintViolation[] {
  const tenant = columnWithRole(table, 'tenant_id');
  if (!tenant || orderings(table).some(([first]) => first === tenant.name)) return [];
  const message = `no index of ${displayName(table.name)} leads with ${tenant.name}, so listing one tenant's rows scans them all`;
  const hint = 'add indexes: { column_list: ["tenant_id"] }';
  return [{ rule: 'tenant-without-index', message, hint, place, table: table.name }];
}

function redundancy(index: Index, table: Table, model: Model): LintViolation | undefined {
  const place = model.placeOf(table.name, { index: index.name });
  // What an index has beyond plain columns may be its purpose.
  if (index.kind !== 'index' || index.keys || !place) return undefined;
  const position = table.indexes.indexOf(index);
  const isLonger = (columns: readonly string[]): boolean => columns.length > index.columns.length;
  // A unique key among live rows is partial, and covers nothing. Of two equal indexes, only the later is redundant.
  const others = table.indexes.flatMap((other, at) => {
    const columns = other.amongLive || !isMadeWherever(other, index) ? undefined : orderedColumnsOf(other);
    if (!columns || (other.kind === 'index' && at >= position && !isLonger(columns))) return [];
    return { title: `${other.kind === 'index' ? 'index' : 'unique key'} ${other.name}`, columns };
  });
  const [cover] = [{ title: 'the primary key', columns: table.primaryKey }, ...others]
    .filter(({ columns }) => index.columns.every((name, at) => columns[at] === name))
    .sort((a, b) => a.columns.length - b.columns.length);
  if (!cover) return undefined;
  const isPrefix = isLonger(cover.columns);
  return {
    rule: 'redundant-index',
    message: `index ${index.name} repeats ${isPrefix ? 'the start of ' : ''}${cover.title}`,
    hint: 'remove it: it only slows writes',
    place,
    table: table.name,
    ...(isPrefix && { minor: true }),
  };
}

/** Undefined unless the index sorts its rows as a plain one on these columns would. */
function orderedColumnsOf(index: Index): readonly string[] | undefined {
  const isPlain = keysOf(index).every(
    ({ descending, nulls, operatorClass }) => !(descending ?? nulls ?? operatorClass),
  );
  return isPlain ? keyColumnsOf(index) : undefined;
}

function unindexedColumns(entity: Entity, table: Table): LintViolation[] {
  // Every query names its tenant, so the column after the tenant is as good as the first.
  const tenant = columnWithRole(table, 'tenant_id')?.name;
  const served = new Set(orderings(table).flatMap(([first, second]) => (first === tenant ? [first, second] : [first])));
  // A search may well go through an expression or another method.
  for (const index of table.indexes) for (const name of searchedThrough(index, tenant)) served.add(name);
  return storedFields(entity)
    .filter((field) => (field.searchable || field.sortable) && sameName(field.table, table.name))
    .filter(({ column }) => !served.has(column.name))
    .map((field) => ({
      rule: 'unindexed-column',
      message: `${qualifiedName(field)} is ${field.searchable ? 'searchable' : 'sortable'}, but no index leads with it`,
      hint: `add indexes: { column_list: [${tenant ? '"tenant_id", ' : ''}"${field.name}"] }`,
      place: field.place,
      table: table.name,
    }));
}

function searchedThrough(index: Index, tenant: string | undefined): string[] {
  const keys = keysOf(index).filter(({ column }) => column === undefined || column !== tenant);
  return index.keys ? columnsIn(...keys.slice(0, index.using ? undefined : 1).map(({ expression }) => expression)) : [];
}
