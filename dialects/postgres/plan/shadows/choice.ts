// ALTER COLUMN TYPE blocks a table while it is rewritten. So a large table is retyped through shadow columns: each is
// added beside its column, kept in step by a trigger, filled in batches, given twins of its indexes, and swapped in.
import { fileNameOf, isAmong, objectsOn, statementOf } from '../../../../src/model/sql-object.js';
import { namesInSql } from '../../../../src/sql/mentions.js';
import type { BasePlanning } from '../../../shared/plan/context.js';
import { detailsOf, mayBeLarge } from '../../introspect/details.js';
import { enumTypeOf } from '../../sql/names.js';
import { fold } from '../../sql/syntax.js';
import type { ColumnChange, ColumnPlan } from '../columns.js';
import type { EnumTypes } from '../enums/types.js';

/** Whether the plain way would rewrite the table for a change of type, and the table is, or may be, too large for that. */
export function wantsShadows(plan: ColumnPlan, { online, largeTable, catalog }: BasePlanning): boolean {
  if (!online || largeTable === undefined || !plan.changes.some(isRewritten)) return false;
  return mayBeLarge(detailsOf(catalog?.table(plan.before.name)), largeTable);
}

export function withShadows(plan: ColumnPlan): ColumnPlan {
  const changes = plan.changes.map((it): ColumnChange => (isRewritten(it) ? { ...it, values: 'shadowed' } : it));
  return { ...plan, changes, rewrites: false };
}

/** Why the table cannot have shadow columns, if it cannot. */
export function obstacleTo(plan: ColumnPlan, planning: BasePlanning, types: EnumTypes): string | undefined {
  const { before, columns, remade, changes } = plan;
  const rewritten = changes.filter(isRewritten);
  if (before.distribution || detailsOf(planning.catalog?.table(before.name)).inShards) return 'it is distributed';
  if (before.primaryKey.length === 0) return 'it has no primary key to copy its rows by';
  if (remade.length > 0) return 'a computed column of it must be made again';
  if (columns.movedIn.length + columns.movedOut.length > 0) return 'the same changeset moves a column of it';
  if (plan.fillsNewColumn) return 'the same changeset adds a column whose value differs from row to row';
  return (
    obstacleInDatabase(plan, rewritten, planning) ??
    rewritten.flatMap((it) => enumObstacle(plan, it, types) ?? objectObstacle(it, planning) ?? [])[0]
  );
}

function isRewritten({ values }: ColumnChange): boolean {
  return values === 'rewritten';
}

function obstacleInDatabase({ before }: ColumnPlan, changes: readonly ColumnChange[], { catalog }: BasePlanning) {
  const { shadowObstacles = [], publications = [] } = detailsOf(catalog?.table(before.name));
  const stored = changes.map((change) => fold(change.before.name));
  const found = shadowObstacles.find(({ columns }) => columns?.some((name) => stored.includes(name)) ?? true);
  if (found) return found.reason;
  return publications[0] && `the subscribers of the publication ${publications[0].name} would lack the new column`;
}

/** An enum type that is there already is altered only at the swap. */
function enumObstacle({ before, after }: ColumnPlan, change: ColumnChange, types: EnumTypes): string | undefined {
  const [from, to] = [enumTypeOf(before.name, change.before), enumTypeOf(after.name, change.after)];
  if (to && to.schema !== enumTypeOf(before.name, change.after)?.schema) return 'the same changeset moves it';
  const isAltered = types.altered.some(
    (type) =>
      (type.before.name.name === from?.name && type.renames.length > 0) ||
      (type.after.name.name === to?.name && JSON.stringify(type.before) !== JSON.stringify(type.after)),
  );
  return isAltered ? `the same changeset alters the enum type of ${change.after.name}` : undefined;
}

/** SQL files are applied only at the swap, and the server rewrites a table to add a column of a domain with checks. */
function objectObstacle({ after, to }: ColumnChange, { transition, dialect }: BasePlanning): string | undefined {
  const names = namesInSql(`${to.type} ${to.collation ?? ''} ${to.default ?? ''}`, 'postgres');
  const old = new Set(transition.before.objects().map(({ sql }) => sql));
  const hasOwnType = (after.type.native ?? after.definition) !== undefined;
  for (const object of objectsOn(transition.after.objects(), dialect.dbms)) {
    const { kind } = statementOf(object);
    const isNeeded = kind === 'extension' ? hasOwnType : isAmong(object, names);
    if (isNeeded && kind === 'domain') return `the new type of ${after.name} is a domain`;
    if (isNeeded && !old.has(object.sql)) return `${after.name} needs ${fileNameOf(object)} of the same changeset`;
  }
  return undefined;
}
