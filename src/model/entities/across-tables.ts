import { isDeepStrictEqual } from 'node:util';
import type { Place } from '../../errors.js';
import { storedFields } from '../entity.js';
import { displayName, keyOf } from '../lookup.js';
import { isMadeWherever, keyColumnsOf } from '../parts.js';
import { formatPlace, type ModelReport } from '../report.js';
import type { ForeignKey, Table } from '../schema.js';
import type { ResolvedEntity } from './tables.js';

/** What can be judged only once every table is there. */
export function checkAcrossTables(entities: readonly ResolvedEntity[], report: ModelReport): void {
  checkTargets(entities, report);
  checkNativeEnums(entities, report);
}

function checkTargets(entities: readonly ResolvedEntity[], report: ModelReport): void {
  const declared = entities.flatMap(({ declaredKeys }) => declaredKeys);
  if (declared.length === 0) return;
  const tables = entities.flatMap(({ entity }) => [entity.table, ...entity.secondaryTables]);
  const byName = new Map(tables.map((table) => [keyOf(table.name), table]));
  for (const key of declared) {
    const target = byName.get(keyOf(key.target));
    if (!target || isUniqueIn(target, key)) continue;
    const columns = `${displayName(key.target)} (${key.targetColumns.join(', ')})`;
    const hint = target.indexes.some((index) => index.amongLive && isOnTarget(index.columns, key))
      ? 'with uniqueAmongLive, soft-deleted rows may repeat them: refer to the primary key'
      : 'make those fields unique together';
    report.error(key.place, `a foreign key needs a unique target, and ${columns} is not one`, hint);
  }
}

type Target = Pick<ForeignKey, 'targetColumns' | 'dbms'>;

function isUniqueIn({ primaryKey, indexes }: Table, key: Target): boolean {
  const unique = indexes.filter((index) => index.kind !== 'index' && !index.amongLive && isMadeWherever(index, key));
  return [primaryKey, ...unique.map(keyColumnsOf)].some((columns = []) => isOnTarget(columns, key));
}

function isOnTarget(columns: readonly string[], { targetColumns }: Target): boolean {
  return columns.length === targetColumns.length && targetColumns.every((name) => columns.includes(name));
}

/** Columns that share a type must agree on it, down to the names and numbers by which a rename is told. */
function checkNativeEnums(entities: readonly ResolvedEntity[], report: ModelReport): void {
  const firsts = new Map<string, { readonly name: string; readonly values: unknown; readonly place: Place }>();
  const fields = entities.flatMap(({ entity }) => storedFields(entity).filter(({ column }) => column.enum));
  for (const { table, column, place } of fields) {
    const { native: name, values } = column.enum ?? {};
    if (name === undefined) continue;
    const key = keyOf({ ...table, name }).toLowerCase();
    const first = firsts.get(key) ?? { name, values, place };
    firsts.set(key, first);
    if (first.name === name && isDeepStrictEqual(first.values, values)) continue;
    const other = `${first.name} at ${formatPlace(first.place)}`;
    if (first.name !== name) report.error(place, `native_enum ${name} clashes with ${other}`, 'spell them alike');
    else report.error(place, `native_enum ${name} has other values than ${other}`, 'use one enum, or two names');
  }
}
