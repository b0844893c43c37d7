import { attributesWhere } from '../model/exhaustive.js';
import type { Column, Table } from '../model/schema.js';
import type { ColumnAttributes, Patch, TableAttributes } from './change.js';
import { partKinds, partRules, partsOf } from './table-parts.js';

/** The attributes that are compared, and that `modifyTable` sets. */
export const tableAttributes = attributesWhere<TableAttributes>({
  entity: true,
  secondary: true,
  comment: true,
  primaryKeyName: true,
  collation: true,
  rowLevelSecurity: true,
  distribution: true,
});

/** The attributes that are compared, and that `modifyColumn` sets. */
export const columnAttributes = attributesWhere<ColumnAttributes>({
  type: true,
  nullable: true,
  default: true,
  onUpdateNow: true,
  computed: true,
  collation: true,
  comment: true,
  definition: true,
  generated: true,
  enum: true,
  role: true,
  field: true,
});

/** Deep equality of plain data. Unlike Node's, it takes an undefined property for a missing one. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!isObject(a) || !isObject(b)) return false;
  for (const key in a) if (!same(a[key], b[key])) return false;
  for (const key in b) if (a[key] === undefined && b[key] !== undefined) return false;
  return true;
}

/** The attributes that differ, or nothing if none does. */
export function patchBetween<Thing, Key extends keyof Thing>(
  before: Thing,
  after: Thing,
  keys: readonly Key[],
): Patch<Pick<Thing, Key>> | undefined {
  const changed = keys.filter((key) => !same(before[key], after[key]));
  return changed.length === 0 ? undefined : { from: pick(before, changed), to: pick(after, changed) };
}

export function sameColumn(a: Column, b: Column): boolean {
  return a.name === b.name && columnAttributes.every((key) => same(a[key], b[key]));
}

/** Names the first thing in which two tables differ. The order of columns and parts does not count. */
export function tableDifference(a: Table, b: Table): string | undefined {
  return (
    tableAttributes.find((key) => !same(a[key], b[key])) ??
    namedDifference('column', a.columns, b.columns, sameColumn) ??
    (same(a.primaryKey, b.primaryKey) ? undefined : 'primary key') ??
    partKinds
      .map((kind) => namedDifference(partRules[kind].noun, partsOf(a, kind), partsOf(b, kind), same))
      .find(Boolean) ??
    (same(a.scripts, b.scripts) ? undefined : 'liquibase entries')
  );
}

function namedDifference<Thing extends { readonly name: string }>(
  noun: string,
  first: readonly Thing[],
  second: readonly Thing[],
  equal: (a: Thing, b: Thing) => boolean,
): string | undefined {
  const unmatched = new Map(second.map((thing) => [thing.name, thing]));
  for (const thing of first) {
    const other = unmatched.get(thing.name);
    if (!other || !equal(thing, other)) return `${noun} ${thing.name}`;
    unmatched.delete(thing.name);
  }
  const [extra] = unmatched.keys();
  return extra === undefined ? undefined : `${noun} ${extra}`;
}

function pick<Thing, Key extends keyof Thing>(thing: Thing, keys: readonly Key[]): Partial<Pick<Thing, Key>> {
  const picked: Partial<Pick<Thing, Key>> = {};
  for (const key of keys) if (thing[key] !== undefined) picked[key] = thing[key];
  return picked;
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null;
}
