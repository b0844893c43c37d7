import { checkText, indexText } from '../../diff/describe/describe.js';
import type { TableEdit } from '../../diff/transition/transition.js';
import { columnWithRole, displayName } from '../../model/lookup.js';
import { keyColumnsOf } from '../../model/parts.js';
import type { Index, PartKind } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding } from '../rules.js';

/** What the database stops enforcing, or stops finding quickly, in columns that stay. */
export function guardHazards({ before, after, columns, indexes, foreignKeys, checks }: TableEdit): Finding[] {
  const table = after.name;
  const newNames = new Map(columns.kept.map((pair) => [pair.before.name, pair.after.name]));
  /** Undefined where a column goes, which is a hazard of its own. */
  const surviving = (names: readonly string[]): string[] | undefined =>
    names.every((name) => newNames.has(name)) ? names.map((name) => newNames.get(name) ?? name) : undefined;
  const about = (names: readonly string[]): string => `${displayName(table)} (${names.join(', ')})`;
  const keys = after.primaryKey.length > 0 ? [after.primaryKey] : [];
  const uniques = [...keys, ...plainKeys(after.indexes.filter(({ kind }) => kind !== 'index'))];
  const indexed = [...keys, ...plainKeys(after.indexes)];
  const isUnique = (names: readonly string[]): boolean =>
    uniques.some((unique) => unique.every((name) => names.includes(name)));
  const noLongerUnique = (names: readonly string[]): Finding =>
    finding('guard-removed', `${about(names)} is no longer unique`, { table, column: names.at(-1) });

  // A foreign key that gains or loses the tenant still leads to a row.
  const tenant = (before.distribution ?? after.distribution) && columnWithRole(after, 'tenant_id')?.name;
  const keptKey = (names: readonly string[]): string => names.filter((name) => name !== tenant).join('\0');

  const ofIndexes = indexes.dropped.flatMap((index) => {
    const columns = keyColumnsOf(index);
    const names = surviving(columns ?? index.columns);
    if (!names) return [];
    if (!columns) {
      // Whether another index does the work of a special one is more than its columns can tell.
      const rule = index.kind === 'index' ? 'index-removed' : 'guard-removed';
      const isEdited = indexes.added.some(({ name }) => name === index.name);
      return finding(rule, `${displayName(table)} ${isEdited ? 'replaces' : 'loses'} ${indexText(index)}`, { table });
    }
    if (index.kind !== 'index' && !isUnique(names)) return noLongerUnique(names);
    const isServed = indexed.some((other) => names.every((name, position) => other[position] === name));
    return isServed || index.kind !== 'index' ? [] : finding('index-removed', about(names), { table });
  });
  const ofReferences = foreignKeys.dropped.flatMap((key) => {
    const names = surviving(key.columns);
    if (!names || after.foreignKeys.some((other) => keptKey(other.columns) === keptKey(names))) return [];
    const message = `${about(names)} need no longer lead to a row of ${displayName(key.target)}`;
    return finding('guard-removed', message, { table, column: names.at(-1) });
  });
  const oldKey = before.primaryKey.length > 0 ? surviving(before.primaryKey) : undefined;
  const ofKey = [
    before.primaryKey.length > 0 && keys.length === 0
      ? finding('guard-removed', `${displayName(table)} loses its primary key (${before.primaryKey.join(', ')})`, {
          table,
          consequence: 'Rows may repeat, and replication that needs a key can no longer update or delete them.',
        })
      : oldKey && !isUnique(oldKey) && noLongerUnique(oldKey),
  ].filter((each) => typeof each === 'object');
  const ofRows =
    before.rowLevelSecurity && !after.rowLevelSecurity
      ? [finding('guard-removed', `${displayName(table)} loses row-level security`, { table })]
      : [];
  const ofChecks = checks.dropped.flatMap((check) => {
    if (!check.columns.some((name) => newNames.has(name))) return [];
    const isEdited = checks.added.some(({ name }) => name === check.name);
    return finding('guard-removed', `${displayName(table)} ${isEdited ? 'replaces' : 'loses'} ${checkText(check)}`, {
      table,
    });
  });
  const ofParts: Record<PartKind, Finding[]> = { indexes: ofIndexes, foreignKeys: ofReferences, checks: ofChecks };
  return [...ofKey, ...Object.values(ofParts).flat(), ...ofRows];
}

function plainKeys(indexes: readonly Index[]): (readonly string[])[] {
  return indexes.map(keyColumnsOf).filter((columns) => columns !== undefined);
}
