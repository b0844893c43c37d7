import type { ColumnPair, MovedColumn } from '../../../src/diff/transition/transition.js';
import { familyOf, sameType } from '../../../src/model/column-type.js';
import { columnWithRole, displayName, linkToPrimary, sameName } from '../../../src/model/lookup.js';
import { deleteActionOf } from '../../../src/model/parts.js';
import type { Column, ForeignKey, ObjectName, ReferentialAction, Table } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import { fillsNulls } from '../sql/new-value.js';
import { isNewKey, keysMatch } from './foreign-keys.js';
import type { FutureRows } from './future-rows.js';
import { selectFuture } from './selection.js';
import { exactText } from './value-faults.js';

type RowsOf = (name: ObjectName) => FutureRows | undefined;

/** The rows at one end of a foreign key, each with its tenant. */
interface End {
  /** Follows FROM. */
  readonly from: string;
  readonly key: readonly (string | undefined)[];
  readonly tenant: string;
  readonly tenantColumn: Column;
}

/**
 * The client lets no row refer to another tenant's, and the database does not know that rule. So a new key must find
 * the rows keeping it, or one tenant's delete would remove, empty or be held up by another's rows.
 */
export function crossTenantChecks(rows: FutureRows, key: ForeignKey, rowsOf: RowsOf): RowCheck[] {
  const target = rowsOf(key.target);
  if (!target || key === linkToPrimary(rows.table) || !reachesFurther(rows, key, target)) return [];
  const [own, other] = [endOf(rows, key.columns, 't', rowsOf), endOf(target, key.targetColumns, 'p', rowsOf)];
  if (!own || !other) return [];
  // A key that pairs the two tenant columns keeps within a tenant by itself.
  if (own.key.some((value, at) => value === own.tenant && other.key[at] === other.tenant)) return [];

  const [ours, theirs] = [own.tenantColumn, other.tenantColumn];
  const areAlike = sameType(ours.type, theirs.type) && ours.collation === theirs.collation;
  const [a, b] = [own, other].map((end) => (areAlike ? end.tenant : tenantAsText(end, rows.dialect)));
  const differ = `${a} <> ${b} OR (${a} IS NULL AND ${b} IS NOT NULL) OR (${a} IS NOT NULL AND ${b} IS NULL)`;
  const match = keysMatch(rows, key, own.key, other.key);
  const where = `EXISTS (SELECT 1 FROM ${other.from} WHERE ${match} AND (${differ}))`;
  return [rows.check(key.columns, `refer to another tenant's row of ${displayName(key.target)}`, where, own.from)];
}

/** Whether the key links rows that were not linked, or starts to write to them. One that is only made again does neither. */
function reachesFurther(rows: FutureRows, key: ForeignKey, target: FutureRows): boolean {
  const origins = key.columns.flatMap((name) => rows.origin(name) ?? []);
  if (origins.some(fillsNulls)) return true;
  if (!isNewKey(rows, key)) return false;
  const former =
    origins[0] &&
    sourceOf(origins[0], rows).foreignKeys.find(
      (old) =>
        sameName(old.target, sourceOf(target.origin(key.targetColumns[0] ?? ''), target).name) &&
        origins.every(({ before }) => old.columns.includes(before.name)),
    );
  const startsWriting = (action?: ReferentialAction, was?: ReferentialAction): boolean =>
    action !== was && (action === 'CASCADE' || action === 'SET NULL');
  return (
    !former ||
    startsWriting(deleteActionOf(key), deleteActionOf(former)) ||
    startsWriting(key.onUpdate, former.onUpdate)
  );
}

/** The table that a column is in today. */
function sourceOf(origin: ColumnPair | MovedColumn | undefined, rows: FutureRows): Table {
  return origin && 'source' in origin ? origin.source : rows.source;
}

/** Undefined if the rows have no tenants yet, or their key is NULL or not known. */
function endOf(rows: FutureRows, columns: readonly string[], alias: string, rowsOf: RowsOf): End | undefined {
  const link = linkToPrimary(rows.table);
  const owner = link ? rowsOf(link.target) : rows;
  const tenantColumn = owner && columnWithRole(owner.table, 'tenant_id');
  if (!owner || !tenantColumn || !owner.origin(tenantColumn.name)) return undefined;

  const own = selectFuture(rows, alias, [...columns, ...(link?.columns ?? [tenantColumn.name])]);
  const primary = link ? selectFuture(owner, `${alias}_main`, [...link.targetColumns, tenantColumn.name]) : own;
  const [key, tenant] = [columns.map((name) => own?.value(name)), primary?.value(tenantColumn.name)];
  if (!own || !primary || tenant === undefined || key.includes(undefined)) return undefined;
  if (!link) return { from: own.from, key, tenant, tenantColumn };

  const [linking, linked] = [link.columns.map(own.value), link.targetColumns.map(primary.value)];
  if ([...linking, ...linked].includes(undefined)) return undefined;
  const from = `${own.from} JOIN ${primary.from} ON ${keysMatch(rows, link, linking, linked)}`;
  return { from, key, tenant, tenantColumn };
}

function tenantAsText({ tenant, tenantColumn: { type } }: End, dialect: Dialect): string {
  const text = familyOf(type) === 'text' ? tenant : dialect.values.convert(tenant, type, { name: 'CLOB' });
  return exactText(text, dialect);
}
