import { attributesWhere } from '../model/exhaustive.js';
import type { Table } from '../model/schema.js';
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
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && firstDifference(a, b) < 0;
  let unmatched = 0;
  for (const key in a) {
    const value = a[key];
    if (value === undefined) continue;
    if (value !== b[key] && !same(value, b[key])) return false;
    unmatched++;
  }
  for (const key in b) if (b[key] !== undefined) unmatched--;
  return unmatched === 0;
}

function firstDifference(a: readonly unknown[], b: readonly unknown[]): number {
  return a.findIndex((item, at) => !same(item, b[at]));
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

/** A run without a cache asks about each pair twice: for the Snapshot, and for the changes. */
const knownSame = new WeakMap<Table, Table>();

/** Whether a table needs no change. The order of foreign keys counts: it shows when their target is made again. */
export function sameTable(a: Table, b: Table): boolean {
  if (a === b || knownSame.get(a) === b) return true;
  if (!same(a.foreignKeys, b.foreignKeys) || tableDifference(a, b) !== undefined) return false;
  knownSame.set(a, b);
  return true;
}

/** Names the first thing in which two tables differ. The order of columns and parts does not count. */
export function tableDifference(a: Table, b: Table): string | undefined {
  return (
    tableAttributes.find((key) => !same(a[key], b[key])) ??
    namedDifference('column', a.columns, b.columns) ??
    (same(a.primaryKey, b.primaryKey) ? undefined : 'primary key') ??
    partKinds.map((kind) => namedDifference(partRules[kind].noun, partsOf(a, kind), partsOf(b, kind))).find(Boolean) ??
    (same(a.scripts, b.scripts) ? undefined : 'liquibase entries')
  );
}

function namedDifference<Thing extends { readonly name: string }>(
  noun: string,
  first: readonly Thing[],
  second: readonly Thing[],
): string | undefined {
  // Most of two lists is in the same order, and only the rest needs matching by name.
  const from = first.length === second.length ? firstDifference(first, second) : 0;
  if (from < 0) return undefined;
  const unmatched = new Map(second.slice(from).map((thing) => [thing.name, thing]));
  for (const thing of first.slice(from)) {
    const other = unmatched.get(thing.name);
    if (!same(thing, other)) return `${noun} ${thing.name}`;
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
